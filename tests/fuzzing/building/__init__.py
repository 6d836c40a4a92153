"""Random models, constraint by constraint."""
