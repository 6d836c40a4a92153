"""The scanner is only a faster way to what the grammar reads."""

import random
import sys

import pytest

from fzn_bee.flatzinc import grammar
from fzn_bee.flatzinc.reader import parse
from fzn_bee.model.errors import InputError
from fzn_bee.model.signatures import SIGNATURES

DECLARATIONS = [
    "predicate bee_table(array [int] of var int: xs,array [int] of int: rows);",
    "int: k = 3;",
    "bool: t = true;",
    "set of int: S = 1..1;",
    "array [1..2] of int: K = [1,0];",
    "var -2..5: i:: output_var;",
    "var {1,3}: j ::var_is_introduced :: is_defined_var;",
    "var int: u;",
    "var 0..4: alias:: output_var = i;",
    "var 1..1: one = 1;",
    "var bool: b;",
    "array [1..2] of var int: I:: output_array([0..0,1..2]) = [j,4];",
    "array [1..2] of var bool: B ::var_is_introduced  = [b,false];",
]
SCALARS = {
    "i": ["i", "j", "u", "alias", "k", "-7", "0"],
    "b": ["b", "t", "true", "false"],
    "k": ["1"],
    "S": ["S", "{1}", "1..1", "{}"],
}
ANNOTATIONS = [
    ":: defines_var(b)",
    ":: defines_var(i)",
    ":: defines_var(K)",
    ":: domain",
    ':: mzn_constraint_name("a) = \\"b\\"; % [c]\\n")',
    ':: mzn_path("m.mzn|1|2")',
    ":: note([1..2,{3},f(g),[]])",
]
GOALS = [
    "solve  satisfy;",
    "solve :: int_search(I,first_fail,indomain_min,complete) minimize u;",
    "solve :: seq_search([warm_start([i,j],[1,3]),bool_search(B,input_order,indomain_max)]):: "
    "bee_split([j]) maximize k;",
]
DAMAGE = [*" \t\n,;:()[]{}\"'%=-+.0x_é", "::", "..", "var ", "true", "1.5", " % c;", "i", "B"]


def argument(rng, kind):
    if kind in SCALARS:
        return rng.choice(SCALARS[kind])
    if rng.random() < 0.4:
        return kind
    elements = ["0", "1"] if kind == "K" else rng.choices(SCALARS[kind.lower()], k=2)
    return f"[{','.join(elements)}]"


def constraint(rng, name):
    args = ",".join(argument(rng, kind) for kind in SIGNATURES[name])
    return f"constraint {name}({args}){''.join(rng.sample(ANNOTATIONS, rng.randrange(3)))};"


def outcome(lines, scan):
    try:
        return parse("\n".join(lines), scan)
    except InputError as error:
        return error.line


@pytest.mark.parametrize("seed", range(3))
def test_the_scanner_alone_reads_every_predicate_as_the_grammar_does(seed, monkeypatch):
    rng = random.Random(seed)
    lines = [*DECLARATIONS, *(constraint(rng, name) for name in SIGNATURES), GOALS[seed]]
    expected = parse("\n".join(lines), scan=False)
    monkeypatch.delattr(grammar, "parse")
    assert parse("\n".join(lines)) == expected


@pytest.mark.parametrize("seed", range(5))
def test_damaged_text_gives_the_same_model_or_a_fault_on_the_same_line(seed):
    rng = random.Random(seed)
    accepted = 0
    for _ in range(100):
        constraints = [constraint(rng, name) for name in rng.sample(list(SIGNATURES), 3)]
        lines = [*DECLARATIONS, *constraints, rng.choice(GOALS)]
        index = rng.choice([rng.randrange(len(lines)), -rng.randint(1, 4)])
        line = lines[index]
        start = rng.randrange(len(line) + 1)
        inserted = rng.choice(DAMAGE) * rng.choice([0, 1, 1])
        lines[index] = line[:start] + inserted + line[start + rng.choice([0, 0, 1, 3]) :]
        expected = outcome(lines, scan=False)
        assert outcome(lines, scan=True) == expected, lines[index]
        accepted += isinstance(expected, tuple)
    assert 10 < accepted < 90


def test_a_declined_line_leaves_no_exception_behind():
    parse("var 1..2:\n x;\nsolve\n satisfy;\n")
    assert sys.exception() is None
