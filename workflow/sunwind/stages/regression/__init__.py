"""Bayesian regression at each place, on predictors that carry a regridding error."""

from sunwind.public import offer

__getattr__ = offer(__name__, fit="api", apply="stage", validate="api")
