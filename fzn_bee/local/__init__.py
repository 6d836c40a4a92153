"""Constraint-based local search on the model as read. `solver.py` is the way in."""
