"""Solar and wind resource data from climate-model output."""

__version__ = "0.1.0"
