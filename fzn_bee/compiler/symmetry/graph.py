"""A model as a coloured graph, each of whose automorphisms maps solutions to ones of equal cost.

Integers that are only ever compared for equality hold *names*, such as those of bins or colours.
Each name is a node, so that names can change places as well as variables. Where the cost is the
greatest name in use, it is left out, and `keeps_cost` says which automorphisms can be used.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

from fzn_bee.compiler.symmetry.caps import caps
from fzn_bee.model.records import Constraint, Domain, Model, values_of
from fzn_bee.model.signatures import SIGNATURES

MOST_NAMES = 500
"""Integers with more values among them count as numbers."""

_COMPARISONS = {"int_eq", "int_ne"}
_COMMUTATIVE = {
    *_COMPARISONS,
    *("bool_eq", "bool_not", "bool_and", "bool_or", "bool_xor"),
    *("int_plus", "int_times", "int_min", "int_max"),
}
"""Their first two arguments may change places."""
_LINEAR = {"int_lin_eq", "int_lin_ne", "int_lin_le", "bool_lin_eq", "bool_lin_le"}
_UNORDERED = {
    *("bool_clause", "array_bool_and", "array_bool_or", "array_bool_xor", "bee_assume"),
    *("array_int_minimum", "array_int_maximum", "bee_all_different", "bee_all_different_except"),
}
"""The order within each of their arrays does not matter."""
_TASKS = {
    *("bee_cumulative", "bee_disjunctive", "bee_disjunctive_strict"),
    *("bee_diffn", "bee_diffn_nonstrict"),
}
"""Their arrays may all be reordered alike."""
_ELEMENTS = {
    *("array_int_element", "array_bool_element"),
    *("array_var_int_element", "array_var_bool_element"),
}

Call = tuple[str, str, tuple[Any, ...]]
"""A constraint's name without its suffix, its whole name, and its arguments."""

Families = list[list[int]]


