"""The `sunwind` command."""
