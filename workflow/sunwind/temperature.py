"""Bias correction of daily air temperature."""

from sunwind.stages.temperature.api import apply, fit, validate

__all__ = ["apply", "fit", "validate"]
