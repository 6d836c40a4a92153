"""Lists or counts all the solutions, or all the optimal ones."""
