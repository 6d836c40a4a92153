"""Search in the exact order of the annotation."""
