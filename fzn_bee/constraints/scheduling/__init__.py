"""Tasks on resources, and boxes in the plane."""
