"""Cutting planes. Floating point chooses each cut, and integer arithmetic derives it."""
