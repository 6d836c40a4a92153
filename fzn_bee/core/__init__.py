"""Literals, integers and the rule loop."""
