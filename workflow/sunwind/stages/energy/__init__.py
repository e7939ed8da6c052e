"""From wind speed to power, energy and revenue (Zhang et al. 2021, Sect. 6)."""
