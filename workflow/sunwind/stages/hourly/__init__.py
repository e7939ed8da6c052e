"""Hours from daily means."""
