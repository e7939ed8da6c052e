"""Synthesis from monthly means alone (Gafurov, Usaola and Prodanovic 2015)."""

from sunwind.public import offer

__getattr__ = offer(__name__, fit="stage", apply="stage", validate="stage", read_means="means")
