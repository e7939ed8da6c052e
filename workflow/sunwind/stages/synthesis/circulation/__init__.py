"""Synthesis conditional on circulation types (Climate Research 7, 11-20, 1996)."""
