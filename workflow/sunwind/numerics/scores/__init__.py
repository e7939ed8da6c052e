"""All measures of skill: between samples, between fields, and of predictions."""
