"""The experiments of Metodi, Codish and Stuckey's paper, written on the Python API."""
