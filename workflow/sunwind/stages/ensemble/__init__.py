"""One outlook from many climate models."""
