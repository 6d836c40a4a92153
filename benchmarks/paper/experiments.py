"""Each experiment prints its table, with the paper's figures beside ours, and its targets."""

from collections.abc import Iterator
from statistics import fmean

from benchmarks.paper import bibd, dna, kakuro, published, quasigroups, vmtl
from benchmarks.paper.measure import (
    Report,
    WrongAnswerError,
    size_only,
    solve,
    solve_outside,
)
from benchmarks.paper.problem import Instance
from fzn_bee.model.options import Tuning

UNLIMITED = Tuning(portion_clauses=0, recover=False)
KAKURO_SIZE = 10
QUASIGROUP_SIZE = 25, 264


def variables_left(blocks: list[kakuro.Block], engine: str = "sat") -> list[tuple[int, int]]:
    """The cells and order bits that stay open under each portioning, and under the rules."""
    left = []
    for pairwise, simplify, portions in (
        (True, engine, "single"),
        (False, engine, "single"),
        (False, engine, "grouped"),
        (False, "rules", "single"),
    ):
        instance = kakuro.instance("Kakuro", blocks, pairwise=pairwise)
        options = {"simplify": simplify, "portions": portions, "tuning": UNLIMITED}
        solve(instance, None, **options)
        cnf = instance.model.compile(**options)
        bits = [
            {abs(cnf.at_most(cell, digit)) for digit in kakuro.DIGITS} - {1}
            for cell in instance.variables.values()
        ]
        left.append((sum(map(bool, bits)), len(set().union(*bits))))
    return left


def run_kakuro(report: Report) -> None:
    """Table 1."""
    columns = "at first", "Φ1", "Φ2", "Φ3", "rules"
    report.table("Kakuro: open cells / open bits", "seed", *columns)
    measured = []
    for seed in range(10 if report.everything else 3):
        blocks = kakuro.generate(KAKURO_SIZE, seed)
        cells = sum(len(block.cells) for block in blocks) // 2
        measured.append([(cells, 8 * cells), *variables_left(blocks)])
        report.row(seed, *(f"{cells} / {bits}" for cells, bits in measured[-1]))
    ours = [tuple(map(sum, zip(*column, strict=True))) for column in zip(*measured, strict=True)]
    theirs = list(zip(published.KAKURO_CELLS, published.KAKURO_BITS, strict=True))
    for name, totals in (("share", ours), ("paper's share", theirs)):
        shares = (
            f"{cells / totals[0][0]:.0%} / {bits / totals[0][1]:.0%}" for cells, bits in totals
        )
        report.row(name, *shares)
    counts = [kind for left in measured for kind in zip(*left, strict=True)]
    report.targets(
        [
            ("Φ3 ≤ Φ2 ≤ Φ1", all(three <= two <= one for _, one, two, three, _ in counts)),
            ("Φ2 leaves no more than the rules", all(c[2] <= c[4] for c in counts)),
        ]
    )


def run_quasigroups(report: Report) -> None:
    """Table 3."""
    forms = "dual", "order"
    columns = (f"{form} {what}" for form in forms for what in ("clauses", "variables", "seconds"))
    report.table("Quasigroup completion", "instance", *columns)
    for seed in range(10 if report.everything else 3):
        instance = quasigroups.instance(*QUASIGROUP_SIZE, seed)
        runs = [solve(instance, report.limit(180, 20), all_different=form) for form in forms]
        report.row(instance.name, *(cell for run in runs for cell in run[:3]))
    report.row("paper's mean", *(cell for form in published.QUASIGROUPS for cell in form))


def run_dna(report: Report) -> None:
    """Section 8.2."""
    report.table("DNA words", "instance", "answer", "clauses", "seconds", "paper's seconds")
    runs = {}
    for key, seconds in published.DNA_SECONDS.items():
        instance = dna.instance(*key)
        run = runs[key] = solve(instance, report.limit(300, 120))
        answer = None if run.seconds is None else "found" if run.answer else "refuted"
        report.row(instance.name, answer, run.clauses, run.seconds, seconds)
    code = dna.words(runs["t", 14].answer or [], runs["m", 8].answer or [])
    if not dna.is_code(code):
        raise WrongAnswerError(f"the parts do not combine into a code: {code}")
    clauses, most = runs["t", 14].clauses, published.DNA_CLAUSES
    report.targets(
        [
            ("all four are answered", all(run.seconds is not None for run in runs.values())),
            ("the parts combine into 112 valid words", len(code) == 112),
            (f"14 t-parts take at most {most:,} clauses", clauses is not None and clauses <= most),
        ]
    )


