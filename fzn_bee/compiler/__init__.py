"""From a model to a formula."""
