"""Bayesian regression at each place, on predictors that carry a regridding error."""

from sunwind.stages.regression.api import apply, fit, validate

__all__ = ["apply", "fit", "validate"]
