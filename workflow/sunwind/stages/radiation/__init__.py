"""Bias correction of shortwave and longwave radiation (Lange 2018)."""

from sunwind.public import offer

__getattr__ = offer(__name__, fit="stage", apply="stage", validate="validation")
