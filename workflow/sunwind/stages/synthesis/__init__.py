"""Synthetic daily radiation at many sites, with their joint behaviour."""
