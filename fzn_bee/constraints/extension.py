"""Tables and automata, both as layered diagrams whose paths are the allowed tuples."""

from collections.abc import Sequence

from fzn_bee.constraints.element import post_lookup
from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import Template
from fzn_bee.core.integers import Int
from fzn_bee.core.literals import TRUE
from fzn_bee.encoding.encoder import Encoder
from fzn_bee.lp.rows import Rows, Term
from fzn_bee.model.options import Options
from fzn_bee.model.records import Domain, interval

Layer = dict[int, dict[int, int]]
"""For each node, the node of the next layer that each value leads to."""

FLOW_EDGES = 3000
"""A diagram with more edges is left out of the linear relaxation."""


class Diagram(Template):
    """The values of `xs` spell a path through the layers. Domain consistent."""

    __slots__ = ("_clauses", "layers", "sizes", "xs")
    costly = True

    def __init__(self, xs: list[Int], layers: list[Layer]) -> None:
        super().__init__()
        self.xs, self.layers = xs, layers
        self.sizes: list[int] = []
        self._clauses = 0

    def integers(self) -> Sequence[Int]:
        return self.xs

    def _reduce(self, p: Problem) -> None:
        """Drop the edges that lie on no path, and merge nodes that have the same future."""
        sizes = [x.size for x in self.xs]
        if sizes == self.sizes:
            return
        self.sizes, self._clauses = sizes, 0
        reached, layers = set(self.layers[0]), self.layers
        for i, x in enumerate(self.xs):
            layer = {node: layers[i][node] for node in reached if node in layers[i]}
            if gone := {value for value in set().union(*layer.values()) if value not in x}:
                layer = {
                    node: {value: to for value, to in edges.items() if value not in gone}
                    for node, edges in layer.items()
                }
            layers[i], reached = layer, set().union(*map(dict.values, layer.values()))
        merged = dict.fromkeys(reached, 0)
        for i in reversed(range(len(layers))):
            futures: dict[tuple[tuple[int, int], ...], int] = {}
            above = {}
            for node, edges in layers[i].items():
                if future := tuple([(v, merged[to]) for v, to in edges.items() if to in merged]):
                    above[node] = futures.setdefault(future, node)
            layers[i] = {node: dict(future) for future, node in futures.items()}
            merged = above
        p.require(bool(layers[0]))

    def simplify(self, p: Problem) -> None:
        self._reduce(p)
        for i, (x, layer) in enumerate(zip(self.xs, self.layers, strict=True)):
            values = set().union(*layer.values())
            if len(values) < self.sizes[i]:
                self.sizes[i] = len(values)
                p.keep(x, values)
        if self.sizes != [x.size for x in self.xs]:
            self.sizes = []  # one root stands in two places
        elif all(len(layer) == 1 for layer in self.layers):
            self.alive = False

    def decompose(self, p: Problem) -> None:
        self._reduce(p)
        for x, layer in zip(self.xs, self.layers, strict=True):
            p.keep(x, set().union(*layer.values()))
            for value in x.values():
                p.eq(x, value)

    def normalise(self, p: Problem) -> None:
        self._reduce(p)

    def estimate(self, options: Options) -> int:
        if not self._clauses:
            bundles = [len(set(e.values())) for layer in self.layers for e in layer.values()]
            self._clauses = 3 * sum(bundles) + 2 * len(bundles) - 3 * bundles.count(1)
        return self._clauses

    def encode(self, enc: Encoder) -> None:
        if len(self.xs) == 2:
            self._encode_supports(enc)
            return
        nodes = dict.fromkeys(self.layers[0], TRUE)
        for x, layer in zip(self.xs, self.layers, strict=True):
            nodes = _encode_layer(enc, x, layer, nodes)

    def linearise(self, rows: Rows) -> None:
        """One unit flows through the layers."""
        if sum(len(edges) for layer in self.layers for edges in layer.values()) > FLOW_EDGES:
            return
        arriving: dict[int, list[Term]] = {node: [(1, TRUE)] for node in self.layers[0]}
        for x, layer in zip(self.xs, self.layers, strict=True):
            carriers: dict[int, list[Term]] = {v: [(-1, rows.eq(x, v))] for v in x.values()}
            onward: dict[int, list[Term]] = {}
            for node, edges in layer.items():
                flows = {value: rows.new() for value in edges}
                rows.equal([*arriving[node], *[(-1, flow) for flow in flows.values()]], 0)
                for value, to in edges.items():
                    carriers[value].append((1, flows[value]))
                    onward.setdefault(to, []).append((1, flows[value]))
            for terms in carriers.values():
                rows.equal(terms, 0)
            arriving = onward

    def _encode_supports(self, enc: Encoder) -> None:
        (x, y), (first,) = self.xs, self.layers[0].values()
        supports: dict[int, list[int]] = {value: [] for value in y.values()}
        for u in x.values():
            partners, literal = self.layers[1][first[u]] if u in first else {}, enc.eq(x, u)
            if len(partners) < y.size:
                enc.add(-literal, *[enc.eq(y, v) for v in partners])
            for v in partners:
                supports[v].append(literal)
        for v, literals in supports.items():
            if len(literals) < x.size:
                enc.add(-enc.eq(y, v), *literals)


