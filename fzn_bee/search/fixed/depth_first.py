"""Depth-first search in the order of the search annotation, pruned by a SAT engine.

Decisions are assumptions. Unit propagation gives the domains from which the annotation picks the
next. The engine is asked, within a budget, whether a branch holds any solution. If it has none, the
branch is skipped. If it has one, that is a witness for every later branch that it lies in. So
learning makes the search shorter, and never changes the order of its solutions. What the annotation
leaves open is searched freely.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from fzn_bee.core.integers import Int, intersect
from fzn_bee.model.records import INFINITY, Branching, Model
from fzn_bee.search.fixed.choices import Agenda, Branch, Chooser, searches_in
from fzn_bee.search.fixed.domains import Domains, Edges
from fzn_bee.search.listing.blocking import Found, Lister
from fzn_bee.search.listing.finder import Finder


class _Node(NamedTuple):
    """A branch that is yet to be searched."""

    depth: int
    """How many literals of the path lie above it."""
    agenda: Agenda
    witness: Sequence[int] | None = None
    variable: int = -1
    decision: Branch | None = None
    """On that variable. The root has none."""


def agenda_of(model: Model) -> Agenda:
    """The searches of the model's annotation."""
    return model.nested_search or model.search


def searched(model: Model) -> list[int]:
    """The variables that the annotation names."""
    return list(dict.fromkeys(v for each in searches_in(agenda_of(model)) for v in each.variables))


