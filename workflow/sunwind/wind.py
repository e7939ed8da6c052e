"""Adjustment of a model's wind, jointly across places (Zhang et al. 2021)."""

from sunwind.stages.wind.api import apply, fit, validate

__all__ = ["apply", "fit", "validate"]
