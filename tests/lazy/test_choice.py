"""Which formula the compiler chooses, with and without the compiled propagators."""

from itertools import combinations
from pathlib import Path
from random import Random

import pytest

import fzn_bee
from fzn_bee.cli import doctor
from fzn_bee.compiler.pipeline import compile_model
from fzn_bee.compiler.request import Request
from fzn_bee.lazy import kernel
from fzn_bee.lazy.bridge import Bridge
from fzn_bee.model.options import Options, Tuning
from fzn_bee.sat import mixed
from fzn_bee.search.driver import UNCOMPILED
from fzn_bee.search.events import Caution, Solution, Status
from tests.fuzzing.printing import model_of
from tests.lazy.models import job_shop, optimum
from tests.search.harness import compiled, searched
from tests.search.models import assignment

WIDE, NARROW = job_shop(0, 4, 9999), job_shop(0, 4, 3)


def lazy_templates(model, **options):
    return Request(model, Options(**options)).blueprint().lazy


@pytest.mark.parametrize(
    ("model", "options", "lazy"),
    [
        (WIDE, {}, True),
        (NARROW, {}, False),
        (assignment(8), {}, False),
        (WIDE, {"encoding": "eager"}, False),
        (NARROW, {"encoding": "lazy"}, True),
        (WIDE, {"engine": "kissat"}, False),
        (WIDE, {"engine": "cryptominisat", "encoding": "lazy"}, False),
        (WIDE, {"max_clauses": 10**9}, True),
        (WIDE, {"max_clauses": 5000}, False),
        (WIDE, {"max_clauses": 5000, "encoding": "lazy"}, True),
    ],
)
def test_propagators_take_wide_integers_unless_an_option_forbids_it(model, options, lazy):
    assert (lazy_templates(model, **options) is not None) == lazy


def test_many_comparisons_of_middling_integers_go_to_propagators():
    count = 60
    pairs = list(combinations(range(count), 2))
    model = model_of(
        [((1, 60),)] * count + ["bool"] * len(pairs),
        [("int_le_reif", x, y, count + i) for i, (x, y) in enumerate(pairs)]
        + [("array_bool_xor", range(count, count + len(pairs)))],
    )
    assert {each.source for each in lazy_templates(model)} == {*range(len(pairs))}


@pytest.mark.parametrize(("terms", "lazy"), [(100, False), (1500, True)])
def test_a_very_large_objective_goes_to_a_propagator(terms, lazy):
    weights = Random(0).choices(range(1, 1000), k=terms)
    model = model_of(
        [((0, 1),)] * terms + [((0, sum(weights)),)],
        [("int_lin_eq", (*weights, -1), range(terms + 1), 0)],
        objective=terms,
        defines={0: terms},
    )
    assert (lazy_templates(model) is not None) == lazy


@pytest.mark.parametrize(("weights", "lazy"), [(range(1, 2), False), (range(20, 60), True)])
def test_a_small_formula_is_mixed_if_its_cost_would_be_in_digits(weights, lazy):
    count, random = 16, Random(0)
    gaps = [("int_lin_le", (1, -1), (i, j), 40) for i, j in combinations(range(count), 2)]
    factors = [random.choice(weights) for _ in range(count)]
    model = model_of(
        [((0, 150),)] * count + [((0, 150 * sum(factors)),)],
        [*gaps, ("int_lin_eq", (*factors, -1), range(count + 1), 0)],
        objective=count,
        defines={len(gaps): count},
    )
    blueprint = Request(model, Options()).blueprint()
    assert (blueprint.lazy is not None, blueprint.rival) == (lazy, None)


def test_narrow_constraints_stay_clauses_in_a_mixed_formula():
    count = len(WIDE.variables)
    small = model_of([((0, 5),)] * 3, [("int_lin_le", (1, 2, 3), range(count, count + 3), 14)])
    model = WIDE._replace(
        variables=WIDE.variables + small.variables, constraints=WIDE.constraints + small.constraints
    )
    assert {each.source for each in lazy_templates(model)} == {*range(len(WIDE.constraints))}
    assert len(WIDE.constraints) in {t.source for t in lazy_templates(model, encoding="lazy")}


def test_a_compiled_model_is_clauses_alone():
    assert compile_model(WIDE, Options(encoding="lazy")).theory is None


@pytest.fixture
def uncompiled(monkeypatch):
    monkeypatch.setattr(kernel, "COMPILED", False)
    monkeypatch.setattr(mixed, "Bridge", Bridge)


@pytest.mark.usefixtures("uncompiled")
def test_uncompiled_the_choice_is_eager_with_a_warning_where_that_is_a_loss():
    for model, cautions in (WIDE, [Caution(UNCOMPILED)]), (NARROW, []):
        compilation = compiled(model)
        assert not compilation.mixed and compilation.rival is None
        assert compilation.context.link.of(Caution) == cautions


@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize("ergo", [True, False])
def test_uncompiled_propagators_run_when_asked_for_with_one_warning(ergo):
    model = job_shop(1, 3)
    without = frozenset({"backtracking", "local-search"})
    status, log = searched(model, encoding="lazy", tuning=Tuning(ergo=ergo), without=without)
    assert (status, log.of(Solution)[-1].objective) == (Status.COMPLETE, optimum(model))
    assert log.of(Caution) == [Caution(UNCOMPILED)]


def test_the_doctor_has_a_row_for_every_kernel():
    root = Path(fzn_bee.__file__).parent
    kernels = {".".join(p.relative_to(root).with_suffix("").parts) for p in root.rglob("kernel.py")}
    assert "lazy.kernel" in kernels
    assert kernels <= {module for module, *_ in doctor._COMPILED}


def test_the_doctor_says_what_an_uncompiled_part_loses(monkeypatch):
    parts = [("lazy.kernel", "one", "a"), ("lazy.bridge", "another", "all is slow")]
    monkeypatch.setattr(doctor, "_COMPILED", parts)
    built, plain = doctor.compiled_parts()
    assert built == ("ok", "one is compiled", "")
    assert plain[:2] == ("absent", "another is not compiled, so all is slow")
    assert "C compiler" in plain.remedy
