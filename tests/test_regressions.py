"""Cases that once got a wrong answer, a crash or a hang, as the fuzzer prints them."""

import pytest

from fzn_bee.model.options import Options, Tuning
from tests.fuzzing.cases import Case
from tests.fuzzing.oracles import judge
from tests.fuzzing.printing import model_of

HUGE = tuple((v, v) for v in (-2004164428226019803, 2, 4194305, 857292766289622204))

CASES = {
    "an objective that is a literal of another integer": Case(
        model_of(
            [((1, 3),), 1, "bool", ((-1, -1), (1, 1)), ((0, 1),), ((0, 2),)],
            [
                ("int_eq_reif", 0, 1, 2),
                ("bool2int", 2, 4),
                ("int_lin_eq", (-1, 1, -1), (3, 4, 5), 0),
            ],
            objective=4,
            outputs=(),
        )
    ),
    "an objective with a hole, in a wider integer's definition": Case(
        model_of(
            [((0, 1), (3, 3)), ((0, 2),), ((1, 9),)],
            [("int_lin_eq", (1, 1, -1), (0, 1, 2), -1)],
            objective=0,
            maximize=True,
        ),
        Options(),
    ),
    "an element whose result is its index": Case(
        model_of([((1, 3),), 1], [("array_var_int_element", 0, (1, 1, 1), 0)])
    ),
    "a maximum whose result is a view of an input": Case(
        model_of(
            [((0, 9),), ((3, 9),), ((3, 15),)],
            [("int_lin_eq", (2, -1), (1, 2), 3), ("array_int_maximum", 1, (0, 2))],
        ),
        Options(solutions=None),
    ),
    "neighbourhoods with no decision to free": Case(
        model_of(
            ["bool"] * 9 + [((0, 6),), ((10, 16),)],
            [
                ("int_lin_eq", (1, -1), (9, 10), -10),
                ("int_lin_eq", (*[-1] * 10, 1), tuple(range(11)), 1),
            ],
            objective=10,
            maximize=True,
            outputs=(),
        ),
        Options(without=frozenset({"cores"})),
    ),
    **{
        f"{name} of a few huge values by {divisor}": Case(
            model_of(
                [HUGE, HUGE, ((-(2**62), 2**62),)],
                [(name, 0, index, 2)],
                objective=2,
                maximize=True,
            )
        )
        for name in ("int_div", "int_mod")
        for index, divisor in enumerate(("themselves", "others"))
    },
    "remainders of huge values that lie close together": Case(
        model_of(
            [
                ((-995151460402364795, -995151460402364793),),
                tuple((v, v) for v in (-995151460402364796, -995151460402364794, 33554432)),
                ((-995151460402364795, 0),),
            ],
            [("int_mod", 0, 1, 2)],
        ),
        Options(solutions=None),
    ),
    **{
        f"a huge base that is its own power, by exponents {exponents}": Case(
            model_of(
                [((1178660097896364511, 1178660097896364512),), exponents, ((2**60, 2**63 - 1),)],
                [("int_pow", 0, 1, 2), ("int_pow", 0, 1, 0)],
            ),
            Options(simplify="none", solutions=None),
        )
        for exponents in (((1, 1), (3, 3)), ((2**61, 2**61 + 4),), ((1, 70),))
    },
    **{
        f"powers up to {limit}, with tables of {values} values": Case(
            model_of(
                [((-70, 70),), ((-1, 7),), ((-limit, -limit // 3), (limit // 3, limit))],
                [("int_pow", 0, 1, 2)],
            ),
            Options(solutions=None, tuning=Tuning(order_values=values)),
        )
        for limit in (4095, 4096, 65**3, 66**5)
        for values in (0, 5000)
    },
    "a propagator's integer that has only direct literals": Case(
        model_of(
            [((1, 7),), ((1, 5),), 15],
            [
                ("array_int_element", 1, (1, 14, 3, 15, 8), 2),
                ("int_lin_eq", (2, -1), (0, 1), 2),
            ],
        ),
        Options(solutions=None, simplify="none", encoding="lazy", tuning=Tuning(lazy_values=4)),
    ),
    "an objective whose terms cancel": Case(
        model_of(
            [((0, 5),), ((0, 5),), ((0, 10),), ((-10, 10),)],
            [
                ("int_lin_eq", (1, 1, -1), (0, 1, 2), 0),
                ("int_lin_eq", (-1, -1, 1, -1), (0, 1, 2, 3), 0),
            ],
            objective=3,
            defines={0: 2, 1: 3},
        )
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_a_mended_fault_stays_mended(name: str) -> None:
    judge(CASES[name])
