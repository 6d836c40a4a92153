"""Reading a cost function network from a model."""
