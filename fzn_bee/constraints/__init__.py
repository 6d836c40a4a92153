"""One module a family of constraints: its rules, decomposition, size estimate and encoding."""
