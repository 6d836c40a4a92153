"""Immutable records of variables, constraints and the goal, and the options."""
