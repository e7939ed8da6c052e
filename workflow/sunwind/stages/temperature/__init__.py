"""Corrects a model's air temperature to a reference."""
