"""Each file of mznlib, through `minizinc`, against the global's meaning by brute force."""

import json
from itertools import combinations, compress, pairwise, product
from operator import eq, ge, gt, le, lt, ne
from typing import NamedTuple

import pytest

from fzn_bee.flatzinc.reader import read

BOOL = (False, True)
ABSENT = None
D3 = (1, 2, 3)
ARCS = [(1, 2), (2, 3), (3, 2), (3, 1), (1, 2)]


class Case(NamedTuple):
    """A constraint on variables. A tuple is a scalar's domain, and a list is an array of them."""

    constraint: str
    meaning: object
    variables: dict
    reifiable: bool = True


CASES = {}


def case(name, constraint, meaning, reifiable=True, **variables):
    CASES[name] = Case(constraint, meaning, variables, reifiable)


def distinct(values):
    return len(set(values)) == len(values)


def cycle(successors, first, whole):
    arcs = dict(enumerate(successors, first))
    used = {node for node in arcs if arcs[node] != node}
    if sorted(successors) != list(arcs) or (whole and len(used) < len(arcs)):
        return False
    seen, node = set(), min(used, default=None)
    while used and node not in seen:
        seen.add(node)
        node = arcs[node]
    return seen == used


def fits(starts, durations, demands, capacity):
    tasks = [task for task in zip(starts, durations, demands, strict=True) if task[0] is not ABSENT]
    return all(sum(r for s, d, r in tasks if s <= t < s + d) <= capacity for t in range(-2, 9))


def apart(starts, durations, strict):
    tasks = [
        (s, d) for s, d in zip(starts, durations, strict=True) if s is not ABSENT and (strict or d)
    ]
    return all(s + d <= t or t + e <= s for (s, d), (t, e) in combinations(tasks, 2))


def covers(whole, extent, starts, durations, most):
    tasks = [(s, s + d) for s, d in zip(starts, durations, strict=True) if s is not ABSENT]
    if not tasks:
        return whole is ABSENT and extent == 0
    first, last = min(s for s, _ in tasks), max(end for _, end in tasks)
    return len(tasks) <= most and (whole, extent) == (first, last - first)


def loads(bins, weights, numbers):
    held = [sum(w for b, w in zip(bins, weights, strict=True) if b == own) for own in numbers]
    return held if set(bins) <= set(numbers) else None


def boxes_apart(x, y, w, strict):
    flat = not strict and 0 in w
    return flat or x[0] + w[0] <= x[1] or x[1] + w[1] <= x[0] or y[0] != y[1]


def precedes(order, x):
    return all(a in x[: x.index(b)] for a, b in pairwise(order) if b in x)


def accepts(steps, word, final):
    states = {1}
    for symbol in word:
        states = {after for state in states for after in steps.get((state, symbol), ())}
    return bool(states & final)


def descendants(node, arcs):
    found = set()
    while more := {b for a, b in arcs if a in found | {node}} - found:
        found |= more
    return found


def spans(root, nodes, edges, tree):
    arcs = list(compress(ARCS, edges))
    chosen = set(compress(D3, nodes))
    reached = descendants(root, arcs) | {root}
    ends = {end for arc in arcs for end in arc}
    return ends <= chosen == reached and (not tree or len(arcs) == len(chosen) - 1)


def acyclic(nodes, edges):
    arcs = list(compress(ARCS, edges))
    return all(nodes[head - 1] and head not in descendants(head, arcs) for _, head in arcs)


def price(steps, word, final):
    state, total = 1, 0
    for symbol in word:
        state, cost = steps.get((state, symbol), (-1, 0))
        total += cost
    return total if state == final else None


case("all_different", "all_different(x)", distinct, x=[D3, (1, 3), (0, 1, 2)])
case("all_different_repeat", "all_different([x, y, x])", lambda x, y: False, x=D3, y=D3)
case(
    "all_different_except",
    "alldifferent_except(x, {0, 2})",
    lambda x: distinct([v for v in x if v not in (0, 2)]),
    x=[(0, 1, 2, 3)] * 3,
)
case("all_equal", "all_equal(x)", lambda x: len(set(x)) == 1, x=[D3] * 3)
case(
    "table",
    "table(x, [|1, 2, 3|3, 3, 1|2, 0, 2|1, 2, 1|])",
    lambda x: x in ([1, 2, 3], [3, 3, 1], [1, 2, 1]),
    x=[D3] * 3,
)
case(
    "table_bool",
    "table(x, [|true, false, true|false, false, true|])",
    lambda x: x[1:] == [False, True],
    x=[BOOL] * 3,
)
for first, alphabet in ((1, "2"), (-1, "-1..0")):
    symbols = f"{first}..{first + 1}"
    letters = [tuple(range(first - 1, first + 3))] * 3
    dfa = {(1, first): [1], (1, first + 1): [2], (2, first): [1]}
    nfa = {(1, first): [1, 2], (1, first + 1): [1], (2, first + 1): [2]}
    case(
        f"regular_from_{first}",
        f"regular(x, 2, {alphabet}, array2d(1..2, {symbols}, [1, 2, 1, 0]), 1, {{2}})",
        lambda x, steps=dfa: accepts(steps, x, {2}),
        x=letters,
    )
    case(
        f"regular_nfa_from_{first}",
        f"regular_nfa(x, 2, {alphabet}, array2d(1..2, {symbols}, [1..2, {{1}}, {{}}, {{2}}]), 1, "
        "{2})",
        lambda x, steps=nfa: accepts(steps, x, {2}),
        x=letters,
    )
