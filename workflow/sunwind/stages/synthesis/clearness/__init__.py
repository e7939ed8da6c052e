"""Synthesis from monthly means alone (Gafurov, Usaola and Prodanovic 2015)."""
