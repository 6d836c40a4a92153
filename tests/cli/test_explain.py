"""`--explain`."""

import re

import pytest

MODEL = """\
var 0..99: x; var 0..99: y; var 0..999: z; var 0..2000000: w; var 0..2000009: v;
constraint int_lin_le([1, 2, -3], [x, y, z], 7) :: mzn_path("a/m.mzn|4|1|4|9|ca|f;");
constraint int_times(z, y, w) :: mzn_constraint_name("area");
constraint int_plus(w, 9, v);
solve satisfy;
"""


@pytest.fixture
def run(command, tmp_path):
    def run(*flags, text=MODEL):
        (tmp_path / "m.fzn").write_text(text)
        return command("fzn-bee", *flags, tmp_path / "m.fzn")

    return run


def tables(output):
    """For each table of clauses, its rows by their text."""
    rows = r"(?m)^ *([\d,]+) +([\d,]+)  (.*)"
    return [
        {row[2]: [int(n.replace(",", "")) for n in row[:2]] for row in re.findall(rows, table)}
        for table in output.split("\n\n")[1:3]
    ]


def test_the_columns_add_up_to_the_real_formulas(run):
    done = run("--explain", "-s")
    plain = run("--simplify", "none", "-s").stdout
    totals = [int(re.search(r"satClauses=(\d+)", text)[1]) for text in (plain, done.stdout)]
    assert done.stderr.startswith(
        "Clauses: {:,} before simplification, {:,} after.".format(*totals)
    )
    by_source, by_kind = tables(done.stderr)
    for table in by_source, by_kind:
        assert list(map(sum, zip(*table.values(), strict=True))) == totals
    assert by_source["m.mzn:4"] == by_kind["int_lin_le"]
    assert by_source["'area'"] == by_kind["int_times"]
    assert by_source["FlatZinc line 4"][1] == 0 < by_kind["int_times"][1]
    assert "----------\n" in done.stdout


def test_the_widest_integers_show_their_literals(run):
    output = run("--explain").stderr
    assert re.search(r"w in 0\.\.98901: .*literals\n.* v in 9\.\.98910: a view of w\n", output)
    assert re.search(r" 100  x in 0\.\.99: .*\d+ (order|binary)", output)


def test_a_formula_that_is_refused_is_still_explained(run):
    done = run("--explain", "--max-clauses", 50)
    assert re.match(r"Clauses: about [\d,]+ before simplification, about", done.stderr)
    assert tables(done.stderr)[1]["int_times"][1] > 50


def test_a_refuted_model_has_no_clauses(run):
    text = "var 1..9: x; var 1..9: y; constraint int_lt(x, y); constraint int_lt(y, x);"
    done = run("--explain", text=text + "solve satisfy;")
    assert "none (refuted while compiling) after" in done.stderr and "--keep-paths" in done.stderr
    assert done.stdout == "=====UNSATISFIABLE=====\n"
