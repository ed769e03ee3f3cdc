"""The smallest repair, with a proof when the effort suffices and a lower bound when it does not."""

from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from xaclint.repair.greedy import Greedy
from xaclint.repair.lower_bound import lower_bound
from xaclint.repair.problem import Problem, Violation, reluctance
from xaclint.repair.setcover import setcover

_CONFLICTS = 5_000
_ROUND_CONFLICTS = 50
_ROUTES_A_ROUND = 200
_MOST_GRANTS_TO_VARY = 60


class Effort:
    """What is left for all the elements of a policy together."""

    def __init__(self, units: int):
        self.units = units
        self.conflicts = 2 * _CONFLICTS * units
        self.program_size = 150_000 * units
        self.improvement_steps = 600_000 * units


class Solution(NamedTuple):
    kept: int
    lower_bound: int


@lru_cache(maxsize=4096)
def estimate(problem: Problem) -> Solution:
    """The best that can be had without search."""
    bound = lower_bound(problem)
    kept = problem.finish(Greedy(problem).first())
    if _withdrawn(problem, kept) > bound:
        other = problem.finish(Greedy(problem, backwards=True).first())
        kept = max(kept, other, key=int.bit_count)
    return Solution(kept, bound)


def minimum(problem: Problem, effort: Effort, justifications: int) -> Solution:
    kept, bound = estimate(problem)
    if _withdrawn(problem, kept) > bound and effort.conflicts > 0:
        kept, bound = _solve(problem, Solution(kept, bound), effort)
    if _withdrawn(problem, kept) > bound:
        kept = max(kept, setcover(problem, justifications), key=int.bit_count)
        steps = problem.grid.size**2
        rounds = min(effort.improvement_steps // 2 // steps, 300 * effort.units)
        effort.improvement_steps -= rounds * steps
        for backwards in (False, True):
            improved = Greedy(problem, backwards=backwards).improve(kept, rounds)
            kept = max(kept, problem.finish(improved), key=int.bit_count)
    return Solution(kept, bound)


def alternatives(problem: Problem, kept: int) -> list[int]:
    """`kept` and other repairs of its size, those that give up the fewest inserts first."""
    from xaclint.repair.solver import solve

    found = [kept, *(Greedy(problem, backwards=way).first() for way in (False, True))]
    if problem.allowed.bit_count() <= _MOST_GRANTS_TO_VARY:
        found += solve(problem, (), _CONFLICTS, optima=32).optima
    equal = [each for each in dict.fromkeys(found) if each.bit_count() == kept.bit_count()]

    def loss(each: int) -> int:
        return sum(map(reluctance, problem.grid.pairs(problem.allowed & ~each)))

    return sorted(filter(problem.is_repaired, equal), key=loss)


def _withdrawn(problem: Problem, kept: int) -> int:
    return (problem.allowed & ~kept).bit_count()


def _solve(problem: Problem, best: Solution, effort: Effort) -> Solution:
    """Solves, and again with each route across slots that the answer still holds."""
    from xaclint.repair.solver import program_size, solve

    kept, bound = best
    size = program_size(problem)
    routes: list[Violation] = []
    # One element may take half, so that a hard one leaves something for the rest.
    reserve = effort.conflicts // 2
    while effort.conflicts > reserve and size <= effort.program_size:
        answer = solve(problem, routes, effort.conflicts - reserve)
        effort.conflicts -= answer.conflicts + _ROUND_CONFLICTS * bool(routes)
        effort.program_size -= size
        # A route that is only in doubt must be closed too, but proves nothing.
        if all(route.proved for route in routes):
            bound = max(bound, answer.lower_bound)
        if not answer.optima or answer.lower_bound >= _withdrawn(problem, kept):
            break
        found = list(islice(problem.violations(answer.optima[0]), _ROUTES_A_ROUND))
        if not found:
            return Solution(answer.optima[0], bound)
        routes += [route for route in found if route.proved] or found
    return Solution(kept, bound)
