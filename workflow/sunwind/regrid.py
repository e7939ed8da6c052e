"""Regridding with honest uncertainty (Bailey et al. 2023), and the usual methods without."""

from sunwind.stages.regrid.api import apply, fit, validate

__all__ = ["apply", "fit", "validate"]
