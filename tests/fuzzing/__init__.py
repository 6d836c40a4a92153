"""Seeded random models, the oracles that judge the solver on them, and `make fuzz`."""
