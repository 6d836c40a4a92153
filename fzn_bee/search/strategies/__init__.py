"""The ways to find solutions and bounds. `table.py` lists them."""
