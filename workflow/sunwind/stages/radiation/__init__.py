"""Bias correction of shortwave and longwave radiation (Lange 2018)."""
