"""The smallest repair, with a proof when the effort suffices and a lower bound when it does not."""

from itertools import islice
from typing import NamedTuple

from xaclint.operations.bits import count
from xaclint.operations.grid import Pairs
from xaclint.repair.greedy import Greedy
from xaclint.repair.problem import Problem, Violation, reluctance
from xaclint.repair.setcover import setcover

_CONFLICTS = 5_000
_ROUND_CONFLICTS = 50
_ROUTES_A_ROUND = 200
_MOST_GRANTS_TO_VARY = 60
_MOST_OPTIMA = 32


class SearchBudget:
    """What is left of `--effort` for all the elements of a policy together."""

    def __init__(self, effort: int):
        self.conflicts = 2 * _CONFLICTS * effort
        self.program_size = 150_000 * effort
        self.improvement_work = 600_000 * effort
        self.rounds_an_element = 300 * effort


class Solution(NamedTuple):
    kept: Pairs
    lower_bound: int
    """The fewest pairs that any repair withdraws."""


def without_search(problem: Problem, bound: int) -> Solution:
    """The better of the two greedy repairs."""
    solution = Solution(problem.finish(Greedy(problem).first()), bound)
    if is_proved(problem, solution):
        return solution
    other = problem.finish(Greedy(problem, backwards=True).first())
    return Solution(max(solution.kept, other, key=count), bound)


def minimum(
    problem: Problem, start: Solution, budget: SearchBudget, justifications: int
) -> Solution:
    """Improves a solution until it meets its lower bound, or the budget is spent."""
    best = start
    if not is_proved(problem, best) and budget.conflicts > 0:
        best = _by_solver(problem, best, budget)
    if is_proved(problem, best):
        return best
    kept = max(best.kept, setcover(problem, justifications), key=count)
    work_a_round = problem.grid.size**2
    rounds = min(budget.improvement_work // 2 // work_a_round, budget.rounds_an_element)
    budget.improvement_work -= rounds * work_a_round
    for backwards in (False, True):
        improved = Greedy(problem, backwards=backwards).improve(kept, rounds)
        kept = max(kept, problem.finish(improved), key=count)
    return Solution(kept, best.lower_bound)


def alternatives(problem: Problem, kept: Pairs) -> list[Pairs]:
    """`kept` and other repairs of its size, those that give up the fewest inserts first."""
    from xaclint.repair.solver import solve

    found = [kept, Greedy(problem).first(), Greedy(problem, backwards=True).first()]
    if problem.allowed.bit_count() <= _MOST_GRANTS_TO_VARY:
        found += solve(problem, (), _CONFLICTS, _MOST_OPTIMA).optima
    equal = [each for each in dict.fromkeys(found) if each.bit_count() == kept.bit_count()]

    def loss(each: Pairs) -> int:
        return sum(map(reluctance, problem.grid.pairs(problem.withdrawn(each))))

    return sorted(filter(problem.is_repaired, equal), key=loss)


def is_proved(problem: Problem, solution: Solution) -> bool:
    return problem.withdrawn(solution.kept).bit_count() <= solution.lower_bound


def _by_solver(problem: Problem, best: Solution, budget: SearchBudget) -> Solution:
    """Solves, and again with each route across slots that the answer still holds."""
    from xaclint.repair.solver import program_size, solve

    bound = best.lower_bound
    size = program_size(problem)
    routes: list[Violation] = []
    # One element may take half, so that a hard one leaves something for the rest.
    reserve = budget.conflicts // 2
    while budget.conflicts > reserve and size <= budget.program_size:
        answer = solve(problem, routes, budget.conflicts - reserve)
        budget.conflicts -= answer.conflicts
        if routes:
            budget.conflicts -= _ROUND_CONFLICTS
        budget.program_size -= size
        # A route that is only in doubt must be closed too, but proves nothing.
        if all(route.proved for route in routes):
            bound = max(bound, answer.lower_bound)
        if not answer.optima or is_proved(problem, Solution(best.kept, answer.lower_bound)):
            break
        still_open = list(islice(problem.violations(answer.optima[0]), _ROUTES_A_ROUND))
        if not still_open:
            return Solution(answer.optima[0], bound)
        proved = [route for route in still_open if route.proved]
        routes += proved or still_open
    return Solution(best.kept, bound)
