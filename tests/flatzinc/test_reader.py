"""What FlatZinc means, in text and in JSON, and how faults are reported."""

import codecs
import json
import subprocess
import sys

import pytest

from fzn_bee.flatzinc.outputs import Output
from fzn_bee.flatzinc.reader import parse, read
from fzn_bee.model.errors import InputError
from fzn_bee.model.records import INFINITY, UNBOUNDED, Branching, Constraint, Variable
from fzn_bee.model.text import MAX_NESTING

TEXT = """\
predicate bee_table(array [int] of var int: xs,array [int] of int: rows);
array [1..2] of int: weights = [2,-3];
var {1,3,4}: x:: output_var;
var int: y ::var_is_introduced :: is_defined_var;
var bool: p;
array [1..2] of var int: row:: output_array([1..2]) = [y,7];
constraint int_lin_le_reif(weights,[x,y],7,p):: defines_var(p):: mzn_constraint_name("café; \\"");
constraint set_in(y,{0,1,5}):: mzn_path("m.mzn|3|1");
constraint bool_xor(p,true);
solve :: seq_search([int_search(row,first_fail,indomain_max,complete)]) maximize y;
"""

JSON = {
    "variables": {
        "x": {"type": "int", "domain": [[1, 1], [3, 4]]},
        "y": {"type": "int", "introduced": True, "defined": True},
        "p": {"type": "bool"},
    },
    "arrays": {"weights": {"a": [2, -3]}, "row": {"a": ["y", 7]}},
    "constraints": [
        {
            "id": "int_lin_le_reif",
            "args": ["weights", ["x", "y"], 7, "p"],
            "defines": "p",
            "ann": [{"id": "mzn_constraint_name", "args": [{"string": 'café; "'}]}],
        },
        {
            "id": "set_in",
            "args": ["y", {"set": [[0, 1], [5, 5]]}],
            "ann": [{"id": "mzn_path", "args": [{"string": "m.mzn|3|1"}]}],
        },
        {"id": "bool_xor", "args": ["p", True]},
    ],
    "output": ["x", "row"],
    "solve": {
        "method": "maximize",
        "objective": "y",
        "ann": [{"id": "int_search", "args": ["row", "first_fail", "indomain_max", "complete"]}],
    },
    "version": "1.0",
}
JSON_TEXT = json.dumps(JSON, indent=1, ensure_ascii=False)


@pytest.fixture
def load(tmp_path):
    def saved(content):
        path = tmp_path / "mon modèle.fzn"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read(path)

    return saved


def without_lines(result):
    model, outputs = result
    return model._replace(constraints=[c._replace(line=0) for c in model.constraints]), outputs


def test_text_becomes_a_model(load):
    model, outputs = load(TEXT)
    assert model.variables == (
        Variable("x", ((1, 1), (3, 4))),
        Variable("y", UNBOUNDED, introduced=True),
        Variable("p", ((0, 1),), boolean=True),
        Variable("", ((7, 7),)),
        Variable("", ((1, 1),), boolean=True),
    )
    assert model.constraints == (
        Constraint("int_lin_le_reif", ((2, -3), (0, 1), 7, 2), 7, 2, 'café; "'),
        Constraint("set_in", (1, ((0, 1), (5, 5))), 8, path="m.mzn|3|1"),
        Constraint("bool_not", (2, 4), 9),
    )
    assert (model.objective, model.maximize, model.outputs) == (1, True, (0, 1, 3))
    assert model.search == (Branching((1, 3), "first_fail", "indomain_max"),)
    assert outputs == (Output("x", (0,), None), Output("row", (1, 3), ((1, 2),)))


@pytest.mark.parametrize("sort_keys", [False, True])
def test_json_gives_the_same_model_in_any_order_of_sections(load, sort_keys):
    document = dict(sorted(JSON.items())) if sort_keys else JSON
    assert without_lines(load(json.dumps(document))) == without_lines(load(TEXT))


