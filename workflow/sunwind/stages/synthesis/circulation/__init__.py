"""Synthesis conditional on circulation types (Matyasovszky and Bogardi 1996)."""

from sunwind.public import offer

__getattr__ = offer(__name__, fit="stage", apply="stage", validate="stage", read_catalogue="fields")
