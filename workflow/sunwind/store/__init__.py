"""Reading and writing result stores, tile by tile."""
