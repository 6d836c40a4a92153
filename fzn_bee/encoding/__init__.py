"""Clauses for the building blocks of constraints."""