@pytest.mark.parametrize("text", [TEXT, JSON_TEXT], ids=["text", "json"])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.rstrip(),
        lambda text: text.replace(",", "\t,\t").replace("\n", " \n\t"),
        lambda text: codecs.BOM_UTF8 + text.encode(),
        *(
            lambda text, encoding=encoding: text.encode(encoding)
            for encoding in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
    ],
)
def test_a_file_means_the_same_however_it_was_saved(load, text, save):
    assert load(save(text)) == load(text)


@pytest.mark.parametrize("text", [TEXT, JSON_TEXT], ids=["text", "json"])
def test_a_latin_1_file_loses_only_the_accents_of_its_labels(load, text):
    unaccented = "".join(letter if letter.isascii() else "\ufffd" for letter in text)
    assert load(text.encode("latin-1")) == load(unaccented)


@pytest.mark.parametrize(
    "layout", [TEXT.replace("\n", " "), TEXT.replace(",", " % a; comment\n\n , ")]
)
def test_layout_is_free(load, layout):
    assert without_lines(load(layout)) == without_lines(load(TEXT))


def test_an_alias_narrows_its_variable_but_never_a_shared_constant():
    model, outputs = parse(
        "var 1..9: x;\nvar {0,2,3}: y:: output_var = x;\nvar 1..2: c = 5;\n"
        "array [1..1] of var 3..4: a = [x];\nsolve minimize 5;"
    )
    assert [v.domain for v in model.variables] == [((3, 3),), ((5, 5),), ()]
    assert (outputs, model.objective) == ((Output("y", (0,), None),), 1)


def test_rarer_forms_are_read():
    model, outputs = parse(
        "predicate p(array [int,int] of var 1..2: a, var set of int: s, 0.5..1.5: f);\n"
        "float: unused = 1.5e3; int: k = -0x1F; array [1..2] of set of int: s = [{}, 0o7..9,];\n"
        "array [1..0] of var set of int: none :: output_array([1..0,1..3]) = [];\n"
        "var -5..5: 'a, b';\n"
        "constraint set_in_imp('a, b', s[2], false) :: domain;\n"
        "constraint set_in(k, 1..infinity);\nsolve :: restart_geometric(1.5, 100) satisfy;"
    )
    assert [c.args[1] for c in model.constraints] == [((7, 9),), ((1, INFINITY),)]
    assert model.variables[model.constraints[1].args[0]].domain == ((-31, -31),)
    assert outputs == (Output("none", (), ((1, 0), (1, 3))),)


def test_warm_starts_and_splits_are_kept():
    model, _ = parse(
        "var 1..3: x;\nvar bool: p;\nsolve :: bee_split([x,x]) :: seq_search([bool_search([p],"
        "input_order,indomain_min),warm_start_array([warm_start([x],[2]),warm_start([p],[true])])])"
        " satisfy;"
    )
    assert (model.warm_start, model.split) == (((0, 2), (1, 1)), (0,))
    assert model.search == (Branching((1,)),)


