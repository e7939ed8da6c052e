"""The local scheme, which adjusts any number of places patch by patch. docs/wind.md describes it."""