case(
    "cost_regular",
    "cost_regular(x, 2, 2, [|1, 2|1, 0|], 1, {1}, [|3, -1|2, 9|], c)",
    lambda x, c: c == price({(1, 1): (1, 3), (1, 2): (2, -1), (2, 1): (1, 2)}, x, 1),
    reifiable=False,
    x=[D3] * 3,
    c=tuple(range(10)),
)
case(
    "cost_mdd",
    "cost_mdd(x, 3, [1, 2, 2], 4, [1, 1, 2, 3], [{1}, 2..3, {1, 3}, {2}], [1, 2, 4, 0], "
    "[2, 3, 0, 0], c)",
    lambda x, c: c == {(1, 1): 5, (1, 3): 5, (2, 2): 2, (3, 2): 2}.get(tuple(x)),
    reifiable=False,
    x=[D3] * 2,
    c=tuple(range(7)),
)
for name, whole in (("circuit", True), ("subcircuit", False)):
    case(
        name,
        f"{name}(array1d(0..3, x))",
        lambda x, whole=whole: cycle(x, 0, whole),
        x=[(0, 1, 2, 3)] * 3 + [(-1, 0, 1, 2, 3)],
    )
    case(f"{name}_of_one", f"{name}([x])", lambda x, whole=whole: cycle([x], 1, whole), x=D3)
case(
    "inverse",
    "inverse(array1d(0..1, f), array1d(2..3, g))",
    lambda f, g: (f, g) in (([2, 3], [0, 1]), ([3, 2], [1, 0])),
    f=[D3] * 2,
    g=[(0, 1, 2)] * 2,
)
case(
    "inverse_in_range",
    "inverse_in_range(f, g)",
    lambda f, g: all((f[i - 1] == j) == (g[j - 1] == i) for i in (1, 2) for j in D3),
    f=[(0, 1, 3)] * 2,
    g=[D3] * 3,
)
for name, starts in (("", (0, 1, 2)), ("_opt", (ABSENT, 1, 2))):
    case(
        f"cumulative{name}",
        "cumulative(s, [2, d, 1], [1, 2, r], c)",
        lambda s, d, r, c: fits(s, [2, d, 1], [1, 2, r], c),
        s=[starts] * 3,
        d=(0, 2),
        r=(0, 2),
        c=(2, 3),
    )
    for form, strict in (("", False), ("_strict", True)):
        case(
            f"disjunctive{form}{name}",
            f"disjunctive{form}(s, d)",
            lambda s, d, strict=strict: apart(s, d, strict),
            s=[starts] * 3,
            d=[(0, 2), (0, 1), (1, 2)],
        )
for name, most in (("alternative", 1), ("span", 3)):
    case(
        name,
        f"{name}(w, e, [s[1], <>, s[2]], [2, 1, d])",
        lambda w, e, s, d, most=most: covers(w, e, s, [2, d], most),
        w=(ABSENT, -1, 0, 2),
        e=(0, 2, 3),
        s=[(ABSENT, -1, 0, 2), (ABSENT, 1, 2)],
        d=(0, 3),
    )
case(
    "alternatives_on_a_machine",
    "alternative(w[1], e, s[1..2], [1, 2]) /\\ alternative(w[2], 2, [s[2], s[3]], [2, 2]) /\\ "
    "disjunctive([s[1], <>, s[3]], [1, 1, 2])",
    lambda w, e, s: (
        covers(w[0], e, s[:2], [1, 2], 1)
        and covers(w[1], 2, s[1:], [2, 2], 1)
        and apart(s[::2], [1, 2], True)
    ),
    reifiable=False,
    w=[(0, 1, 2)] * 2,
    e=(1, 2),
    s=[(ABSENT, 0, 1, 2)] * 3,
)
for form, strict in (("", True), ("_nonstrict", False)):
    case(
        f"diffn{form}",
        f"diffn{form}(x, y, w, [1, 1])",
        lambda x, y, w, strict=strict: boxes_apart(x, y, w, strict),
        x=[D3] * 2,
        y=[(0, 1)] * 2,
        w=[(0, 2)] * 2,
    )
