"""The mathematics of portfolios, on NumPy arrays."""
