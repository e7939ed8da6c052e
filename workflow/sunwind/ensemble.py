"""One outlook from many climate models: their changes, their agreement, and P90 with their spread."""

from sunwind.stages.ensemble.api import apply, assess, fit

__all__ = ["apply", "assess", "fit"]
