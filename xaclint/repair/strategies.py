"""Runs a strategy on each place that has a finding."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Literal, NamedTuple

from xaclint.analysis.consistency import Analysis
from xaclint.operations.grid import Pairs
from xaclint.operations.names import Place
from xaclint.operations.sets import Operations, subtract, unite
from xaclint.operations.table import OperationMask
from xaclint.policy.permissions import Permissions
from xaclint.repair.locks import check_locks
from xaclint.repair.lower_bound import lower_bound
from xaclint.repair.minimum import SearchBudget, Solution, minimum, without_search
from xaclint.repair.naive import naive
from xaclint.repair.options import Options
from xaclint.repair.problem import Problem, problems
from xaclint.repair.seal import seal
from xaclint.repair.setcover import setcover
from xaclint.repair.tolerance import Tolerance

Method = Literal["minimum", "seal", "setcover", "naive", "greedy"]
"""A way to withdraw. `greedy` is no strategy of its own, but the start of `minimum`."""


class Withdrawal(NamedTuple):
    operations: Operations
    lower_bound: int
    problems: Mapping[Place, Problem]
    """The problems that were solved. Empty if there had to be several rounds."""


class Withdrawer:
    """Finds the grants to withdraw from one policy. Methods that are tried in turn share work."""

    def __init__(
        self, permissions: Permissions, analysis: Analysis, accepted: Tolerance, options: Options
    ):
        self._permissions = permissions
        self._analysis = analysis
        self._accepted = accepted
        self._options = options
        # Many places have the very same problem.
        self._lower_bound = cache(lower_bound)
        self._greedy = cache(lambda problem: without_search(problem, self._lower_bound(problem)))

    def withdraw(self, method: Method) -> Withdrawal:
        """Raises `InputError` when rules marked `keep` leave no repair."""
        budget = SearchBudget(self._options.effort)
        solve = cache(lambda problem: self._solve(problem, method, budget))
        analysis = self._analysis
        total = latest = self._round(analysis, method, solve)
        while latest.operations and not self._one_round_is_enough():
            analysis = self._after(analysis, latest.operations)
            latest = self._round(analysis, method, solve)
            if latest.operations:
                operations = unite([total.operations, latest.operations])
                total = Withdrawal(operations, total.lower_bound, {})
        return total

    def _one_round_is_enough(self) -> bool:
        """Whether a withdrawal is sure to open no route elsewhere.

        In a total policy what is withdrawn becomes denied, and marks its type. A type with a
        finding was marked already, unless that finding's operations are accepted, or it only
        shares its place with the type that has the finding.
        """
        graph = self._analysis.graph
        return len(graph.types) == len(graph.types_at) and not self._accepted.rebuilt

    def _after(self, analysis: Analysis, withdrawn: Operations) -> Analysis:
        denied = analysis.denied
        if self._permissions.total:
            denied = unite([denied, withdrawn])
        return Analysis(analysis.graph, subtract(analysis.allowed, withdrawn), denied)

    def _round(
        self, analysis: Analysis, method: Method, solve: Callable[[Problem], Solution]
    ) -> Withdrawal:
        permissions = self._permissions
        found = problems(
            analysis, self._accepted, total=permissions.total, locked=permissions.locked
        )
        check_locks(permissions, analysis, found)
        withdrawn = {}
        bound = 0
        # The small ones go first, so that the large cannot take all of the effort.
        places = sorted(found, key=lambda place: found[place].allowed.bit_count())
        for number, place in enumerate(places, 1):
            self._options.progress(f"{method}: {place.name} ({number} of {len(found)})")
            solution = solve(found[place])
            bound += solution.lower_bound
            if pairs := found[place].withdrawn(solution.kept):
                withdrawn[place] = OperationMask(pairs)
        return Withdrawal(withdrawn, bound, found)

    def _solve(self, problem: Problem, method: Method, budget: SearchBudget) -> Solution:
        if method == "greedy":
            return self._greedy(problem)
        if method == "minimum":
            return self._minimum(problem, budget)
        if method == "seal":
            kept = self._sealed(problem, budget)
        elif method == "setcover":
            kept = setcover(problem, self._options.justifications)
        else:
            kept = naive(problem)
        return Solution(kept, self._lower_bound(problem))

    def _minimum(self, problem: Problem, budget: SearchBudget) -> Solution:
        return minimum(problem, self._greedy(problem), budget, self._options.justifications)

    def _sealed(self, problem: Problem, budget: SearchBudget) -> Pairs:
        rest = seal(problem)
        if rest.is_repaired(rest.allowed):
            return rest.allowed
        return self._minimum(rest, budget).kept
