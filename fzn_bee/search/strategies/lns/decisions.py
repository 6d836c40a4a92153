"""Which variables count as the decisions that neighbourhoods hold or set free."""

from collections.abc import Callable, Iterable
from random import Random

from fzn_bee.compiler.blueprint import Blueprint
from fzn_bee.core.integers import Int
from fzn_bee.search.state.oracle import Workbench
from fzn_bee.search.strategies.lns.selectors import Graph, Neighbourhoods

FEWEST = 4
"""Fewer decisions than this have no neighbourhoods worth the name."""

CHUNKS = 12


def decision_sets(
    blueprint: Blueprint, random: Random, thin: Callable[[list[int]], list[int]] = list
) -> list[Neighbourhoods]:
    """All the decisions; then some parts of them alone, since holding one often holds another."""
    model, p, goal = blueprint.model, blueprint.problem, blueprint.goal
    assert p is not None
    spared = {goal.cost.root.tag, *goal.unfolded} if goal else set()

    def roots_of(variables: Iterable[int]) -> dict[Int, int]:
        roots: dict[Int, int] = {}
        for variable in variables:
            x = p.integer(variable)
            if not x.fixed and x.root.tag not in spared:
                roots.setdefault(x.root, variable)
        return roots

    defined = {constraint.defines for constraint in model.constraints}
    undefined = [v for v in range(len(model.variables)) if v not in defined]
    searched = [v for branching in model.search for v in branching.variables]
    declared = [v for v in undefined if not model.variables[v].introduced]
    choices = map(roots_of, (searched, declared, undefined))
    whole = next((roots for roots in choices if len(roots) >= FEWEST), None)
    if whole is None:
        return []
    graph, thinned = Graph(blueprint, spared), roots_of(thin(list(whole.values())))
    sets = [Neighbourhoods("all", thinned if len(thinned) >= FEWEST else whole, graph, random)]
    parts = {
        "tours": roots_of(graph.successors),
        "undefined": roots_of(v for v in searched if v not in defined),
    }
    parts |= {f"part {i}": roots_of(part.variables) for i, part in enumerate(model.search[:3])}
    for name, part in parts.items():
        novel = all(len(part.keys() ^ hoods.roots) > len(hoods.roots) / 8 for hoods in sets)
        if novel and len(part) >= max(2 * FEWEST, len(whole) / 12) and len(sets) < 3:
            sets.append(Neighbourhoods(name, part, graph, random))
    return sets


def independent(bench: Workbench, variables: list[int]) -> list[int]:
    """Leave out stretches of variables whose best values propagate from those before them."""
    best, engine = bench.ledger.best, bench.explorer
    assert best is not None
    held = [bench.formula.fixing(variable, best[variable]) for variable in variables]
    length = -(-len(variables) // CHUNKS)
    kept, assumed = variables[:length], [lit for lits in held[:length] for lit in lits]
    engine.reserve(bench.formula.variable_count)
    implied = set(engine.consequences(assumed) or ())
    for start in range(length, len(variables), length):
        chunk = range(start, min(start + length, len(variables)))
        if 10 * sum(not implied.issuperset(held[i]) for i in chunk) > len(chunk):
            kept += [variables[i] for i in chunk]
            assumed += [literal for i in chunk for literal in held[i]]
            implied = set(engine.consequences(assumed) or ())
    return kept
