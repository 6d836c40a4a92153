"""Equations and units that follow from chains of implications, across constraints.

Literals on a cycle are equal, and one that leads to both a literal and its negation is false.
`if c then x >= 10 else x = 0` is such a cycle, which no one constraint's rules can see. The
failures are those that one depth-first search meets (Heule, Järvisalo and Biere, 2011).
"""

from bisect import bisect_right

from fzn_bee.constraints.booleans import Or
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.literals import TRUE

Graph = dict[int, list[int]]
"""What each literal implies. With each edge it has the contrapositive."""


def follow_implications(p: Problem) -> None:
    """Equate and fix what they show."""
    if not p.rules:
        return
    graph = _graph(p)
    finished, failed = _search(graph)
    for literal in failed:
        p.fix(-literal)
    _equate_cycles(p, graph, finished)
    p.propagate()


def _equate_cycles(p: Problem, graph: Graph, finished: list[int]) -> None:
    """Kosaraju's method. The edges into a literal are those out of its negation, negated."""
    seen: set[int] = set()
    for leader in reversed(finished):
        if leader not in seen:
            seen.add(leader)
            stack = [leader]
            while stack:
                for other in graph.get(-stack.pop(), ()):
                    if -other not in seen:
                        seen.add(-other)
                        stack.append(-other)
                        p.equate(leader, -other)


def _graph(p: Problem) -> Graph:
    graph: Graph = {}

    def imply(first: int, second: int) -> None:
        first, second = p.find(first), p.find(second)
        graph.setdefault(first, []).append(second)
        graph.setdefault(-second, []).append(-first)

    for template in p.living():
        if isinstance(template, Or):
            if template.out != TRUE:
                for literal in template.lits:
                    imply(literal, template.out)
            elif len(template.lits) == 2:
                imply(-template.lits[0], template.lits[1])
    for x in p.roots if graph else ():
        values = sorted(x.order)
        for i in range(1, len(values)):
            imply(x.order[values[i]], x.order[values[i - 1]])
        for value, literal in x.direct.items() if values else ():
            if p.find(literal) in graph or -p.find(literal) in graph:
                above = bisect_right(values, value)
                if above:
                    imply(literal, x.order[values[above - 1]])
                if above < len(values):
                    imply(literal, -x.order[values[above]])
    return graph


def _search(graph: Graph) -> tuple[list[int], list[int]]:
    """The literals in the order in which a depth-first search leaves them, and some that fail."""
    finished: list[int] = []
    failed: list[int] = []
    met: dict[int, int] = {}  # when an edge last led to each literal
    time = 0
    for root in [*[literal for literal in graph if -literal not in graph], *graph]:
        if root in met:
            continue
        time = met[root] = time + 1
        path, entered, left = [root], [time], [iter(graph[root])]
        while path:
            literal = next(left[-1], 0)
            if not literal:
                finished.append(path.pop())
                entered.pop()
                left.pop()
                continue
            if (opposed := met.get(-literal, 0)) >= entered[0]:
                # The last literal that has been on the path since then leads to both.
                failed.append(path[bisect_right(entered, opposed) - 1])
            time += 1
            if literal not in met:
                path.append(literal)
                entered.append(time)
                left.append(iter(graph.get(literal, ())))
            met[literal] = time
    return finished, failed