def _encode_layer(enc: Encoder, x: Int, layer: Layer, nodes: dict[int, int]) -> dict[int, int]:
    """A literal for each pair of joined nodes, which a node shares if it has no other."""
    equals = {value: enc.eq(x, value) for value in x.values()}
    carriers: dict[int, list[int]] = {value: [] for value in equals}
    arriving: dict[int, list[int]] = {}
    for node, edges in layer.items():
        source = nodes[node]
        bundles: dict[int, list[int]] = {}
        for value, to in edges.items():
            bundles.setdefault(to, []).append(value)
        leaving = []
        for to, values in bundles.items():
            if len(bundles) == 1:
                edge = source
            elif source == TRUE and len(values) == 1:
                edge = equals[values[0]]
            else:
                edge = enc.new()
                enc.add(-edge, source)
            if len(values) < len(equals) and edge != equals[values[0]]:
                enc.add(-edge, *[equals[value] for value in values])
            for value in values:
                carriers[value].append(edge)
            leaving.append(edge)
            arriving.setdefault(to, []).append(edge)
        if len(leaving) > 1:
            enc.add(-source, *leaving)
    for value, literals in carriers.items():
        if equals[value] not in literals:
            enc.add(-equals[value], *literals)
    if len(arriving) == 1:
        return dict.fromkeys(arriving, TRUE)
    return {to: enc.any_of(*literals) for to, literals in arriving.items()}


def post_table(p: Problem, xs: list[Int], cells: Sequence[int]) -> None:
    """Post that `xs` is one of the rows."""
    width = len(xs)
    rows = [cells[start : start + width] for start in range(0, len(cells), width)]
    for column, x in enumerate(xs):
        if gone := {value for value in {row[column] for row in rows} if value not in x}:
            rows = [row for row in rows if row[column] not in gone]
    p.require(bool(rows))
    columns = [column for column, x in enumerate(xs) if not x.fixed]
    for key in columns:
        if len({row[key] for row in rows}) == len(rows):  # the others are functions of this one
            p.keep(xs[key], [row[key] for row in rows])
            for column in columns:
                if column != key:
                    post_lookup(p, xs[key], {row[key]: row[column] for row in rows}, xs[column])
            return
    layers: list[Layer] = [{} for _ in columns]
    count = 0
    for row in sorted({tuple([row[column] for column in columns]) for row in rows}):
        node = 0
        for layer, value in zip(layers, row, strict=True):
            edges = layer.setdefault(node, {})
            if value not in edges:
                edges[value] = count = count + 1
            node = edges[value]
    if columns:
        p.post(Diagram([xs[column] for column in columns], layers))


def post_regular(
    p: Problem,
    xs: list[Int],
    first: int,
    count: int,
    cells: Sequence[int],
    start: int,
    final: Domain,
) -> None:
    """Post that an automaton accepts `xs`."""

    def accepts(state: int) -> bool:
        return any(low <= state <= high for low, high in final)

    if not xs or not count:
        p.require(not xs and accepts(start))
        return
    classes: dict[Sequence[int], int] = {}
    kinds = {first + i: classes.setdefault(cells[i::count], len(classes)) for i in range(count)}
    if 2 * len(classes) <= count:  # most symbols are alike, so read only their classes
        symbols, xs = xs, [p.new_int(interval(0, len(classes) - 1)) for _ in xs]
        for symbol, x in zip(symbols, xs, strict=True):
            post_lookup(p, symbol, kinds, x)
        first, count = 0, len(classes)
        cells = [to for row in zip(*classes, strict=True) for to in row]
    moves = {
        state: {first + i: to for i, to in enumerate(cells[at : at + count]) if to}
        for state, at in enumerate(range(0, len(cells), count), 1)
    }
    last = {s: {v: to for v, to in edges.items() if accepts(to)} for s, edges in moves.items()}
    layers = [moves] * (len(xs) - 1) + [last]
    layers[0] = {start: layers[0].get(start, {})}
    p.post(Diagram(xs, layers))
