"""Races solvers on MiniZinc instances, and scores them as the MiniZinc Challenge does."""
