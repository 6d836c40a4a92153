"""Every set operation, through `minizinc`, against brute force, with empty and constant sets."""

import json
from itertools import combinations, product
from operator import and_, eq, ge, le, ne, or_, sub, xor
from random import Random

import pytest

from fzn_bee.flatzinc.reader import read

UNIVERSES = {"s": {1, 2, 3}, "t": {2, 9}}
DECLARATIONS = """
    var set of 1..3: s :: add_to_output;
    var set of {2, 9}: t :: add_to_output;
    var set of {}: none;
    set of int: empty = {};
    var set of 1..3: emptied;
    var set of 1..3: narrowed;
    constraint card(narrowed) = 1 /\\ narrowed subset {2} /\\ emptied = {};
"""
OPERANDS = {
    "s": lambda s, t: s,
    "t": lambda s, t: t,
    "none": lambda s, t: set(),
    "emptied": lambda s, t: set(),
    "narrowed": lambda s, t: {2},
    "empty": lambda s, t: set(),
    "{1, 3}": lambda s, t: {1, 3},
    "{3}": lambda s, t: {3},
}
PAIRS = [pair for pair in product(OPERANDS, repeat=2) if "{" not in pair[0] or "{" not in pair[1]]
RELATIONS = {
    "=": eq,
    "!=": ne,
    "subset": le,
    "superset": ge,
    "<": lambda s, t: sorted(s) < sorted(t),
    "<=": lambda s, t: sorted(s) <= sorted(t),
    ">": lambda s, t: sorted(s) > sorted(t),
    ">=": lambda s, t: sorted(s) >= sorted(t),
}
OPERATIONS = {"union": or_, "intersect": and_, "diff": sub, "symdiff": xor}


def subsets(values):
    sizes = range(len(values) + 1)
    return [frozenset(chosen) for size in sizes for chosen in combinations(values, size)]


SPACE = list(product(*map(subsets, UNIVERSES.values())))


def plain(value):
    if isinstance(value, dict):
        ranges = [part if isinstance(part, list) else [part] for part in value["set"]]
        return frozenset(v for part in ranges for v in range(part[0], part[-1] + 1))
    return tuple(map(plain, value)) if isinstance(value, list) else value


@pytest.fixture
def solutions(command, tmp_path):
    """The values of `s`, `t` and the named variables in each solution."""

    def solve(text, *names):
        (model := tmp_path / "model.mzn").write_text(DECLARATIONS + text)
        flags = ["--solver", "bee", "-a", "--json-stream", "--output-mode", "json"]
        done = command("minizinc", *flags, model)
        assert done.returncode == 0, done.stdout + done.stderr
        messages = [json.loads(line) for line in done.stdout.splitlines() if line]
        found = [each["output"]["json"] for each in messages if each["type"] == "solution"]
        return {tuple(plain(each[name]) for name in (*UNIVERSES, *names)) for each in found}

    return solve


@pytest.mark.parametrize("name", RELATIONS | OPERATIONS)
def test_each_operator_has_its_value_on_every_kind_of_operand(name, solutions):
    kind, apply = ("bool", RELATIONS[name]) if name in RELATIONS else ("set of 0..9", None)
    apply = apply or (lambda s, t: frozenset(OPERATIONS[name](s, t)))
    results = ", ".join(f"({x} {name} {y})" for x, y in PAIRS)
    text = f"array [1..{len(PAIRS)}] of var {kind}: r :: add_to_output = [{results}];"
    expected = {
        (*sets, tuple(apply(OPERANDS[x](*sets), OPERANDS[y](*sets)) for x, y in PAIRS))
        for sets in SPACE
    }
    assert solutions(text, "r") == expected


@pytest.mark.parametrize("name", RELATIONS)
def test_each_relation_holds_when_required(name, solutions):
    holds, free = RELATIONS[name], subsets(UNIVERSES["s"])
    text = f"""
        array [1..2] of var set of 1..3: r :: add_to_output;
        constraint s {name} t /\\ {{1, 3}} {name} r[1];
        constraint not (r[2] {name} narrowed);
    """
    expected = {
        (s, t, (first, second))
        for (s, t), first, second in product(SPACE, free, free)
        if holds(s, t) and holds({1, 3}, first) and not holds(second, {2})
    }
    assert expected
    assert solutions(text, "r") == expected


@pytest.mark.parametrize("name", OPERATIONS)
def test_each_operation_is_also_a_predicate(name, solutions):
    text = f"var set of {{1, 2, 9}}: r :: add_to_output; constraint set_{name}(s, t, r);"
    results = [(s, t, OPERATIONS[name](s, t)) for s, t in SPACE]
    assert solutions(text, "r") == {row for row in results if 3 not in row[2]}


