"""Models that are symmetric, or nearly so: no false symmetry is found, and each orbit survives."""

from collections import Counter
from collections.abc import Callable, Sequence
from random import Random
from unittest.mock import Mock

from fzn_bee.compiler.request import Request
from fzn_bee.compiler.symmetry.automorphisms import Automorphisms
from fzn_bee.compiler.symmetry.breaking import Breaker
from fzn_bee.compiler.symmetry.graph import Graph
from fzn_bee.model.options import Options
from fzn_bee.model.records import Constraint, Model, domain_of
from fzn_bee.model.signatures import SIGNATURES, renumbered
from fzn_bee.search.state.compilation import compile_request
from fzn_bee.search.state.context import Context
from tests.fuzzing.brute_force import all_solutions
from tests.fuzzing.cases import SMALL, Case, tiny_case
from tests.fuzzing.kinds import Kind
from tests.fuzzing.printing import printed
from tests.fuzzing.shrinking import simpler_cases
from tests.lazy.models import Sheet

Values = tuple[int, ...]


def mirrored(seed: int | str, names: Sequence[str] = ()) -> Case:
    """Some variables get twins, and each constraint an image, which may be slightly wrong."""
    rng, model = Random(seed), tiny_case(seed, names, SMALL._replace(room=30)).model
    count, named = len(model.variables), [x for x, v in enumerate(model.variables) if v.name]
    twinned = [x for x in named if x != model.objective and rng.random() < 0.8]
    twins = {x: twin for twin, x in enumerate(twinned, count)}
    images = [renumbered(each, lambda x: twins.get(x, x)) for each in model.constraints]
    model = model._replace(
        variables=(*model.variables, *(model.variables[x] for x in twinned)),
        constraints=(*model.constraints, *(_disturbed(each, rng) for each in images)),
        search=(),
    )
    return Case(model, Options(encoding=rng.choice(("eager", "lazy"))))


def _disturbed(constraint: Constraint, rng: Random) -> Constraint:
    kinds, args = SIGNATURES[constraint.name], list(constraint.args)
    first, second = rng.randrange(len(args)), rng.randrange(len(args))
    if kinds[first] in "BIK" and rng.random() < 0.6:
        args[first] = tuple(rng.sample(args[first], len(args[first])))
    elif kinds[first] == kinds[second] and kinds[first] in "bi":
        args[first], args[second] = args[second], args[first]
    return constraint._replace(args=tuple(args))


def with_names(seed: int | str) -> Case:
    """Four integers in constraints that mostly treat their values as names."""
    rng, sheet = Random(seed), Sheet()

    def some() -> tuple[tuple[int, int], ...]:
        return domain_of(rng.sample(range(5), rng.randint(2, 3)))

    xs = [sheet.add(some() if rng.random() < 0.1 else ((1, 3),)) for _ in range(4)]
    bits = [sheet.add("bool") for _ in range(3)]
    for _ in range(rng.randint(1, 4)):
        x, y, z = rng.sample(xs, 3)
        y = sheet.add(rng.randint(0, 3)) if rng.random() < 0.3 else y
        bit, weights = rng.choice(bits), tuple(rng.choices((0, 1), k=3))
        places = tuple(rng.choices(bits, k=rng.randint(2, 4)))
        calls = [
            ("int_ne", x, y),
            ("int_eq_reif", x, y, bit),
            ("int_lin_ne", (1, -1), (x, y), rng.choice((0, 0, 1))),
            ("int_lin_eq_imp", (-1, 1), (x, y), 0, bit),
            ("set_in_reif", x, some(), bit),
            ("bee_all_different", (x, y, z)),
            ("bee_all_different_except", (x, y, z), some()),
            ("array_int_element", x, weights, bit),
            ("array_var_bool_element", x, places, bit),
            ("array_var_int_element", x, (y, z, z), rng.choice(xs)),
            ("bee_bin_packing_load", places, (x, y, z), weights, rng.choice((0, 1, 1))),
            ("bool_clause", places[:1], places[1:]),
        ]
        sheet.post(*rng.choice(calls))
    model = sheet.model(objective=rng.choice((None, None, bits[0], xs[0])))
    return Case(model, Options(encoding=rng.choice(("eager", "lazy"))))