class Graph:
    """A variable's node has the variable's number."""

    def __init__(self, model: Model, domains: Sequence[Domain]) -> None:
        """`domains` must hold every solution that is of interest."""
        self._domains = domains
        self.colours: list[int] = []
        self.edges: list[int] = []
        """Two nodes and a label for each."""
        self._numbers: dict[Hashable, int] = {}
        self._constants: dict[int, int] = {}
        calls, families, capped = self._without_caps(model) or (*self._read(model, ()), set())
        self.capped = capped
        """The variables of which the greatest name makes the cost."""
        named = {variable for family in families for variable in family}
        for variable, domain in enumerate(domains):
            if self._fixed(variable) or variable == model.objective:
                self._node(("alone", variable))
            elif variable in named:
                self._node(("named", variable in capped))
            else:  # a wide domain may be given without some of the holes that it was declared with
                declared = model.variables[variable].domain
                self._node((domain, declared if len(declared) > 1 else ()))
        self.names: dict[int, dict[int, int]] = {}
        """For each variable that holds a name: the node of each value of its family."""
        for family in families:
            values = sorted({v for d in {domains[v] for v in family} for v in values_of(d)})
            names = {value: self._node("name") for value in values}
            self.names |= dict.fromkeys(family, names)
            self._add_domains(family)
        for call in calls:
            self._add(*call)

    def keeps_cost(self, image: Sequence[int]) -> bool:
        """Whether the cost is no higher after a swap that moves capped names towards the front.

        It moves none of those, or it exchanges two and leaves their holders in place.
        """
        families = {id(self.names[v]): self.names[v] for v in self.capped}.values()
        moved = sum(image[node] != node for names in families for node in names.values())
        return not moved or (moved == 2 and all(image[v] == v for v in self.capped))

    def _read(self, model: Model, omitted: Iterable[Constraint]) -> tuple[list[Call], Families]:
        skipped = set(map(id, omitted))
        kept = (c for c in model.constraints if id(c) not in skipped and not self._entailed(c))
        calls = list(map(_plain, kept))
        return calls, self._families(calls, model.objective)

    def _without_caps(self, model: Model) -> tuple[list[Call], Families, set[int]] | None:
        """None unless what is capped is whole families of names."""
        omitted, variables = caps(model, self._domains)
        capped = {v for v in variables if not self._fixed(v)}
        if not capped or not all(self._few_values([v]) for v in capped):
            return None  # a makespan over long times, for one, need not be read twice
        calls, families = self._read(model, omitted)
        whole = {v for family in families if capped.issuperset(family) for v in family}
        return (calls, families, capped) if whole == capped else None

    def _fixed(self, variable: int) -> bool:
        return self._domains[variable][0][0] == self._domains[variable][-1][1]

    def _entailed(self, constraint: Constraint) -> bool:
        """Such as a capacity that is never reached, which would tell like things apart."""
        if constraint.name != "int_lin_le":
            return False
        coefficients, variables, bound = constraint.args
        ranges = [(self._domains[v][0][0], self._domains[v][-1][1]) for v in variables]
        most: int = sum(c * ends[c > 0] for c, ends in zip(coefficients, ranges, strict=True))
        return bool(most <= bound)

    def _families(self, calls: list[Call], objective: int | None) -> Families:
        """The variables that hold names, with those that are compared to one another together."""
        families: dict[int, list[int]] = {}
        numeric = {objective}
        for base, name, args in calls:
            place, named = _named(base, args)
            for kind, arg in [*zip(SIGNATURES[name], args, strict=True)][place:]:
                numeric.update(arg if kind in "BI" else (arg,) if kind in "bi" else ())
            if base == "bee_bin_packing_load":
                numeric.update(args[0])
            elif base in _ELEMENTS and base != "array_int_element":
                numeric.update(args[1])
            joined: list[int] = []
            for variable in named:
                if not self._fixed(variable):
                    family = families.setdefault(variable, [variable])
                    if family is not joined:
                        few, joined = sorted((family, joined), key=len)
                        joined += few
                        families.update(dict.fromkeys(few, joined))
        distinct = {id(family): family for family in families.values()}.values()
        return [each for each in distinct if numeric.isdisjoint(each) and self._few_values(each)]

    def _few_values(self, family: list[int]) -> bool:
        domains = [self._domains[variable] for variable in family]
        return max(d[-1][1] for d in domains) - min(d[0][0] for d in domains) < MOST_NAMES

    def _add_domains(self, family: list[int]) -> None:
        names, holders = self.names[family[0]], dict[Domain, list[int]]()
        for variable in family:
            holders.setdefault(self._domains[variable], []).append(variable)
        for domain, variables in holders.items():
            values = [(names[value], "value") for value in values_of(domain)]
            self._node("domain", [*values, *[(variable, "holder") for variable in variables]])

    def _node(self, colour: Hashable, links: Iterable[tuple[int, Hashable]] = ()) -> int:
        """A new node, with an edge to each of some others under a label."""
        node, numbers = len(self.colours), self._numbers
        self.colours.append(numbers.setdefault(colour, len(numbers)))
        for other, label in links:
            self.edges += node, other, numbers.setdefault(label, len(numbers))
        return node

    def _of(self, variable: int) -> int:
        """All constants of one value share a node."""
        if self._fixed(variable):
            return self._constants.setdefault(self._domains[variable][0][0], variable)
        return variable

    def _add(self, base: str, name: str, args: tuple[Any, ...]) -> None:
        kinds, (place, named) = SIGNATURES[name], _named(base, args)
        names = next((self.names[v] for v in named if v in self.names), None)
        links: list[tuple[int, Hashable]] = []
        if names is not None:
            links += self._by_name(base, args, names)
        elif base in _LINEAR:
            links += zip(map(self._of, args[1]), args[0], strict=True)
            place = 2
        elif base in _TASKS:
            place = kinds.count("I")
            links += [(self._tuple(task), "task") for task in zip(*args[:place], strict=True)]
        elif base == "bee_bin_packing_load":
            links += zip(map(self._of, args[1]), args[2], strict=True)
            links += [(self._of(load), ("load", args[3] + i)) for i, load in enumerate(args[0])]
        else:
            place = 0
        colour: list[Hashable] = [name, names is None]
        for i in range(place, len(args)):
            if kinds[i] in "bi":
                links.append((self._of(args[i]), (max(i, 1) if base in _COMMUTATIVE else i,)))
            elif kinds[i] in "BI":
                ordered = base not in _UNORDERED
                links += [(self._of(v), (i, j * ordered)) for j, v in enumerate(args[i])]
            else:
                colour.append(args[i])
        self._node(tuple(colour), links)

    def _tuple(self, variables: Iterable[int]) -> int:
        return self._node("tuple", [(self._of(v), i) for i, v in enumerate(variables)])

    def _by_name(
        self, base: str, args: tuple[Any, ...], names: dict[int, int]
    ) -> Iterator[tuple[int, Hashable]]:
        """Edges for the arguments that `_named` covers."""

        def node(variable: int) -> int:
            if not self._fixed(variable):
                return variable
            return names.get(self._domains[variable][0][0], self._of(variable))

        if base == "bee_bin_packing_load":
            loads, items, weights, first = args
            yield from zip(map(node, items), weights, strict=True)
            for value, load in enumerate(loads, first):
                name = [(names[value], "name")] if value in names else []
                colour = "bin" if name else ("bin", value)
                yield self._node(colour, [(self._of(load), "load"), *name]), "bin"
            return
        yield from ((node(variable), "named") for variable in _named(base, args)[1])
        if base in _ELEMENTS:
            for value, name_node in names.items():
                if not 0 < value <= len(args[1]):
                    continue
                entry = args[1][value - 1]
                if base == "array_int_element":
                    yield name_node, entry
                else:
                    yield self._node("entry", [(name_node, 0), (self._of(entry), 1)]), "entry"
        elif base in ("set_in", "bee_all_different_except"):
            inside = [n for v, n in names.items() if any(low <= v <= high for low, high in args[1])]
            yield from ((name_node, "inside") for name_node in inside)


def _plain(constraint: Constraint) -> Call:
    """With `x - y = 0` as `x = y`."""
    name, args = constraint[:2]
    if name.startswith(("int_lin_eq", "int_lin_ne")) and sorted(args[0]) == [-1, 1] and not args[2]:
        name, args = name.replace("_lin", ""), (*args[1], *args[3:])
    return name.removesuffix("_reif").removesuffix("_imp"), name, args


def _named(base: str, args: tuple[Any, ...]) -> tuple[int, Sequence[int]]:
    """How many of the first arguments may concern names, and the variables that would hold them."""
    if base in _COMPARISONS:
        return 2, args[:2]
    if base in _ELEMENTS or base == "set_in":
        return 2, args[:1]
    if base.startswith("bee_all_different"):
        return len(args), args[0]
    return (4, args[1]) if base == "bee_bin_packing_load" else (0, ())
