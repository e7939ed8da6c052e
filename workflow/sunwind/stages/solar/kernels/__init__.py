"""The arithmetic of a photovoltaic plant, on arrays alone."""