for name, order in (("less", lt), ("lesseq", le)):
    case(f"lex_{name}", f"lex_{name}(x, y)", order, x=[D3] * 3, y=[(1, 3)] * 2)
    case(f"lex_{name}_bool", f"lex_{name}(x, y)", order, x=[BOOL] * 3, y=[BOOL] * 3)
case("value_precede", "value_precede(3, 1, x)", lambda x: precedes([3, 1], x), x=[D3] * 3)
for order in ([2, 0, 3], [3, 1, 2, 1]):
    case(
        f"value_precede_chain_of_{len(order)}",
        f"value_precede_chain({order}, x)",
        lambda x, order=order: precedes(order, x),
        x=[(0, 1, 2, 3)] * 3,
    )
case(
    "seq_precede_chain",
    "seq_precede_chain(x)",
    lambda x: precedes(range(1, 6), x),
    x=[(-1, 1, 2, 3, 4)] * 3,
)
for name, relation in {"eq": eq, "neq": ne, "leq": le, "lt": lt, "geq": ge, "gt": gt}.items():
    case(
        f"count_{name}",
        f"count_{name}(x, v, n)",
        lambda x, v, n, relation=relation: relation(n, x.count(v)),
        x=[(1, 2), (1, 3), (1, 2)],
        v=(1, 2),
        n=(-1, 0, 2, 3),
    )
for name, relation in {"at_most": le, "at_least": ge, "exactly": eq}.items():
    case(name, f"{name}(2, x, 3)", lambda x, holds=relation: holds(x.count(3), 2), x=[D3] * 3)
case(
    "global_cardinality",
    "global_cardinality(x, [1, 3, 1], n)",
    lambda x, n: n == [x.count(1), x.count(3), x.count(1)],
    x=[D3] * 2,
    n=[(0, 1, 2)] * 3,
)
case(
    "global_cardinality_closed",
    "global_cardinality_closed(x, [1, 3], n)",
    lambda x, n: 2 not in x and n == [x.count(1), x.count(3)],
    x=[D3] * 3,
    n=[(0, 1, 2)] * 2,
)
for name, cover, low, high in (
    ("open", [1, 3], [1, -1], [2, 1]),
    ("tight", [1, 2, 3], [0, 0, 1], [1, 1, 2]),
    ("injective", [1, 2, 3, 4], [0, 1, 0, 0], [1, 1, 1, 1]),
    ("repeated", [1, 2, 1], [2, 0, 2], [3, 1, 2]),
):
    bounds = list(zip(cover, low, high, strict=True))
    for form in ("", "_closed"):
        case(
            f"global_cardinality{form}_{name}",
            f"global_cardinality{form}(x, {cover}, {low}, {high})",
            lambda x, bounds=bounds, allowed=cover if form else (1, 2, 3, 4): (
                all(a <= x.count(v) <= b for v, a, b in bounds) and set(x) <= set(allowed)
            ),
            x=[D3, D3, (1, 2, 3, 4) if form else D3],
        )
case("nvalue", "nvalue(n, x)", lambda n, x: n == len(set(x)), n=(0, 1, 2, 3), x=[(-5, 1, 9)] * 3)
case(
    "nvalue_wide",
    "let { var 0..99999: w = 1111 * y } in nvalue(n, [w, 1111, 2 * w])",
    lambda n, y: n == len({y, 1, 2 * y}),
    n=D3,
    y=(0, 1, 2, 9),
)
case(
    "bin_packing",
    "bin_packing(4, x, [3, 2, 2])",
    lambda x: x[0] not in x[1:],
    x=[(1, 2, 7)] * 3,
)
case("bin_packing_dense", "bin_packing(4, x, [3, 2, 2])", lambda x: x[0] not in x[1:], x=[D3] * 3)
case(
    "bin_packing_capa",
    "bin_packing_capa(array1d(2..3, [4, 3]), x, [3, 0, 2])",
    lambda x: 1 not in x and x[0] != x[2],
    x=[D3] * 3,
)
case(
    "bin_packing_load",
    "bin_packing_load(array1d(0..1, n), x, [3, 0, 2])",
    lambda n, x: n == loads(x, [3, 0, 2], (0, 1)),
    n=[(-1, 0, 2, 3, 5)] * 2,
    x=[(0, 1, 2)] * 3,
)
case(
    "sliding_sum",
    "sliding_sum(1, 2, 2, array1d(0..3, x))",
    lambda x: all(1 <= a + b <= 2 for a, b in pairwise(x)),
    x=[(-1, 0, 2)] * 4,
)
for name, best in (("max", max), ("min", min)):
    for kind, domain in (("int", (-1, 0, 4)), ("bool", BOOL)):
        case(
            f"arg_{name}_{kind}",
            f"arg_{name}(array1d(0..2, x)) = i",
            lambda x, i, best=best: i == x.index(best(x)),
            x=[domain] * 3,
            i=(0, 1, 2, 3),
        )
    case(name, f"{name}(x) = m", lambda x, m, best=best: m == best(x), x=[D3] * 3, m=(0, 1, 2))
