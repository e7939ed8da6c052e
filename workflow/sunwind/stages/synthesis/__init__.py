"""Synthetic daily radiation at many sites, with their joint behaviour."""

from sunwind.public import offer

__getattr__ = offer(__name__, circulation="circulation", clearness="clearness")
