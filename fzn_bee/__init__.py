"""A MiniZinc backend: Boolean equi-propagation in front of a SAT solver."""
