"""The exact problem, handed to clingo.

The program forbids only routes inside a slot and the routes that it is given. So its optimum is a
true lower bound, and it is the minimum once the analysis finds no other route in the answer.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import clingo

from xaclint.analysis import digraph
from xaclint.operations.bits import count, is_within, members, only, union
from xaclint.operations.grid import Pair, Pairs, Vertex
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
    optima: list[Pairs]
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
    models: list[Pairs] = []

    def record(model: clingo.Model) -> None:
        models.append(problem.grid.mask(map(_pair, model.symbols(shown=True))))

    result = control.solve(on_model=record)
    statistics = control.statistics
    bound = 0
    if result.exhausted and models:
        bound = problem.withdrawn(models[-1]).bit_count()
    elif not result.unsatisfiable:
        bound = int(max(statistics["summary"].get("lower") or [0]))
    best = [kept for kept in models if problem.withdrawn(kept).bit_count() == bound]
    spent = int(statistics["solving"]["solvers"]["conflicts"])
    return Answer(list(dict.fromkeys(best)), bound, spent)


def _pair(atom: clingo.Symbol) -> Pair:
    source, target = atom.arguments
    return Vertex(source.number), Vertex(target.number)


def program_size(problem: Problem) -> int:
    """Roughly how many constraints the solver would be given."""
    rows = problem.grid.rows(problem.allowed)
    size = 0
    for slot in problem.slots:
        steps = sum(map(count, digraph.restrict(rows, slot.vertices)))
        size += slot.vertices.bit_count() * steps
    return size


def _program(problem: Problem, routes: Sequence[Violation]) -> Iterator[str]:
    grid = problem.grid
    yield _CHOICE
    yield from (f"allowed({a},{b})." for a, b in grid.pairs(problem.allowed))
    yield from (f"locked({a},{b})." for a, b in grid.pairs(problem.locked))
    yield from _routes_in_slots(problem)
    for route in routes:
        steps_kept = ", ".join(f"keep({a},{b})" for a, b in route.steps)
        yield f":- {steps_kept}, not keep({route.goal.source},{route.goal.target})."


def _routes_in_slots(problem: Problem) -> Iterator[str]:
    decided = problem.allowed | problem.denied
    valid = union(model.automaton.pairs for model in problem.models)
    is_closed = problem.total and is_within(valid, decided)
    if is_closed:
        yield _CLOSED
    elif problem.total:
        yield _PATHS + _WITHDRAWN_IS_DENIED
    else:
        yield _PATHS
    allowed = problem.grid.rows(problem.allowed)
    denied = problem.grid.rows(problem.denied)
    for number, slot in enumerate(problem.slots):
        steps = digraph.restrict(allowed, slot.vertices)
        yield from (f"step({number},{a},{b})." for a, b in digraph.edges(steps))
        if is_closed:
            yield from (f"marked({number},{vertex})." for vertex in members(slot.marked))
            continue
        for source, reached in digraph.numbered(digraph.closure(steps)):
            forbidden = denied[source] | (slot.marked & only(source))
            for target in members(reached & ~forbidden):
                yield f"harmless({number},{source},{target})."