def with_caps(seed: int | str) -> Case:
    """The same, where the objective is or bounds the greatest of most or all of the integers."""
    rng, (model, options, _) = Random(seed), with_names(seed)
    count, xs = len(model.variables), rng.sample(range(4), rng.choice((3, 4, 4, 4, 4)))
    domain = rng.choice((*[((0, 4),)] * 6, ((2, 4),), ((1, 1), (3, 4))))
    chained = [Constraint("bee_all_different_except", (tuple(range(4)), ((0, 4),)))]
    caps = rng.choice(
        (
            [Constraint("array_int_maximum", (count, tuple(xs)))],
            [Constraint("int_le", (x, count)) for x in xs],
            [Constraint("int_lin_le", ((-1, 1), (count, x), int(rng.random() < 0.1))) for x in xs],
        )
    )
    model = model._replace(
        variables=(*model.variables, model.variables[0]._replace(name="most", domain=domain)),
        constraints=(*model.constraints, *chained, *caps),
        objective=count,
        maximize=rng.random() < 0.1,
    )
    return Case(model, options)


def _mapping(graph: Graph, image: Sequence[int]) -> Callable[[Values], Values]:
    def mapped(solution: Values) -> Values:
        found = list(solution)
        for x, value in enumerate(solution):
            found[image[x]] = value
            if x in graph.names:
                values = {node: v for v, node in graph.names[image[x]].items()}
                found[image[x]] = values[image[graph.names[x][value]]]
        return tuple(found)

    return mapped


def _check_graph(model: Model, solutions: set[Values]) -> None:
    """On the declared domains, and with every node worth moving."""
    graph = Graph(model, [variable.domain for variable in model.variables])
    if graph.capped:
        return
    for image in Automorphisms(graph.colours, graph.edges, range(len(graph.colours))).generators():
        if image is not None:
            mapped = _mapping(graph, image.tolist())
            assert set(map(mapped, solutions)) == solutions, "false symmetry"
            assert all(model.cost(mapped(each)) == model.cost(each) for each in solutions)


def _judge_by_cost(model: Model, solutions: set[Values], kept: set[Values]) -> int:
    """Each way to group the four integers keeps a solution of its least cost, in some order."""

    def least(some: set[Values]) -> dict[Values, int]:
        ranked = sorted(some, key=model.cost, reverse=True)
        return {tuple(sorted(Counter(each[:4]).values())): model.cost(each) for each in ranked}

    assert least(kept) == least(solutions)
    return len(solutions - kept)


def judge(case: Case) -> int:
    """Returns how many solutions the clauses remove."""
    model, options, _ = case
    if not (solutions := set(all_solutions(model))):
        return 0
    _check_graph(model, solutions)
    compilation = compile_request(Context(model, options, Mock()), Request(model, options))
    formula, prover = compilation.formula, compilation.prover
    breaker, when, mappings = Breaker(formula, compilation.structure), formula.encoder.new(), []
    for image in breaker.search.generators():
        if image is not None:
            mappings.append(_mapping(breaker.graph, image.tolist()))
            for clause in breaker.clauses(image, when):
                prover.add(clause)

    def allowed(solution: Values, *assumed: int) -> bool:
        held = [literal for pair in enumerate(solution) for literal in formula.fixing(*pair)]
        return prover.ask([*assumed, *held], 10_000).found

    if breaker.graph.capped:
        return _judge_by_cost(model, solutions, {s for s in solutions if allowed(s, when)})
    removed = 0
    while mappings and solutions:
        orbit = [solutions.pop()]
        for solution in orbit:  # grows as it is read
            images = {mapped(solution) for mapped in mappings}.difference(orbit)
            assert images <= solutions, "false symmetry after simplification"
            solutions -= images
            orbit += images
        kept = sum(allowed(solution, when) for solution in orbit)
        assert kept, f"the clauses remove all of {orbit}"
        assert allowed(orbit[-1]), "the clauses bind without their literal"
        removed += len(orbit) - kept
    return removed


def either(seed: int | str) -> Case:
    return Random(seed).choice((mirrored, with_names, with_caps))(seed)


KIND = Kind(either, judge, 1, simpler_cases, printed)
