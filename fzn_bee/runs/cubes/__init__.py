"""Splitting a problem into cubes, and solving those here or on a Dask cluster."""