graph = ", ".join(str(list(ends)) for ends in zip(*ARCS, strict=True))
parts = {"n": [BOOL] * 3, "e": [BOOL] * len(ARCS)}
for name, tree in (("dtree", True), ("dreachable", False)):
    for form, sizes in (("", ""), ("_with_sizes", f"3, {len(ARCS)}, ")):
        case(
            name + form,
            f"{name}({sizes}{graph}, r, n, e)",
            lambda r, n, e, tree=tree: spans(r, n, e, tree),
            reifiable=False,
            r=(0, 1, 2, 3),
            **parts,
        )
case("dag", f"dag({graph}, n, e)", acyclic, reifiable=False, **parts)
case("clause", "clause(p, q)", lambda p, q: any(p) or not all(q), p=[BOOL] * 2, q=[BOOL] * 2)
case(
    "set_variable",
    "let { var set of 1..3: s = {i | i in 1..3 where p[i]} } in x in s /\\ card(s) = 2",
    lambda p, x: p[x - 1] and sum(p) == 2,
    p=[BOOL] * 3,
    x=D3,
)
case(
    "conditional",
    "y = if x <= 1 then 0 else x - 1 endif",
    lambda x, y: y == max(0, x - 1),
    x=(-1, 0, 1, 2, 3),
    y=(-1, 0, 1, 2),
)
case(
    "conditional_constants",
    "y = if p[1] then 3 elseif p[2] then 1 elseif p[3] then 2 else 1 endif",
    lambda p, y: y == (3, 1, 2, 1)[[*p, True].index(True)],
    p=[BOOL] * 3,
    y=D3,
)
case(
    "conditional_with_partial_branches",
    "y = if p[1] then 2 div x elseif p[2] then [3, 1][x] else x endif",
    lambda p, x, y: (
        y == {0: (None, None, 0), 1: (2, 3, 1), 2: (1, 1, 2)}[x][[*p, True].index(True)]
    ),
    p=[BOOL] * 2,
    x=(0, 1, 2),
    y=(0, 1, 2, 3),
)
case(
    "huge_constant_set",
    "p -> x in 2..2000000000",
    lambda p, x: not p or x > 1,
    p=BOOL,
    x=(1, 2, 3, 4),
)


def type_of(domain):
    if domain is BOOL:
        return "var bool"
    values = ", ".join(str(value) for value in domain if value is not ABSENT)
    return f"var {'opt ' * (ABSENT in domain)}{{{values}}}"


def source(constraint, variables):
    """A model whose output is the list of all its scalar variables."""
    lines, scalars = ['include "globals.mzn";'], []
    for name, shape in variables.items():
        domains = shape if isinstance(shape, list) else [shape]
        names = [f"{name}{i}" for i in range(len(domains))] if domains is shape else [name]
        lines += [
            f"{type_of(d)}: {n} :: add_to_output;" for n, d in zip(names, domains, strict=True)
        ]
        if domains is shape:
            lines.append(f"any: {name} = [{', '.join(names)}];")
        scalars += names
    return "\n".join([*lines, f"constraint {constraint};"]), scalars


def assignments(variables):
    choices = [
        map(list, product(*shape)) if isinstance(shape, list) else shape
        for shape in variables.values()
    ]
    return product(*choices)


def flat(assignment):
    return tuple(v for part in assignment for v in (part if isinstance(part, list) else [part]))


@pytest.fixture
def solutions(command, tmp_path):
    def solve(constraint, variables):
        text, scalars = source(constraint, variables)
        (model := tmp_path / "model.mzn").write_text(text)
        flags = ["--solver", "bee", "-a", "--json-stream", "--output-mode", "json"]
        done = command("minizinc", *flags, model)
        assert done.returncode == 0, done.stdout + done.stderr
        messages = [json.loads(line) for line in done.stdout.splitlines() if line]
        statuses = [each["status"] for each in messages if each["type"] == "status"]
        assert statuses in (["ALL_SOLUTIONS"], ["UNSATISFIABLE"])
        found = [each["output"]["json"] for each in messages if each["type"] == "solution"]
        return {tuple(solution[name] for name in scalars) for solution in found}

    return solve


