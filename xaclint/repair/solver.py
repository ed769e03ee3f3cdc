"""The exact problem, handed to clingo.

The program forbids only routes inside a slot and the routes that it is given. So its optimum is a
true lower bound, and it is the minimum once the analysis finds no other route in the answer.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import clingo

from xaclint.analysis import graph
from xaclint.operations.bits import members
from xaclint.repair.problem import Problem, Violation

_CHOICE = """
{ keep(A,B) } :- allowed(A,B).
:- locked(A,B), not keep(A,B).
#minimize { 1,A,B : allowed(A,B), not keep(A,B) }.
#show keep/2.
"""
# When every pair that is not kept is denied, two-step routes are all that need forbidding.
_CLOSED = """
:- step(S,A,B), step(S,B,C), A != C, keep(A,B), keep(B,C), not keep(A,C).
:- step(S,A,B), marked(S,A), keep(A,B), keep(B,A).
"""
# A path is a free choice that steps force, which spares the solver any check for loops.
_PATHS = """
{ path(S,A,B) } :- harmless(S,A,B).
:- step(S,A,B), keep(A,B), not path(S,A,B).
:- path(S,A,B), step(S,B,C), keep(B,C), not path(S,A,C).
"""
_WITHDRAWN_IS_DENIED = ":- path(S,A,B), allowed(A,B), not keep(A,B).\n"


class Answer(NamedTuple):
    optima: list[int]
    """Optimal sets of pairs to keep. None at all when the conflicts ran out."""
    lower_bound: int
    conflicts: int


def solve(problem: Problem, routes: Sequence[Violation], conflicts: int, optima: int = 1) -> Answer:
    options = [
        "--opt-strategy=usc,oll,disjoint",
        f"--solve-limit={max(conflicts, 1)}",
        "--warn=none",
    ]
    if optima > 1:
        options += ["--opt-mode=optN", "--project", f"--models={optima}"]
    control = clingo.Control(options)
    control.add("base", [], "".join(_program(problem, routes)))
    control.ground([("base", [])])
    models: list[int] = []

    def record(model: clingo.Model) -> None:
        pairs = ((s.arguments[0].number, s.arguments[1].number) for s in model.symbols(shown=True))
        models.append(problem.grid.mask(pairs))

    result = control.solve(on_model=record)
    statistics = control.statistics
    spent = int(statistics["solving"]["solvers"]["conflicts"])
    bound = int(max(statistics["summary"].get("lower") or [0])) if not result.unsatisfiable else 0
    if result.exhausted and models:
        bound = (problem.allowed & ~models[-1]).bit_count()
    best = [kept for kept in models if (problem.allowed & ~kept).bit_count() == bound]
    return Answer(list(dict.fromkeys(best)), bound, spent)


def program_size(problem: Problem) -> int:
    """Roughly how many constraints the solver would be given."""
    rows = problem.grid.rows(problem.allowed)
    return sum(
        slot.bit_count() * sum((rows[vertex] & slot).bit_count() for vertex in members(slot))
        for slot, _ in problem.slots
    )


def _program(problem: Problem, routes: Sequence[Violation]) -> Iterator[str]:
    grid = problem.grid
    yield _CHOICE
    yield from (f"allowed({a},{b})." for a, b in grid.pairs(problem.allowed))
    yield from (f"locked({a},{b})." for a, b in grid.pairs(problem.locked))
    decided = problem.allowed | problem.denied
    closed = problem.total and all(each.pairs | decided == decided for each, _ in problem.models)
    yield _CLOSED if closed else _PATHS + _WITHDRAWN_IS_DENIED * problem.total
    allowed, denied = grid.rows(problem.allowed), grid.rows(problem.denied)
    for number, (slot, marked) in enumerate(problem.slots):
        steps = graph.restrict(allowed, slot)
        yield from (f"step({number},{a},{b})." for a, b in graph.edges(steps))
        if closed:
            yield from (f"marked({number},{vertex})." for vertex in members(marked))
            continue
        reach = graph.closure(steps)
        harmless = [row & ~(denied[v] | marked & 1 << v) for v, row in enumerate(reach)]
        yield from (f"harmless({number},{a},{b})." for a, b in graph.edges(harmless))
    for (source, target), route, _ in routes:
        kept = ", ".join(f"keep({a},{b})" for a, b in route)
        yield f":- {kept}, not keep({source},{target})."
