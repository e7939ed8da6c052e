"""Synthesis from monthly means alone (Gafurov, Usaola and Prodanovic 2015)."""

from sunwind.stages.synthesis.clearness.api import apply, fit, read_means, validate

__all__ = ["apply", "fit", "read_means", "validate"]
