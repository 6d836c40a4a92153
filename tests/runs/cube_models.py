"""Models for the tests of cubes, whose answers are well known."""

from itertools import combinations

from fzn_bee.search.events import Solution, Statistics


def queens(n):
    """FlatZinc for n queens."""
    lines = [f"var 1..{n}: q{i} :: output_var;" for i in range(n)]
    lines += [
        f"constraint int_lin_ne([1,-1],[q{i},q{j}],{gap});"
        for i, j in combinations(range(n), 2)
        for gap in (0, i - j, j - i)
    ]
    return "\n".join([*lines, "solve satisfy;\n"])


def pigeons(holes):
    """FlatZinc for one pigeon too many, in clauses, which an engine takes very long to refute."""
    birds, places = range(holes + 1), range(holes)
    lines = [f"var bool: p{b}_{h} :: output_var;" for b in birds for h in places]
    for b in birds:
        lines.append(f"constraint bool_clause([{','.join(f'p{b}_{h}' for h in places)}],[]);")
    for a, b in combinations(birds, 2):
        lines += [f"constraint bool_clause([],[p{a}_{h},p{b}_{h}]);" for h in places]
    return "\n".join([*lines, "solve satisfy;\n"])


def solutions(events):
    """Their values, in order."""
    return [tuple(event.values) for event in events if isinstance(event, Solution)]


def counts(events):
    """The last value of each statistic."""
    updates = (event.values for event in events if isinstance(event, Statistics))
    return {name: value for values in updates for name, value in values.items()}
