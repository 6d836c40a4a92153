"""BEE's constraint templates, as methods of a model."""
