"""Seeded FlatZinc models of any size, written as MiniZinc writes them."""

from random import Random


def one_variable() -> str:
    """The least that has an answer."""
    return "var 1..3: x:: output_var;\nsolve  satisfy;\n"


def timetable(events: int) -> str:
    """Each event meets only the next few, so that the formula grows as the model does."""
    random = Random(0)
    variables = ["array [1..2] of int: minus = [1,-1];"]
    constraints = []
    for event in range(events):
        a, b, c, d = (f"slot_{(event + step) % events}" for step in range(4))
        early, late, cost = (f"{name}_{event}" for name in ("early", "late", "cost"))
        variables += [
            f"var 1..12: {a}:: output_var;",
            f"var bool: {early} ::var_is_introduced :: is_defined_var;",
            f"var bool: {late} ::var_is_introduced :: is_defined_var;",
            f"var 0..1: {cost} ::var_is_introduced :: is_defined_var;",
        ]
        gap, room = random.randint(1, 3), random.randint(20, 26)
        constraints += [
            f"int_lin_le_reif(minus,[{a},{b}],{-gap},{early}):: defines_var({early})",
            f"int_lin_le_reif(minus,[{b},{a}],{-gap},{late}):: defines_var({late})",
            f"bool_clause([{early},{late}],[])",
            f"bool2int({late},{cost}):: defines_var({cost})",
            f"int_ne({a},{c})",
            f"int_lin_le([1,1,1,3],[{a},{c},{d},{cost}],{room})",
        ]
    return _model(variables, constraints)


def weighted_sum(values: int) -> str:
    """One equation over twenty variables that have this many values each."""
    random = Random(0)
    names = [f"x_{index}" for index in range(20)]
    weights = [random.randint(1, 9) for _ in names]
    total = sum(weight * int(random.random() * values) for weight in weights)
    return _model(
        [f"var 0..{values - 1}: {name}:: output_var;" for name in names],
        [f"int_lin_eq([{','.join(map(str, weights))}],[{','.join(names)}],{total})"],
    )


def equations(count: int) -> str:
    """A chain in which each integer is one more than the last."""
    calls = [f"int_lin_eq([1,-1],[x_{i},x_{i + 1}],-1)" for i in range(count - 1)]
    return _model(_integers(count, count + 5), calls)


def distinct(count: int) -> str:
    """One `all_different` on wide integers."""
    names = ",".join(f"x_{i}" for i in range(count))
    return _model(_integers(count, 10_000), [f"bee_all_different([{names}])"])


def disequalities(count: int) -> str:
    """A path to colour with three colours."""
    return _model(_integers(count, 3), [f"int_ne(x_{i},x_{i + 1})" for i in range(count - 1)])


def _integers(count: int, values: int) -> list[str]:
    return [f"var 1..{values}: x_{i}:: output_var;" for i in range(count)]


def _model(variables: list[str], constraints: list[str]) -> str:
    items = [*variables, *(f"constraint {call};" for call in constraints), "solve  satisfy;"]
    return "\n".join(items) + "\n"
