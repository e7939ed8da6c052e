"""Synthesis conditional on circulation types (Matyasovszky and Bogardi 1996)."""