@pytest.mark.parametrize("scan", [True, False])
@pytest.mark.parametrize(
    ("item", "cause"),
    [
        ("constraint int_le(x,z);", "'z' is not declared"),
        ("var 1..2: x;", "'x' is declared twice"),
        ("constraint mystery(x);", "unknown predicate 'mystery'"),
        ("constraint int_le(x);", "int_le takes 2 arguments, not 1"),
        ("constraint int_le(x,p);", "expected an integer but found 'p', a Boolean, in int_le"),
        ("constraint bool_not(p,1);", "expected a Boolean"),
        ("constraint int_lin_le([1],[x],x);", "expected an integer constant"),
        ("constraint int_lin_le([1,2],[x],0);", "2 coefficients for 1 variables"),
        ("constraint array_int_maximum(x,[]);", "an empty array"),
        ("constraint bee_table([x,x],[1,2,3]);", "3 values make no rows of 2"),
        ("constraint bee_regular([x],1,2,[1,2],1,1..1);", "a transition leads outside"),
        ("constraint bee_regular([x],1,2,[1,1],2,1..1);", "must be within 1..1"),
        ("constraint bee_cumulative([x],[1],[1,1],1);", "equally long"),
        ("constraint bee_value_precede_chain([1,1],[x]);", "repeats a value"),
        ("array [1..3] of var int: a = [x];", "1 elements, not 3"),
        ("array [1..1] of var int: a:: output_array([1..2]) = [x];", "output_array"),
        ("array [0..0] of var int: a = [x];", "must start at 1"),
        ("array [1..999999999999] of var int: a;", "without a value"),
        ("constraint float_le(1.0,1e999);", "a float is too large"),
        ("constraint int_le(x,1.5);", "expected an integer but found a float"),
        ("constraint float_lin_le([1.5],[],1.0);", "1 coefficients for 0 variables"),
        ("var set of 1..3: s;", "set variables"),
        ("constraint int_le(x,9223372036854775809);", "does not fit in 64 bits"),
        (f"constraint int_le(x,{'9' * 9999});", "digits"),
        (f"constraint int_le(x,1):: a({'[' * 9999});", "nested"),
        ("constraint int_le(x 1);", "syntax error at column 21: expected ')'"),
        ('constraint int_le(x,1):: a("open);', "syntax error"),
        ("solve satisfy; var bool: q;", "nothing may follow"),
    ],
    ids=lambda value: value[:40],
)
def test_a_fault_is_reported_with_its_line_and_cause(item, cause, scan):
    with pytest.raises(InputError) as caught:
        parse(f"var 1..3: x;\nvar bool: p;\n{item}\nsolve satisfy;\n", scan)
    assert cause in caught.value.cause
    assert caught.value.line == 3
    assert len(str(caught.value)) < 200


def test_nesting_up_to_the_limit_is_read():
    def nested(depth):
        return f"solve :: {'a(' * depth}1{')' * depth} satisfy;"

    assert parse(nested(MAX_NESTING))[0].ignored == ("a",)
    with pytest.raises(InputError, match="nested"):
        parse(nested(MAX_NESTING + 1))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"p": {', '"x": {', "'x' is declared twice"),
        ('"p": {', '"p": {"domain": 1}, "q": {', "a key is missing"),
        ('"y": {', '"f": {"type": "int", "domain": [[0.5, 1]]}, "y": {', "has floats"),
        ('"y": {', '"s": {"type": "set of int"}, "y": {', "set variables"),
        ('"y": {', '"z": {"type": "int", "domain": [1, 2]}, "y": {', "not a FlatZinc value"),
        ('"constraints": [', '"constraints": [{"id": "int_le", "args": [1, "z"]},', "'z' is not"),
        ('"output": [', '"output": ["z",', "'z' is not declared"),
        ('"version": "1.0"', '"version": "2.0"', "version '2.0'"),
        ('"version": "1.0"', '"version" "1.0"', "syntax error"),
        ('"version": "1.0"', f'"version": {"1" * 9999}', "digits"),
        ('"version": "1.0"', f'"version": {"[" * 9999}', "nested"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_in_json_is_reported_with_its_line_and_cause(load, old, new, cause):
    with pytest.raises(InputError) as caught:
        load(JSON_TEXT.replace(old, new))
    assert cause in caught.value.cause
    assert caught.value.line == JSON_TEXT[: JSON_TEXT.index(old)].count("\n") + 1


@pytest.mark.parametrize("text", [TEXT, JSON_TEXT], ids=["text", "json"])
def test_a_file_cut_short_anywhere_is_refused_by_name(load, text):
    for end in range(len(text.rstrip())):
        with pytest.raises(InputError, match=r"modèle\.fzn, line \d+"):
            load(text[:end])


def test_what_is_no_text_file_is_refused(load, tmp_path):
    with pytest.raises(InputError, match="not a text file"):
        load(b"PK\x03\x04\x00\x00")
    with pytest.raises(InputError, match="cannot read"):
        read(tmp_path / "missing.fzn")


def test_what_minizinc_writes_never_loads_the_grammar(tmp_path):
    (path := tmp_path / "plain.fzn").write_text(TEXT, encoding="utf-8")
    script = (
        "import sys; from fzn_bee.flatzinc.reader import read; read(sys.argv[1]); "
        "sys.exit('pyparsing' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, path]).returncode == 0
