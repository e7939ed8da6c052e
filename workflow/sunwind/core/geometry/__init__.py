"""Places on the sphere, and how the places of two datasets relate."""
