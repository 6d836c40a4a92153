"""Lazy clause generation: propagators that explain themselves to the SAT engine on request."""
