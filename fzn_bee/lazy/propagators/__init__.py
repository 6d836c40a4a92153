"""One propagator a module. Each says what it infers, and what it misses."""
