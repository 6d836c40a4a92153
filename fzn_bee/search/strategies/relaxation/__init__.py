"""Strategies that treat the model as an integer linear program."""
