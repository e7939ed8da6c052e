"""Adjustment of a model's wind, jointly across places (Zhang et al. 2021)."""

from sunwind.public import offer

__getattr__ = offer(__name__, fit="stage", apply="stage", validate="validation")
