"""Builds the invariant graph of a model, and recovers the structure that moves can keep."""
