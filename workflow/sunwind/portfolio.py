"""Solar and wind plants together: their sum behind a grid limit, its exceedance levels and its droughts."""

from sunwind.stages.portfolio.api import apply, assess, droughts, fit

__all__ = ["apply", "assess", "droughts", "fit"]
