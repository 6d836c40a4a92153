"""A model's cost and constraints, sorted by the one or two decisions that each is on."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from fzn_bee.compiler.networks.scopes import LONGEST_CHAIN, Scope, Scopes, solved_for
from fzn_bee.model import signatures
from fzn_bee.model.records import Constraint

FEWEST_PAIRS = 6
"""Search settles a cost that has fewer terms on two decisions."""

MOST_LEFT_OUT = 0.1
"""Wider constraints, for each such term. With more, the network's bound is seldom tight."""

MOST_SUMS = 0.4
"""Sums that become rows, likewise. Rows only rule out values, and raise no bound."""

LONGEST_ALL_DIFFERENT = 50
"""A longer one is left out, and is not split into its pairs."""


class Term(NamedTuple):
    """Part of the cost."""

    weight: int
    variable: int
    holder: Constraint | None
    """For a penalty that is no function of the decisions: the one constraint that ties it."""


class Parts(NamedTuple):
    """The cost is the sum of the terms and the constant."""

    terms: dict[Scope, list[Term]]
    constant: int
    rules: dict[Scope, list[Constraint]]
    sums: list[Constraint]
    """The wider constraints that are sums of terms on one decision each."""


def sorted_by_scope(scopes: Scopes) -> Parts | None:
    """None if a term or many constraints are on more than two decisions, or few terms on two."""
    if not (form := _unfolded(scopes)):
        return None
    weights, constant, sums = form
    constraints = [c for c in scopes.model.constraints if id(c) not in sums]
    holders: dict[int, list[Constraint]] = {x: [] for x in weights if not scopes.is_function(x)}
    for constraint in constraints if holders else ():
        for variable in holders.keys() & signatures.scope(constraint):
            holders[variable].append(constraint)
    terms: dict[Scope, list[Term]] = defaultdict(list)
    for variable, weight in weights.items():
        scope, holder = _placed(scopes, variable, holders.get(variable, []))
        if scope is None:
            return None
        terms[scope].append(Term(weight, variable, holder))
    pairs = sum(len(own) for scope, own in terms.items() if len(scope) == 2)
    if pairs < FEWEST_PAIRS:
        return None
    held = {t.variable: id(t.holder) for own in terms.values() for t in own if t.holder}
    holding = {*held.values()}
    constraints = [c for c in constraints if id(c) not in holding]
    # A sum on two decisions still says what its variable's domain allows them.
    constraints += [
        c for c in sums.values() if (on := scopes.of([c.defines])) and held.keys().isdisjoint(on)
    ]
    kept = _rules(scopes, constraints, pairs)
    return None if kept is None else Parts(terms, constant, *kept)


def _unfolded(scopes: Scopes) -> tuple[dict[int, int], int, dict[int, Constraint]] | None:
    """The cost's weights and constant once no term is a sum, and those sums' equations by id."""
    model, constant, sums = scopes.model, 0, {}
    assert model.objective is not None
    level, weights = {model.objective: -1 if model.maximize else 1}, defaultdict[int, int](int)
    for _ in range(LONGEST_CHAIN):
        above, level = level, defaultdict(int)
        for variable, weight in above.items():
            definition = scopes.definitions.get(variable)
            if definition and (form := solved_for(definition, variable)):
                sums[id(definition)] = definition
                constant += weight * form[1]
                for factor, x in form[0]:
                    level[x] += weight * factor
            else:
                weights[variable] += weight
    return None if level else (weights, constant, sums)


def _placed(
    scopes: Scopes, variable: int, holders: list[Constraint]
) -> tuple[Scope | None, Constraint | None]:
    """A term's scope, and its holder if it is a penalty."""
    if len(holders) == 1 and holders[0].defines in (-1, variable):
        scope = scopes.of(x for x in signatures.scope(holders[0]) if x != variable)
        if scope is not None and variable not in scope:
            return scope, holders[0]
    return scopes.of([variable]), None


def _rules(
    scopes: Scopes, constraints: list[Constraint], pairs: int
) -> tuple[dict[Scope, list[Constraint]], list[Constraint]] | None:
    rules, sums, left_out = defaultdict(list), list[Constraint](), 0
    for constraint in _pairwise(constraints):
        if (scope := scopes.of(signatures.scope(constraint))) is not None:
            rules[scope].append(constraint)
        elif len(sums) < MOST_SUMS * pairs and _is_row(scopes, constraint):
            sums.append(constraint)
        elif (left_out := left_out + 1) > MOST_LEFT_OUT * pairs:
            return None
    return rules, sums


def _is_row(scopes: Scopes, constraint: Constraint) -> bool:
    """Whether it is a sum in which only the total, if anything, follows from several decisions."""
    if constraint.name not in ("int_lin_le", "int_lin_eq", "bee_bin_packing_load"):
        return False
    own = (scopes.of([x]) for x in constraint.args[1])
    return sum(scope is None or len(scope) > 1 for scope in own) <= 1


def _pairwise(constraints: list[Constraint]) -> Iterator[Constraint]:
    for each in constraints:
        if each.name == "bee_all_different" and len(each.args[0]) <= LONGEST_ALL_DIFFERENT:
            yield from (Constraint("int_ne", pair) for pair in combinations(each.args[0], 2))
        else:
            yield each
