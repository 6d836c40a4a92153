"""The compiled work at the nodes of branch and bound."""