class FixedSearch:
    """The formula must determine the outputs and the annotation's variables exactly."""

    def __init__(self, model: Model, finder: Finder) -> None:
        self._model, self._finder, self._formula = model, finder, finder.formula
        self._domains = Domains(self._formula, searched(model))
        self._chooser = Chooser(model, self._formula.blueprint.options.seed)
        self._ceiling = INFINITY
        """No solution that costs more is wanted."""
        self._path: list[int] = []
        self._decided: dict[Int, Edges] = {}
        """The domains that the path leaves, whatever the encoding shows of them."""
        self._trail: list[tuple[Int, Edges]] = []
        """For each literal of the path, the domain that it narrowed."""
        self._stack: list[_Node] = []
        self._strides: dict[int, int] = {}
        self._settings = finder.settings
        self._budget = self._credit = self._settings.first_budget
        """The conflicts for one question, and those that unanswered ones may still waste."""

    def improvements(self) -> Found:
        """Branch and bound: each solution is the first in order that is better than the last."""
        return self._search(self._improved)

    def solutions(self, ceiling: int = INFINITY) -> Found:
        """Every solution that costs at most this. One that recurs comes only the first time."""
        integer = self._formula.problem.integer
        shown = {integer(v).root for v in self._model.outputs if not integer(v).fixed}
        branchings = [s for s in searches_in(agenda_of(self._model)) if isinstance(s, Branching)]
        branched = {x.root for s in branchings for x in map(integer, s.variables) if not x.fixed}
        recurring = not branched <= shown
        lister = Lister(self._finder, self._model.outputs, remember=recurring)

        def listed(witness: Sequence[int] | None) -> Found:
            if witness is None or recurring:
                yield from lister.solutions(self._assumptions())
                return
            yield list(witness)
            if not shown <= branched:
                yield from lister.solutions(self._assumptions(), [witness])

        self._ceiling = ceiling
        return self._search(listed)

    def _assumptions(self, ceiling: int | None = None) -> list[int]:
        objective = self._formula.objective
        bound = (
            objective.at_most(self._ceiling if ceiling is None else ceiling) if objective else []
        )
        return bound + self._path

    def _search(self, leaf: Callable[[Sequence[int] | None], Found]) -> Found:
        self._stack = stack = [_Node(0, agenda_of(self._model))]
        domains, chooser, nodes, paused_at = self._domains, self._chooser, 0, 0
        while stack:
            node, nodes = stack.pop(), nodes + 1
            self._enter(node)
            self._finder.counters["nodes"] += 1
            open_before = domains.open_literals
            witness = node.witness
            if witness is not None and self._model.cost(witness) > self._ceiling:
                witness = None
            self._credit += self._settings.conflicts_a_node
            alive: bool | None = domains.propagate(self._assumptions(), self._decided)
            if alive and witness is None:
                alive = self._ask([])
                witness = self._finder.values() if alive else None
            if (
                nodes % self._settings.nodes_a_pause == 0
                or self._finder.conflicts > paused_at + self._settings.first_budget
            ):
                paused_at = self._finder.conflicts
                yield None
            if alive is False:
                self._finder.counters["failures"] += 1
                chooser.failures[node.variable] += 1
                chooser.impacts[node.variable] = 1.0
                self._strides[node.variable] = self._strides.get(node.variable) or 1
                continue
            if open_before > domains.open_literals:
                chooser.impacts[node.variable] = 1 - domains.open_literals / open_before
            if not self._branch(node._replace(witness=witness)):
                yield from leaf(witness)
                self._budget = max(self._settings.first_budget, self._budget // 2)

    def _ask(self, literals: list[int]) -> bool | None:
        """Whether the node has a solution with these literals; None if that is too dear to say."""
        if self._credit < self._budget:
            return None
        finder, before = self._finder, self._finder.conflicts
        answer = finder.ask(self._assumptions() + literals, self._budget)
        if answer is None:
            self._credit -= self._budget
            self._budget *= 2
        else:
            self._credit += finder.conflicts - before
        if answer is False and not literals and (core := finder.core()) is not None:
            self._backjump(set(core))
        return answer

    def _backjump(self, core: set[int]) -> None:
        """Drop the waiting branches that lie under all the decisions of a core."""
        depth = max((at + 1 for at, lit in enumerate(self._path) if lit in core), default=0)
        while self._stack and self._stack[-1].depth >= depth:
            self._stack.pop()

    def _branch(self, node: _Node) -> bool:
        """Put a node's branches on the stack. False if it is a leaf."""
        picked = self._chooser.pick(node.agenda, self._domains.remaining)
        if picked is None:
            return False
        variable, decision, agenda = picked
        if cut := self._refuted_end(node, variable, decision):
            self._stack.append(self._child(node, variable, cut.opposite()))
            return True
        node = node._replace(agenda=agenda)
        self._stack += [self._child(node, variable, d) for d in (decision.opposite(), decision)]
        return True

    def _refuted_end(self, node: _Node, variable: int, decision: Branch) -> Branch | None:
        """Many values without a solution, at an end that the decision would try one at a time."""
        x, stride = self._domains.remaining(variable), self._strides.get(variable, 0)
        central = decision.relation == "eq"
        ends = central or decision.value == x.lo, central or decision.value == x.hi - 1
        while x.size > self._settings.wide and (stride := min(stride, x.size - 2)):
            low, high = Branch("le", x.nth(stride)), Branch("le", x.nth(x.size - 2 - stride))
            for cut, tried in zip((low, high.opposite()), ends, strict=True):
                if not tried or (node.witness is not None and cut.allows(node.witness[variable])):
                    continue
                literal = self._literal(variable, cut)
                refuted = self._domains.refutes([*self._assumptions(), literal])
                if refuted or self._ask([literal]) is False:
                    self._strides[variable] = 2 * stride + 1
                    return cut
            stride //= 2
        self._strides[variable] = 0
        return None

    def _literal(self, variable: int, decision: Branch) -> int:
        encoder, x = self._formula.encoder, self._domains.integers[variable]
        literal = (encoder.le if decision.relation == "le" else encoder.eq)(x, decision.value)
        encoder.flush()
        return -literal if decision.negated else literal

    def _child(self, node: _Node, variable: int, decision: Branch) -> _Node:
        inside = node.witness is not None and decision.allows(node.witness[variable])
        witness = node.witness if inside else None
        return _Node(len(self._path), node.agenda, witness, variable, decision)

    def _enter(self, node: _Node) -> None:
        """Make the path lead to this node."""
        self._decided.update(reversed(self._trail[node.depth :]))
        del self._path[node.depth :], self._trail[node.depth :]
        if node.decision is None:
            return
        x = self._domains.integers[node.variable]
        edges = self._decided.get(x.root, x.root.edges)
        self._path.append(self._literal(node.variable, node.decision))
        self._trail.append((x.root, edges))
        self._decided[x.root] = intersect(edges, x.preimage(node.decision.kept(x.lo, x.hi)))

    def _improved(self, witness: Sequence[int] | None) -> Found:
        """Ever better solutions at a leaf, up to its best. Steps double while they succeed."""
        objective, finder = self._formula.objective, self._finder
        assert objective is not None
        floor, step = objective.floor, 0
        if witness is not None:
            self._ceiling = self._model.cost(witness) - 1
            yield list(witness)
        while floor <= self._ceiling:
            target = self._ceiling - min(step, (self._ceiling - floor) // 2)
            for answer in finder.tries(self._assumptions(target)):
                if answer is None:
                    yield None
            if answer:
                values = finder.values()
                self._ceiling, step = self._model.cost(values) - 1, 2 * step + 1
                yield values
            else:
                floor, step = target + 1, step // 2
