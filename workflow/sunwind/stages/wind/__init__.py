"""Adjustment of a model's wind, jointly across places (Zhang et al. 2021)."""
