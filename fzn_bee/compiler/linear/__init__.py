"""A frozen problem as an integer linear program."""
