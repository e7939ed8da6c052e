"""The study file: its keys, their checks, and the result paths that follow from it."""
