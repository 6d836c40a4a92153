"""Ways to a first solution. They take turns, since each is quick on other models."""
