"""The mathematics of an ensemble, on NumPy arrays whose last axis is the cell."""
