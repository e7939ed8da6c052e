"""Regridding with honest uncertainty (Bailey et al. 2023), and the usual methods without."""
