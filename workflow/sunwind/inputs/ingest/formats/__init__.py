"""The field's own formats, a file each. docs/formats.md is the manual."""