@pytest.mark.parametrize("name", CASES)
def test_global_has_exactly_its_solutions(name, solutions):
    constraint, meaning, variables, _ = CASES[name]
    expected = {flat(values) for values in assignments(variables) if meaning(*values)}
    assert solutions(constraint, variables) == expected


@pytest.mark.parametrize("name", [name for name in CASES if CASES[name].reifiable])
def test_reified_global_is_true_exactly_on_its_solutions(name, solutions):
    constraint, meaning, variables, _ = CASES[name]
    expected = {(*flat(values), bool(meaning(*values))) for values in assignments(variables)}
    assert solutions(f"holds <-> ({constraint})", {**variables, "holds": BOOL}) == expected


@pytest.fixture
def flattened(command, tmp_path):
    def flatten(text):
        (model := tmp_path / "model.mzn").write_text(text)
        done = command("minizinc", "--solver", "bee", "-c", model)
        assert done.returncode == 0, done.stderr
        return read(model.with_suffix(".fzn"))[0]

    return flatten


def test_globals_arrive_whole(flattened):
    model = flattened("""
        include "globals.mzn";
        array [1..4] of var 1..4: x;
        array [1..4] of var 1..4: y;
        array [1..4] of var opt 1..4: s;
        constraint all_different(x) /\\ alldifferent_except_0(y) /\\ inverse(x, y);
        constraint circuit(x) /\\ subcircuit(y) /\\ lex_less(x, y) /\\ lex_greatereq(y, x);
        constraint table(x, [|2, 3, 4, 1|4, 1, 2, 3|]);
        constraint regular(y, 1, 4, [|1, 1, 1, 1|], 1, {1});
        constraint cumulative(s, x, y, 9) /\\ diffn(x, y, y, x) /\\ seq_precede_chain(y);
        constraint bin_packing(20, x, 1..4);
    """)
    names = {constraint.name.removeprefix("bee_") for constraint in model.constraints}
    assert names >= {
        *("all_different", "all_different_except", "inverse", "circuit", "subcircuit", "table"),
        *("lex_less", "lex_lesseq", "regular", "cumulative", "diffn", "value_precede_chain"),
        "bin_packing_load",
    }


def test_optional_tasks_make_no_domain_with_holes(flattened):
    model = flattened("""
        include "globals.mzn";
        array [1..4] of var opt 0..9999: s;
        array [1..2] of var 0..9999: whole;
        array [1..2] of var 0..999: extent;
        constraint alternative(whole[1], extent[1], s[1..2], [50, 70]);
        constraint span(whole[2], extent[2], [s[3], s[4]], [60, 80]);
        constraint disjunctive(s, [50, 70, 60, 80]);
    """)
    assert all(len(variable.domain) == 1 for variable in model.variables)


def test_counting_makes_no_integer_only_to_compare_it(flattened):
    model = flattened("""
        include "globals.mzn";
        array [1..9] of var 1..9: x;
        constraint count(x, 1) <= 2 /\\ count(x, 2) != 3 /\\ count(v in x)(v = 3) > 1;
        constraint count(x, 4) >= 2 \\/ count(x, 5) = 2 \\/ count(x, 6) < 2;
        constraint at_most(3, x, 7) /\\ at_least(2, x, 8) /\\ exactly(2, x, 9);
        constraint global_cardinality(x, [1, 2], [1, 1], [3, 4]) /\\ nvalue(4, x);
        constraint sliding_sum(5, 20, 3, x);
    """)
    wide = [v for v in model.variables if v.name and not v.boolean and v.domain[-1][1] > 1]
    assert len(wide) == 9


def test_bee_split_names_the_variables_to_split_on(flattened):
    model = flattened("var 1..3: x; var 1..3: y; solve :: bee_split([y, x]) satisfy;")
    assert [model.variables[index].name for index in model.split] == ["y", "x"]


def test_assumptions_arrive_whole(flattened):
    # Only recent versions of MiniZinc have `assume`, but any can include its definition.
    model = flattened("""
        include "experimental/assume/fzn_assume.mzn";
        var bool: p; var bool: q;
        constraint fzn_assume([p, q]);
    """)
    assert [(c.name, len(c.args[0])) for c in model.constraints] == [("bee_assume", 2)]
