"""`--core` and `--explain` speak in the model's own names."""

import pytest

from fzn_bee.model.paths import Frame, Source

ROTA = """\
enum SHIFT = {Early, % not Night, yet
              Late, Off};
int: n; int: m; set of int: WHO = 1..n; set of int: DAY = 1..m;
array[WHO, DAY] of var SHIFT: x;
array[SHIFT] of var 0..400: load;
array[0..1] of var 1..3: k;
var SHIFT: boss;
constraint :: "cover" forall(d in DAY, s in Early..Late)(exists(w in WHO)(x[w,d] = s));
constraint :: "leave" forall(w in WHO, d in DAY where d = 2)(x[w,d] != Late \\/ k[0] > load[Off]);
constraint :: "busy" load[Off] >= k[0] + k[1] \\/ boss = Off;
constraint :: "present" boss != Off;
constraint forall(s in SHIFT)(abs(load[s] * k[1] - 7) < 9000);
output ["none"];
"""


@pytest.fixture(scope="module")
def report(command, tmp_path_factory):
    (file := tmp_path_factory.mktemp("rota") / "rota.mzn").write_text(ROTA)
    flags = "--solver", "bee", "-g", "--keep-paths", "--core", "--explain", "-D", "n=3;m=3"
    return command("minizinc", *flags, file).stderr


@pytest.mark.parametrize(
    "words",
    [
        "'cover' at rota.mzn:8, for d=2, s=Late\n",
        "x[2,2] in {Early, Late, Off}",
        "boss in {Early, Late, Off}",
        "load[Off] in 0..400",
        "k[0] in 1..3",
        "load[s] * k[1] (s=Early) (from rota.mzn:12) in",
    ],
)
def test_a_report_has_the_model_s_own_names(report, words):
    assert "INTRODUCED" not in report
    assert words in report


def test_without_the_source_the_paths_still_give_the_array(command, tmp_path):
    (tmp_path / "m.fzn").write_text(
        'var 1..3: X_INTRODUCED_0_ :: mzn_path("gone.mzn|2|31|2|31|id|x;|0|0|0|0|il|4;");\n'
        'constraint int_le(9, X_INTRODUCED_0_) :: mzn_path("gone.mzn|3|1|3|9|ac;'
        'gone.mzn|3|2|3|2|i=2;");\nsolve satisfy;\n'
    )
    report = command("fzn-bee", "--core", tmp_path / "m.fzn").stderr
    assert "gone.mzn:3, for i=2\n" in report
    assert "array1d(x)[5] in 1..3" in report


@pytest.mark.parametrize(
    ("generator", "value"),
    [
        ("s in S)", "b"),
        ("s, t in b..c where", "b"),
        ("s in {b, c},", "b"),
        ("s in SOME]", "b"),
        ("s in 1..3)", "2"),
        ("s in 1..card(S))", "2"),
        ("s in a..c diff OTHER)", "2"),
        ("t in S)", "2"),
    ],
)
def test_only_a_plain_enum_names_a_loop_s_value(generator, value):
    text = Source(f"enum S = {{a, b, c}}; set of S: SOME = a..b; /*enum S = {{z}};*/\n{generator}")
    assert text.value(text.loop_set(Frame("", (2, 1), (2, 1), "s=2")), 2) == value
