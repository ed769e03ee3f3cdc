"""Withdraws every way to remove whatever can hold something denied.

That is more than the minimum, but it is regular, so a few rules say it for any schema.
"""

from xaclint.repair.problem import Problem


def seal(problem: Problem) -> Problem:
    """What is left to repair once marked children stay where they are: chains, if anything."""
    removals = problem.grid.moving(problem.marked, brings=False)
    withdrawn = removals & ~problem.locked
    kept = problem.allowed & ~withdrawn
    return problem._replace(allowed=kept, denied=problem.denied_after(kept))
