"""The mathematics of hours from days, on NumPy arrays."""
