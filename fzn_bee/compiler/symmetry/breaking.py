"""Clauses that leave one of any solutions that symmetries map to one another, and remove others.

Solutions are compared by one sequence of literals, and none may come after its image under a
generator: these are lex-leader constraints (Crawford, Ginsberg, Luks and Roy, 1996).
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from fzn_bee.compiler.formula import Formula
from fzn_bee.compiler.structure import Structure
from fzn_bee.compiler.symmetry.automorphisms import Automorphisms, Nodes
from fzn_bee.compiler.symmetry.graph import Graph
from fzn_bee.encoding.sink import Clause
from fzn_bee.model.records import Domain, values_of

MOST_VALUES = 64
"""A number with more values is compared at only so many, since each takes a literal."""

LENGTH = 200
"""A generator compares at most so many pairs of literals. The later ones seldom decide."""


class Breaker:
    """Finds those symmetries that move a decision. Breaking others only distracts the engine."""

    def __init__(self, formula: Formula, structure: Structure, best: Sequence[int] = ()) -> None:
        """`best` is a solution, if there is one. It shows which part of a wide domain matters."""
        model, domains = formula.blueprint.model, structure.domains
        self._formula, self._domains = formula, domains
        self.graph = graph = Graph(model, domains)
        defined = {constraint.defines for constraint in model.constraints} - graph.capped
        self._compared = [v for v in range(len(domains)) if v not in defined]
        self._tops: dict[Domain, int] = {}
        for domain, value in zip(domains, best, strict=False):
            self._tops[domain] = max(value, self._tops.get(domain, value))
        # The first ones are fixed outright, so the most constrained go first.
        degrees = Counter(graph.edges[1::3])
        self._compared.sort(key=lambda v: (model.variables[v].introduced, -degrees[v]))
        self._compared.sort(key=lambda v: v not in graph.names and _is_wide(domains[v]))
        self._compared.sort(key=lambda v: v not in graph.capped)  # they decide for lower names
        decisions = sorted(decision.variable for decision in structure.decisions)
        families = {id(graph.names[v]): graph.names[v] for v in decisions if v in graph.names}
        names = [node for family in families.values() for node in family.values()]
        self.search = Automorphisms(graph.colours, graph.edges, names + decisions)

    def clauses(self, image: Nodes, when: int) -> list[Clause]:
        """For one generator. They bind only if the literal `when` is true."""
        found: list[Clause] = []
        nodes = image.tolist()
        if not self.graph.keeps_cost(nodes):
            return found
        for own, other in islice(self._pairs(nodes), LENGTH):
            tied = self._formula.encoder.new()
            found += (-when, own, -other), (-when, own, tied), (-when, -other, tied)
            when = tied
        return found[:-2]

    def _pairs(self, image: list[int]) -> Iterator[tuple[int, int]]:
        """Each literal with its image, but for those that are equal if the earlier pairs are."""
        seen: set[tuple[int, int]] = set()
        for variable in self._compared:
            for own, other in self._literals(variable, image):
                if own != other and (other, own) not in seen:
                    seen.add((own, other))
                    yield own, other

    def _literals(self, variable: int, image: list[int]) -> Iterator[tuple[int, int]]:
        enc, names, other = self._formula.encoder, self.graph.names, image[variable]
        if variable not in names and variable == other:
            return
        x, y = map(self._formula.problem.integer, (variable, other))
        if variable not in names:
            yield from ((enc.le(x, v), enc.le(y, v)) for v in self._marks(self._domains[variable]))
            return
        values = {node: value for value, node in names[other].items()}
        for value in values_of(self._domains[variable]):
            if (other, renamed := values[image[names[variable][value]]]) != (variable, value):
                yield enc.eq(x, value), enc.eq(y, renamed)

    def _marks(self, domain: Domain) -> Iterable[int]:
        """The values at which numbers of this domain are compared."""
        if not _is_wide(domain):
            return values_of(domain)
        low, high = domain[0][0], max(domain[0][0], self._tops.get(domain, domain[-1][1]))
        return range(low, high + 1, (high - low) // MOST_VALUES + 1)


def _is_wide(domain: Domain) -> bool:
    return domain[-1][1] - domain[0][0] >= MOST_VALUES
