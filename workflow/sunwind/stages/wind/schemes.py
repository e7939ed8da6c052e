"""The two ways to adjust places jointly: all at once, or patch by patch."""

EXACT = "exact"
LOCAL = "local"
MOST_ADJUSTED_SITES = 6000  # by the exact scheme
