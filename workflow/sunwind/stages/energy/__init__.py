"""From wind speed to power, energy and revenue (Zhang et al. 2021, Sect. 6)."""

from sunwind.public import offer

__getattr__ = offer(__name__, fit="stage", apply="stage", assess="table")
