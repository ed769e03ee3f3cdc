"""The exact problem, handed to clingo.

The program forbids only routes inside a slot and the routes that it is given. So its optimum is a
true lower bound, and it is the minimum once the analysis finds no other route in the answer.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import clingo

from xaclint.bits import members
from xaclint.repair.problem import Problem, Violation

_CHOICE = """
{ keep(A,B) } :- allowed(A,B).
:- locked(A,B), not keep(A,B).
#minimize { 1,A,B : allowed(A,B), not keep(A,B) }.
#show keep/2.
#defined locked/2. #defined marked/2. #defined denied/2.
"""
# When every pair that is not kept is denied, two-step routes are all that need forbidding.
_CLOSED = """
:- keep(A,B), keep(B,C), A != C, slot(S,A), slot(S,B), slot(S,C), not keep(A,C).
:- keep(A,B), keep(B,A), marked(S,A), slot(S,B).
"""
# A path is a free choice that steps force, which spares the solver any check for loops.
_PATHS = """
can(S,A,B) :- allowed(A,B), slot(S,A), slot(S,B).
can(S,A,C) :- can(S,A,B), allowed(B,C), slot(S,C).
{ path(S,A,B) } :- can(S,A,B), not denied(A,B).
:- keep(A,B), slot(S,A), slot(S,B), not path(S,A,B).
:- path(S,A,B), keep(B,C), slot(S,C), not path(S,A,C).
:- path(S,A,A), marked(S,A).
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
    for number, (slot, marked) in enumerate(problem.slots):
        yield from (f"slot({number},{vertex})." for vertex in members(slot))
        yield from (f"marked({number},{vertex})." for vertex in members(marked))
    decided = problem.allowed | problem.denied
    if problem.total and all(each.pairs | decided == decided for each, _ in problem.models):
        yield _CLOSED
    else:
        yield _PATHS + _WITHDRAWN_IS_DENIED * problem.total
        yield from (f"denied({a},{b})." for a, b in grid.pairs(problem.denied))
    for (source, target), steps, _ in routes:
        kept = ", ".join(f"keep({a},{b})" for a, b in steps)
        yield f":- {kept}, not keep({source},{target})."
