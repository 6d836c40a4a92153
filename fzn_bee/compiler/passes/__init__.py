"""The passes that simplify a problem, or find structure in it, before it is frozen."""
