"""Compares the repair strategies on one wide choice with random grants.

    python benchmarks/repairs.py [--seeds N] [--plot docs/repairs.png]

Needs the `bench` extra. Each figure is a mean over the seeds, and times leave out reading files.
"""

import argparse
import random
import statistics
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import clingo

from xaclint.operations.automaton import Automaton
from xaclint.operations.bits import mask_of, members
from xaclint.operations.expression import Expression
from xaclint.operations.grid import Grid
from xaclint.repair.lower_bound import lower_bound
from xaclint.repair.minimum import SearchBudget, minimum, without_search
from xaclint.repair.naive import naive
from xaclint.repair.options import Options
from xaclint.repair.problem import Model, Problem
from xaclint.repair.setcover import setcover

WIDTHS = (5, 10, 15, 20, 30, 50, 100)
CLINGO_SECONDS = 10
# The definition of a repair, as one would first write it, under clingo's default settings.
PLAIN = """
{ keep(A,B) } :- allowed(A,B).
path(A,B) :- keep(A,B).
path(A,C) :- path(A,B), keep(B,C).
:- path(A,B), denied(A,B).
:- path(A,B), allowed(A,B), not keep(A,B), total.
:- path(A,A), marked(A).
#minimize { 1,A,B : allowed(A,B), not keep(A,B) }.
"""


class Outcome(NamedTuple):
    withdrawn: float
    bound: float
    proved: float
    seconds: float = 0


def random_problem(width: int, seed: int, *, total: bool) -> Problem:
    """Half of the replaces are allowed and 30% of the children marked. A partial policy denies a
    fifth of the other replaces."""
    chance = random.Random(f"{width} {seed}")
    grid = Grid([f"c{number}" for number in range(width)])
    automaton = Automaton(Expression("names", names=frozenset(grid.vertex)), grid)
    pairs = list(grid.pairs(automaton.pairs))
    allowed = grid.mask(pair for pair in pairs if chance.random() < 0.5)
    denied = grid.mask(pair for pair in pairs if total or chance.random() < 0.2) & ~allowed
    marked = mask_of(child for child in members(grid.children) if chance.random() < 0.3)
    return Problem((Model(automaton, marked),), allowed, denied, total)


def judged(problem: Problem, kept: int, bound: int = -1) -> Outcome:
    if not problem.is_repaired(kept):
        raise SystemExit("a strategy left a route open")
    withdrawn = (problem.allowed & ~kept).bit_count()
    return Outcome(withdrawn, bound, withdrawn == bound)


def exact(problem: Problem) -> Outcome:
    usual = Options()
    start = without_search(problem, lower_bound(problem))
    return judged(
        problem, *minimum(problem, start, SearchBudget(usual.effort), usual.justifications)
    )


def plain_clingo(problem: Problem) -> Outcome:
    facts = [f"allowed({a},{b})." for a, b in problem.grid.pairs(problem.allowed)]
    facts += [f"denied({a},{b})." for a, b in problem.grid.pairs(problem.denied)]
    facts += [f"marked({child})." for child in members(problem.marked)]
    control = clingo.Control(["--warn=none"])
    control.add("base", [], PLAIN + "".join(facts) + "total." * problem.total)
    control.ground([("base", [])])
    costs = [problem.allowed.bit_count()]
    with control.solve(on_model=lambda model: costs.append(sum(model.cost)), async_=True) as handle:
        finished = handle.wait(CLINGO_SECONDS)
        handle.cancel()
    return Outcome(costs[-1], -1, finished)


def covering(problem: Problem, most: int) -> Outcome:
    return judged(problem, setcover(problem, most))


METHODS: dict[str, Callable[[Problem], Outcome]] = {
    "naive": lambda problem: judged(problem, naive(problem)),
    **{f"setcover {most}": partial(covering, most=most) for most in (1, 4, 16)},
    "minimum": exact,
    "plain clingo": plain_clingo,
}
Results = dict[tuple[bool, int, str], Outcome]


def mean_outcome(method: Callable[[Problem], Outcome], problems: list[Problem]) -> Outcome:
    outcomes = []
    for problem in problems:
        start = time.perf_counter()
        outcomes.append(method(problem)._replace(seconds=time.perf_counter() - start))
    return Outcome(*map(statistics.mean, zip(*outcomes, strict=True)))


def plot(results: Results, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 6.5), layout="constrained")
    for total, (sizes, times) in zip((True, False), figure.subplots(2, 2).T, strict=True):
        best = [results[total, width, "minimum"] for width in WIDTHS]
        for name in METHODS:
            row = [results[total, width, name] for width in WIDTHS]
            ratios = [a.withdrawn / b.withdrawn for a, b in zip(row, best, strict=True)]
            sizes.plot(WIDTHS, ratios, marker="o", markersize=4, label=name)
            times.plot(WIDTHS, [each.seconds for each in row], marker="o", markersize=4)
        sizes.plot(WIDTHS, [b.bound / b.withdrawn for b in best], "k:", label="lower bound")
        sizes.set(title=f"{'Total' if total else 'Partial'} policies", ylabel="size, minimum = 1")
        times.set(yscale="log", ylabel="seconds", xlabel="children in the choice")
        for axes in (sizes, times):
            axes.set_xscale("log")
            axes.set_xticks(WIDTHS, map(str, WIDTHS))
            axes.minorticks_off()
            axes.grid(alpha=0.25)
    figure.legend(*sizes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    results: Results = {}
    print(f"| Policy | Width | {' | '.join(METHODS)} | Bound |\n{'| --- ' * (len(METHODS) + 3)}|")
    for total in (True, False):
        for width in WIDTHS:
            problems = [random_problem(width, seed, total=total) for seed in range(options.seeds)]
            cells = ["total" if total else "partial", str(width)]
            for name, method in METHODS.items():
                found = results[total, width, name] = mean_outcome(method, problems)
                cells.append(
                    f"{found.withdrawn:.0f}{'✓' * (found.proved == 1)} ({found.seconds:.2f})"
                )
            print(
                f"| {' | '.join(cells)} | {results[total, width, 'minimum'].bound:.0f} |",
                flush=True,
            )
    if options.plot:
        plot(results, options.plot)


if __name__ == "__main__":
    main()
