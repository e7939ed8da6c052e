"""Regridding with honest uncertainty (Bailey et al. 2023), and the usual methods without."""

from sunwind.public import offer

__getattr__ = offer(__name__, fit="stage", apply="stage", validate="validation")
