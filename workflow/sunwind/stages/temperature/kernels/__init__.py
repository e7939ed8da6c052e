"""The mathematics of the temperature stage, on NumPy arrays in kelvin."""
