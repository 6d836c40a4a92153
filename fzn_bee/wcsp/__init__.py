"""Branch and bound on a cost function network, or weighted CSP."""
