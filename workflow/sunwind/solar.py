"""The power, energy and revenue of photovoltaic plants."""

from sunwind.stages.solar.api import apply, assess, fit

__all__ = ["apply", "assess", "fit"]
