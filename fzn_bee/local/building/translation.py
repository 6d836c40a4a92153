"""Turns a model into an invariant graph: defined variables into nodes, the rest into penalties."""

from collections.abc import Sequence
from typing import Any

from fzn_bee.local.building.definitions import definitions
from fzn_bee.local.building.global_constraints import Globals
from fzn_bee.local.building.graph import (
    INDEXED_VALUES,
    Graph,
    Linear,
    Unsupported,
    combine,
    fixed,
    minus,
    scaled,
    term,
)
from fzn_bee.local.building.tables import Tables
from fzn_bee.model.records import INFINITY, Constraint, Domain, Model, interval
from fzn_bee.model.signatures import GATES, OPERATIONS, REIFIABLE, SIGNATURES, scope

_REACH = 1 << 28
"""How far a decision without a bound ranges. The product of two still fits."""

_INLINED_TERMS = 3
"""A longer sum gets a node, so that its readers do not each repeat it."""

_BLIND_TO_LABELS = frozenset({
    "bee_value_precede_chain", "bee_bin_packing_load", "bee_all_different", "int_ne",
    "array_int_maximum",
})  # fmt: skip
"""A flattener leaves these the same, whatever bounds the variables have."""

_AT_MOST, _EQUAL, _DIFFERENT = range(3)
_Condition = tuple[int, Linear]
"""How an expression compares with 0."""

_COMPARISONS = {
    "eq": (_EQUAL, 0),
    "ne": (_DIFFERENT, 0),
    "xor": (_DIFFERENT, 0),
    "le": (_AT_MOST, 0),
    "lt": (_AT_MOST, 1),
}


def _bounded(domain: Domain) -> Domain:
    low, high = domain[0][0], domain[-1][1]
    if low > -INFINITY and high < INFINITY:
        return domain
    least = min(0, domain[0][1]) - _REACH if low <= -INFINITY else low
    most = max(0, domain[-1][0]) + _REACH if high >= INFINITY else high
    return tuple((max(a, least), min(b, most)) for a, b in domain)


def _widened(model: Model) -> Model:
    """Without the bounds `x[i] <= i` of a precedence, where no other constraint relies on them.

    Relabelling restores them. Until then they would keep early items out of most bins.
    """
    chains = [each for each in model.constraints if each.name == "bee_value_precede_chain"]
    if len(chains) != 1 or not (chain := chains[0].args[0]):
        return model
    if tuple(chain) != tuple(range(chain[0], chain[0] + len(chain))):
        return model
    members, variables = chains[0].args[1], list(model.variables)
    others = (each for each in model.constraints if each.name not in _BLIND_TO_LABELS)
    named = {variable for each in others for variable in scope(each)}
    if any(v in named and variables[v].domain[0][0] < variables[v].domain[-1][1] for v in members):
        return model
    for variable, bound in zip(members, chain, strict=False):
        *rest, (low, high) = domain = variables[variable].domain
        if domain[0][0] < high == bound:
            variables[variable] = variables[variable]._replace(domain=(*rest, (low, chain[-1])))
    return model._replace(variables=tuple(variables))


