"""Listing and counting solutions, and search in the order of the annotation."""
