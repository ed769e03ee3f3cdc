"""Withdraws every way to remove whatever can hold something denied.

That is more than the minimum, but it is regular, so a few rules say it for any schema.
"""

from xaclint.operations.grid import NO_CHILD
from xaclint.repair.problem import Problem


def seal(problem: Problem) -> Problem:
    """What is left to repair once marked children stay where they are: chains, if anything."""
    grid = problem.grid
    removals = grid.rectangle(problem.marked, grid.children | 1 << NO_CHILD)
    kept = problem.allowed & ~(removals & ~problem.locked)
    return problem._replace(allowed=kept, denied=problem.denied_after(kept))