class Translation:
    """A model's graph, and each variable's value in it. The objective is minimised."""

    def __init__(self, model: Model, relabel: bool) -> None:
        if not all(variable.domain for variable in model.variables):
            raise Unsupported("a domain is empty")
        self._model = model = _widened(model) if relabel else model
        self.graph = graph = Graph()
        self.globals = Globals(graph, relabel)
        self._arrays: dict[int, list[int]] = {}
        self._loads: dict[int, dict[int, Linear]] = {}
        self._tables = Tables()
        defined = definitions(model, self._tables)
        self.values = [
            fixed(0) if index in defined else self._decision(variable.domain)
            for index, variable in enumerate(model.variables)
        ]
        for variable, index in defined.items():
            self._define(variable, index)
        used = set(defined.values())
        for index, constraint in enumerate(model.constraints):
            if constraint.name == "bee_bin_packing_load":
                self._post_packing(index, defined)
            elif index not in used:
                self._post(constraint)
        self.globals.finish()
        cost = fixed(0) if model.objective is None else self.values[model.objective]
        self.objective = graph.node(scaled(cost, -1 if model.maximize else 1))

    def _decision(self, domain: Domain) -> Linear:
        if domain[0][0] == domain[-1][1]:
            return fixed(domain[0][0])
        return term(self.graph.input(_bounded(domain)))

    def _arguments(self, constraint: Constraint) -> list[Any]:
        values = self.values
        return [
            values[arg] if kind in "bi" else [values[v] for v in arg] if kind in "BI" else arg
            for kind, arg in zip(SIGNATURES[constraint.name], constraint.args, strict=True)
        ]

    def _define(self, variable: int, index: int) -> None:
        graph, constraint = self.graph, self._model.constraints[index]
        name, domain = constraint.name, self._model.variables[variable].domain
        if name == "bee_bin_packing_load":
            value = self._packing(index)[constraint.args[0].index(variable)]
        elif name == "bee_table":
            value = self._column(constraint, variable)
        elif name in OPERATIONS:
            value = self._function(constraint)
        elif name in ("int_eq", "bool_eq", "int_lin_eq"):
            # The variable still stands for 0, so the row gives the rest of the equation.
            args = constraint.args
            weights, variables = args[:2] if name == "int_lin_eq" else ((1, -1), args)
            rest = self._condition(name, self._arguments(constraint))[1]
            value = scaled(rest, -weights[variables.index(variable)])
        else:
            value = self._truth(self._reified(name, self._arguments(constraint)))
        if len(value[0]) > _INLINED_TERMS:
            value = term(graph.node(value))
        if name != "array_int_element" or not _covers(domain, constraint.args[1]):
            graph.require_within(value, domain)
        low, high = graph.bounds(value)
        if max(-low, high) > _REACH:
            least, most = max(low, domain[0][0]), min(high, domain[-1][1])
            if least <= most and (most - least) * _REACH < high - low:
                value = graph.clamp(value, least, most)
        self.values[variable] = value

    def _column(self, table: Constraint, variable: int) -> Linear:
        """The value of the column that follows from the others."""
        graph, function = self.graph, self._tables.function(table)
        assert function is not None
        linears, index = [self.values[x] for x in table.args[0] if x != variable], fixed(0)
        for linear, values in zip(linears, function.ranges, strict=True):
            graph.require_within(linear, interval(values[0], values[-1]))
            index = combine(((len(values), index), (1, linear)), -values[0])
        value = graph.lookup(index, function.entries)
        if not function.total:
            linears.insert(function.column, value)
            self.globals.post(table, [linears, table.args[1]])
        return value

    def _packing(self, index: int) -> dict[int, Linear]:
        """The load of each bin."""
        if index not in self._loads:
            loads, bins, weights, first = self._arguments(self._model.constraints[index])
            numbers = range(first, first + len(loads))
            for each in bins:
                self.graph.require_within(each, ((first, numbers.stop - 1),) if loads else ())
            totals = self.graph.tally(self.graph.nodes(bins), weights, numbers)
            self._loads[index] = dict(enumerate(map(self.graph.value, totals)))
        return self._loads[index]

    def _post_packing(self, index: int, defined: dict[int, int]) -> None:
        seen = set()
        loads = self._packing(index)
        for position, variable in enumerate(self._model.constraints[index].args[0]):
            if defined.get(variable) != index or variable in seen:
                self.graph.require_zero(minus(loads[position], self.values[variable]))
            seen.add(variable)

    def _post(self, constraint: Constraint) -> None:
        graph, name = self.graph, constraint.name
        if name in OPERATIONS:
            result = self.values[constraint.args[OPERATIONS[name]]]
            graph.require_zero(minus(self._function(constraint), result))
            return
        args = self._arguments(constraint)
        if name in REIFIABLE or name in ("bool_lin_le", "array_bool_xor"):
            self._require(self._condition(name, args))
        elif name in GATES or name.endswith(("_reif", "_imp")):
            condition, flag = self._reified(name, args), args[-1]
            if flag == fixed(1):
                self._require(condition)
            elif name.endswith("_imp"):
                graph.require(minus(flag, self._truth(condition)))
            elif flag == fixed(0):
                relation, linear = condition
                opposite = _DIFFERENT if relation == _EQUAL else _EQUAL
                flipped = _AT_MOST, scaled(linear, -1, 1)
                self._require(flipped if relation == _AT_MOST else (opposite, linear))
            else:
                graph.require_zero(minus(flag, self._truth(condition)))
        else:
            self.globals.post(constraint, args)

    def _reified(self, name: str, args: list[Any]) -> _Condition:
        return self._condition(name.removesuffix("_reif").removesuffix("_imp"), args[:-1])

    def _condition(self, name: str, args: list[Any]) -> _Condition:
        graph = self.graph
        if name == "bool_clause":
            literals = [*((-1, each) for each in args[0]), *((1, each) for each in args[1])]
            return _AT_MOST, combine(literals, 1 - len(args[1]))
        if name.endswith(("_and", "_or")):
            inputs = args[0] if name.startswith("array") else args
            needed = len(inputs) if name.endswith("_and") else 1
            return _AT_MOST, combine(((-1, each) for each in inputs), needed)
        if name == "set_in":
            return _AT_MOST, graph.distance(*args)
        if name == "array_bool_xor":
            total = term(graph.node(combine((1, each) for each in args[0])))
            return _EQUAL, combine(((1, total), (-2, graph.quotient(total, fixed(2)))), -1)
        if name.startswith("bee_lex"):
            return _AT_MOST, self.globals.lex_violation(args[0], args[1], name == "bee_lex_less")
        relation, gap = _COMPARISONS[name.rpartition("_")[2]]
        if "_lin_" in name:
            return relation, combine(zip(args[0], args[1], strict=True), -args[2])
        return relation, minus(args[0], args[1], gap)

    def _truth(self, condition: _Condition) -> Linear:
        relation, linear = condition
        if relation == _AT_MOST:
            return self.graph.at_most_zero(linear)
        equal = self.graph.is_zero(linear)
        return equal if relation == _EQUAL else scaled(equal, -1, 1)

    def _require(self, condition: _Condition) -> None:
        relation, linear = condition
        if relation == _AT_MOST:
            self.graph.require(linear)
        elif relation == _EQUAL:
            self.graph.require_zero(linear)
        else:
            self.graph.require(self.graph.is_zero(linear))

    def _function(self, constraint: Constraint) -> Linear:
        """The result that a functional constraint's other arguments give."""
        graph, name = self.graph, constraint.name
        if name == "bool2int":
            return self.values[int(constraint.args[0])]
        if name.endswith("_element"):
            return self._element(constraint)
        args = self._arguments(constraint)
        x, y = args[:2]
        match name:
            case "bool_not":
                return scaled(x, -1, 1)
            case "bool_lin_eq":
                return combine(zip(x, y, strict=True))
            case "int_plus":
                return combine(((1, x), (1, y)))
            case "int_times":
                return graph.product(x, y)
            case "int_abs":
                return graph.absolute(x)
            case "int_div" | "int_mod":
                graph.require(graph.is_zero(y))
                quotient = graph.quotient(x, y)
                return quotient if name == "int_div" else minus(x, graph.product(quotient, y))
            case "int_pow":
                return self._power(x, y)
        operands = [x, y] if OPERATIONS[name] else y
        if not operands:
            raise Unsupported("an extreme of nothing")
        return graph.maximum(operands) if "max" in name else graph.minimum(operands)

    def _element(self, constraint: Constraint) -> Linear:
        graph, (index, array, _) = self.graph, constraint.args
        if not array:
            raise Unsupported("an element of nothing")
        position = scaled(self.values[index], 1, -1)
        graph.require_within(position, ((0, len(array) - 1),))
        if constraint.name == "array_int_element":
            return graph.lookup(position, array)
        if id(array) not in self._arrays:
            self._arrays[id(array)] = graph.nodes(self.values[each] for each in array)
        return graph.element(position, self._arrays[id(array)])

    def _power(self, base: Linear, exponent: Linear) -> Linear:
        """Selects among the powers, each the product of the one before and the base."""
        graph = self.graph
        low, high = graph.bounds(exponent)
        if high > 60:
            raise Unsupported("a power may pass 60 bits")
        powers = [fixed(1)]
        for _ in range(high):
            powers.append(graph.product(powers[-1], base))
        if low == high >= 0:
            return powers[-1]
        if low < 0:
            raise Unsupported("a negative exponent")
        return graph.element(exponent, graph.nodes(powers))


def _covers(domain: Domain, table: Sequence[int]) -> bool:
    """Whether a domain with holes has every entry of a table, as far as is quick to tell."""
    if len(domain) == 1 or len(table) > INDEXED_VALUES:
        return False
    missing = set(table).difference(*zip(*domain, strict=True))
    wide = [(low, high) for low, high in domain if high - low > 1]
    return len(missing) * len(wide) <= INDEXED_VALUES * 100 and all(
        any(low < value < high for low, high in wide) for value in missing
    )
