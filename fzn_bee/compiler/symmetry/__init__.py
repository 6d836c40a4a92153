"""Symmetries of a model: its graph, that graph's automorphisms, and clauses that break them."""
