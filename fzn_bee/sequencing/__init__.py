"""Schedules as lists: kernels that reorder all the tasks of a project or a shop."""
