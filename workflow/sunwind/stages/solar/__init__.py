"""The power, energy and revenue of photovoltaic plants."""
