"""Bias correction of shortwave and longwave radiation (Lange 2018)."""

from sunwind.stages.radiation.api import apply, fit, validate

__all__ = ["apply", "fit", "validate"]
