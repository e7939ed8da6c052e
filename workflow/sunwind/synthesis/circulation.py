"""Synthesis conditional on circulation types (Climate Research 7, 11-20, 1996)."""

from sunwind.stages.synthesis.circulation.api import apply, fit, read_catalogue, validate

__all__ = ["apply", "fit", "read_catalogue", "validate"]
