"""The stages, a folder each, and the contract that they fill in."""
