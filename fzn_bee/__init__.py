"""A MiniZinc backend: Boolean equi-propagation in front of a SAT solver."""

__version__ = "0.1.0"
