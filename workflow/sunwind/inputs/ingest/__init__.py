"""From files as users bring them to daily series in the store format."""
