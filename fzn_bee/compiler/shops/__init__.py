"""Reading a shop from a simplified problem."""
