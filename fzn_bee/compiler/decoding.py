"""From a SAT engine's model to the values of the model's variables.

A definition that was encoded in one direction only is computed again from its inputs. Most of
those serve a decomposition and not the model, so only what the model's variables need is read.
"""

from itertools import islice

from fzn_bee.compiler.blueprint import Blueprint
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import State, Template
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.encoding.integers import Coded

Setter = tuple[int, int, bool, bool]
"""A root's literal: its variable, its value, whether it is direct, and whether it is positive."""


class Decoder:
    """Prepared once for a formula. It takes in the literals that are made later."""

    def __init__(self, blueprint: Blueprint, p: Problem, encoder: Encoder) -> None:
        self._encoder = encoder
        self._views = [_view(p, variable) for variable in range(len(p.declared))]
        self._needed = needed = {tag for _, tag, _ in self._views}
        owners = {root.tag: _setters(p, root) for root in p.roots if root.order or root.direct}
        self._definitions: list[tuple[Template, int, list[Setter]]] = []
        for template, tag in reversed(blueprint.definitions):
            setters = owners.get(tag, [])
            if tag and (tag in needed or any(setter[0] in needed for setter in setters)):
                self._definitions.append((template, tag, setters))
                needed.update(map(abs, [tag, *template.wants(), *template.literals()]))
                needed.update([x.root.tag for x in template.integers()])
        self._definitions.reverse()
        self._defaults = [0] * len(p.parent)
        """The state when the formula says nothing: every integer has its least value."""
        self._defaults[TRUE] = 1
        for root in p.roots:
            self._defaults[root.tag] = root.lo
            _set(owners.get(root.tag, []), root.lo, self._defaults)
        self._literals: list[tuple[int, int]] = []
        self._roots: list[tuple[int, Coded]] = []
        self._known = 0, 0

    def declare(self, scale: int, tag: int, offset: int, least: int = 0) -> None:
        """Read one more variable, whose new root has this value where the formula says nothing."""
        self._views.append((scale, tag, offset))
        self._needed.add(tag)
        if tag != TRUE:
            self._defaults += [0] * (tag - len(self._defaults)) + [least]

    def state(self, assignment: list[int]) -> State:
        """What the formula says of the needed roots and literals, given each variable's literal."""
        self._take_in()
        state = self._defaults.copy()
        for variable, at in self._literals:
            state[variable] = 1 if assignment[at] > 0 else 0
        for tag, coded in self._roots:
            state[tag] = coded.value(assignment)
        return state

    def values(self, state: State) -> list[int]:
        """Complete the definitions in a state, and read the model's variables off it."""
        for template, tag, setters in self._definitions:
            template.recompute(state)
            if setters:
                _set(setters, state[tag], state)
        return [scale * state[tag] + offset for scale, tag, offset in self._views]

    def _take_in(self) -> None:
        numbers, coded, needed = self._encoder.numbers, self._encoder.coded, self._needed
        if self._known == (len(numbers), len(coded)):
            return
        fresh = islice(numbers.items(), self._known[0], None)
        self._literals += [
            (variable, number - 1) for variable, number in fresh if variable in needed
        ]
        roots = islice(coded.items(), self._known[1], None)
        self._roots += [(x.tag, own) for x, own in roots if x.width > 2 and x.tag in needed]
        self._known = len(numbers), len(coded)


def _view(p: Problem, variable: int) -> tuple[int, int, int]:
    """A variable as a scale, a tag and an offset."""
    x = p.declared[variable]
    if x is None:
        literal = p.find(p.literal(variable))
        return (1, literal, 0) if literal > 0 else (-1, -literal, 1)
    return (0, TRUE, x.lo) if x.fixed else (x.scale, x.root.tag, x.offset)


def _setters(p: Problem, root: Int) -> list[Setter]:
    return [
        (abs(found := p.find(literal)), key, direct, found > 0)
        for table, direct in ((root.order, False), (root.direct, True))
        for key, literal in table.items()
    ]


def _set(setters: list[Setter], value: int, state: State) -> None:
    for variable, key, direct, positive in setters:
        state[variable] = 1 if (value == key if direct else value >= key) == positive else 0
