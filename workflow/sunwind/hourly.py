"""Hours of radiation, wind and temperature from daily means."""

from sunwind.stages.hourly.api import apply, fit, validate

__all__ = ["apply", "fit", "validate"]
