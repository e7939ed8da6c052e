"""From wind speed to power, energy and revenue (Zhang et al. 2021, Sect. 6)."""

from sunwind.stages.energy.api import apply, assess, fit

__all__ = ["apply", "assess", "fit"]
