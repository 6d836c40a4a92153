"""Floats that follow from integer decisions, rewritten as integer constraints.

    records → definitions (graph, coverage) → lowering (forms, scaling, integers) → the model
    a solution of the model → graph's values → check

A truly continuous decision is refused. Fractions stay exact; for other numbers see `TOLERANCE`.
"""
