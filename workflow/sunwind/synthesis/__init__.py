"""Synthetic daily weather at many sites, with their joint behaviour."""

from sunwind.synthesis import circulation, clearness

__all__ = ["circulation", "clearness"]