def test_membership_size_and_access(solutions):
    names = list(OPERANDS)
    text = f"""
        var {{0, 2, 3, 9}}: x :: add_to_output;
        var 1..{len(names)}: i :: add_to_output;
        array [int] of var set of int: sets = [{", ".join(names)}];
        array [int] of var int: r :: add_to_output =
          [bool2int(x in u) | u in sets] ++ [bool2int(2 in u) | u in sets] ++
          [card(u) | u in sets] ++ [sum (v in u) (v) | u in sets];
        array [int] of var set of int: q :: add_to_output =
          [sets[i], [{{}}, {{9}}, 1..2][i mod 3 + 1], {{x, 3}}];
    """
    expected = set()
    for (s, t), x, i in product(SPACE, (0, 2, 3, 9), range(1, len(names) + 1)):
        sets = [operand(s, t) for operand in OPERANDS.values()]
        facts = (*(v in u for v in (x, 2) for u in sets), *map(len, sets), *map(sum, sets))
        chosen = sets[i - 1], [set(), {9}, {1, 2}][i % 3], {x, 3}
        expected.add((s, t, x, i, facts, tuple(map(frozenset, chosen))))
    assert solutions(text, "x", "i", "r", "q") == expected


def test_required_membership_and_later_changes_to_a_set(solutions):
    text = """
        var 0..9: x :: add_to_output;
        var set of 0..9: copy :: add_to_output;
        constraint x in s union t /\\ card(s) >= 1 /\\ copy = t;
        constraint not (2 in s) /\\ t subset 0..2000000000 /\\ 9 in copy;
        constraint sum (v in s) (v) != 3;
    """
    expected = {(s, t, x, t) for s, t in SPACE for x in s | t if s and 2 not in s and 9 in t}
    assert solutions(text, "x", "copy") == {row for row in expected if sum(row[0]) != 3}


def random_set(rng, depth):
    """An expression, and its value as a function of `s`, `t` and `u`."""
    if depth and rng.random() < 0.6:
        name = rng.choice(list(OPERATIONS))
        (x, f), (y, g) = random_set(rng, depth - 1), random_set(rng, depth - 1)
        return f"({x} {name} {y})", lambda *sets: OPERATIONS[name](f(*sets), g(*sets))
    name = rng.choice([*"stustu", *OPERANDS])
    return name, lambda s, t, u: u if name == "u" else OPERANDS[name](s, t)


def random_condition(rng, depth):
    kind, (x, f) = rng.randrange(6 if depth else 4), random_set(rng, 2)
    if kind == 0:
        return f"({x} = empty)", lambda *sets: not f(*sets)
    if kind == 1:
        text = f"(sum (v in {x}) (v) <= 3 \\/ card({x}) = 2)"
        return text, lambda *sets: sum(f(*sets)) <= 3 or len(f(*sets)) == 2
    if kind < 4:
        name, (y, g) = rng.choice(list(RELATIONS)), random_set(rng, 1)
        return f"({x} {name} {y})", lambda *sets: RELATIONS[name](f(*sets), g(*sets))
    (p, holds), (q, also) = random_condition(rng, 0), random_condition(rng, 0)
    name, join = rng.choice([("->", le), ("xor", ne), ("<->", eq)])
    return f"({p} {name} {q})", lambda *sets: join(holds(*sets), also(*sets))


@pytest.mark.parametrize("seed", range(12))
def test_constraints_that_share_sets_have_exactly_their_solutions(seed, solutions):
    rng, text = Random(seed), "var set of 2..4: u :: add_to_output;"
    expected = {(*sets, u) for sets in SPACE for u in subsets({2, 3, 4})}
    for _ in range(20):
        condition, holds = random_condition(rng, 1)
        if len(left := {sets for sets in expected if holds(*sets)}) > len(expected) // 2:
            text, expected = f"{text}\nconstraint {condition};", left
    assert solutions(text, "u") == expected


def test_a_set_may_be_disjoint_from_several(solutions):
    text = "var set of 1..3: u :: add_to_output;"
    text += "constraint s intersect t = {} /\\ s intersect u = {} /\\ t intersect u = {};"
    triples = [(s, t, u) for s, t in SPACE for u in subsets({1, 2, 3})]
    assert solutions(text, "u") == {(s, t, u) for s, t, u in triples if not s & t | u & (s | t)}


@pytest.mark.parametrize("name", ["partition_set", "all_disjoint"])
def test_sets_that_share_no_member_and_sums_over_them(name, solutions):
    whole = name == "partition_set"
    text = f"""
        include "globals.mzn";
        var set of 1..4: u :: add_to_output;
        constraint {name}([s, t, none, u]{", {1, 2, 3, 9}" * whole});
        constraint forall (part in [s, u]) (sum (v in part) (v) <= 3);
    """
    expected = {
        (s, t, u)
        for (s, t), u in product(SPACE, subsets({1, 2, 3, 4}))
        if len(s | t | u) == len(s) + len(t) + len(u) and max(sum(s), sum(u)) <= 3
        if s | t | u == {1, 2, 3, 9} or not whole
    }
    assert solutions(text, "u") == expected


def test_a_sparse_set_costs_only_its_members(command, tmp_path):
    (source := tmp_path / "model.mzn").write_text("""
        var set of {1, 2000000000}: s; var set of {5, 2000000000}: t; var int: x;
        constraint card(s union t) = 2 /\\ s < t /\\ x in s;
        solve :: warm_start([s], [{1}]) :: set_search([s, t], input_order, indomain_min) satisfy;
    """)
    done = command("minizinc", "--solver", "bee", "-c", source)
    assert done.returncode == 0, done.stderr
    model = read(source.with_suffix(".fzn"))[0]
    assert len(model.variables) < 50
    assert [value for _, value in model.warm_start] == [1, 0]
    assert [(len(part.variables), part.choose) for part in model.search] == [
        (2, "indomain_max")
    ] * 2