def run_vmtl(report: Report) -> None:
    """Table 4. Of K10 only k = 277 is solved; the full run compiles the other nineteen."""
    columns = "clauses", "variables", "seconds", "paper's SAT seconds"
    report.table("Vertex-magic total labellings", "instance", *columns)
    limit, targets = report.limit(300, 60), []
    for n, paper in published.VMTL_SECONDS.items():
        to_solve = {8: paper if report.everything else (143, 140, 137), 10: (277,)}[n]
        runs = {}
        for k in paper if report.everything else to_solve:
            instance = vmtl.instance(n, k)
            runs[k] = solve(instance, limit) if k in to_solve else size_only(instance)
            if k in to_solve:
                report.row(instance.name, *runs[k][:3], paper[k])
        mean, most = fmean(run.clauses or 0 for run in runs.values()), published.VMTL_CLAUSES[n]
        solved = sum(runs[k].seconds is not None for k in to_solve)
        targets += [
            (f"K{n}: the mean of {len(runs)} is {mean:,.0f} clauses, for {most:,}", mean <= most),
            (f"K{n}: {solved} of {len(to_solve)} solved in {limit:g} s", solved == len(to_solve)),
        ]
    report.targets(targets)


def run_bibd(report: Report) -> None:
    """Table 5. The selection leaves out the designs with over 100,000 clauses in the paper."""
    columns = "clauses", "variables", "seconds", "paper's clauses", "paper's seconds"
    report.table("Block designs", "[v, b, r, k, λ]", *columns)
    limit, solved = report.limit(180, 30), []
    for design, paper in published.BIBD.items():
        if report.everything or paper[0] <= 100_000:
            instance = bibd.instance(design)
            run = solve(instance, limit)
            report.row(instance.name, *run[:3], *paper)
            solved.append(run.seconds is not None)
    claim = f"{sum(solved)} of {len(solved)} solved in {limit:g} s, where one may be left"
    report.targets([(claim, solved.count(False) <= 1)])


def _samples(everything: bool) -> Iterator[Instance]:
    """Instances of every family, on which to compare ways of simplifying."""
    yield kakuro.instance("Kakuro 0", kakuro.generate(KAKURO_SIZE, 0))
    yield quasigroups.instance(*QUASIGROUP_SIZE, 0)
    yield dna.instance("t", 14)
    yield vmtl.instance(8, 143)
    yield bibd.instance(bibd.Design(15, 70, 14, 3, 2))
    yield bibd.instance(bibd.Design(21, 21, 5, 5, 1))
    if everything:
        yield dna.instance("m", 9)
        yield vmtl.instance(8, 141)
        yield bibd.instance(bibd.Design(19, 19, 9, 9, 4))
        yield bibd.instance(bibd.Design(25, 30, 6, 5, 1))


def run_simplification(report: Report) -> None:
    """What the rules and complete equi-propagation are worth, in size and in total time."""
    levels = "none", "rules", "sat"
    columns = (f"{level} {what}" for what in ("clauses", "seconds") for level in levels)
    report.table("Simplification", "instance", *columns)
    for instance in _samples(report.everything):
        runs = [solve(instance, report.limit(60, 15), simplify=level) for level in levels]
        report.row(instance.name, *(run.clauses for run in runs), *(run.seconds for run in runs))


def run_preprocessing(report: Report) -> None:
    """Tables 5, 7 and 8: a CNF preprocessor in place of the rules, and after them."""
    ways = {"rules": ("rules", False), "preprocessor": ("none", True), "both": ("rules", True)}
    columns = (f"{way} {what}" for what in ("clauses", "seconds") for way in ways)
    report.table("CNF preprocessing", "instance", *columns)
    for instance in _samples(report.everything):
        runs = [
            solve_outside(instance, report.limit(60, 15), simplify=level, preprocess=preprocess)
            for level, preprocess in ways.values()
        ]
        report.row(instance.name, *(run.clauses for run in runs), *(run.seconds for run in runs))


EXPERIMENTS = {
    "kakuro": run_kakuro,
    "quasigroups": run_quasigroups,
    "dna": run_dna,
    "vmtl": run_vmtl,
    "bibd": run_bibd,
    "simplification": run_simplification,
    "preprocessing": run_preprocessing,
}
