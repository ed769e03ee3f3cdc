"""Runs a strategy on each place that has a finding."""

from collections.abc import Callable, Mapping
from functools import cache, cached_property
from typing import Literal, NamedTuple

from xaclint.analysis.consistency import Analysis
from xaclint.analysis.route_index import RouteIndex
from xaclint.operations.grid import Pairs
from xaclint.operations.names import ElementName, Place
from xaclint.operations.sets import Operations, subtract, unite
from xaclint.operations.table import OperationMask
from xaclint.policy.permissions import Permissions
from xaclint.repair.locks import check_locks
from xaclint.repair.lower_bound import lower_bound
from xaclint.repair.minimum import SearchBudget, Solution, is_proved, minimum, without_search
from xaclint.repair.naive import naive
from xaclint.repair.options import Options
from xaclint.repair.problem import Problem, problems
from xaclint.repair.seal import seal
from xaclint.repair.setcover import setcover
from xaclint.repair.tolerance import Tolerance, open_goals
from xaclint.repair.unjoin import unjoin
from xaclint.repair.widen import everywhere, widen

_MOST_SEARCHED_IN_A_HURRY = 60
# Among thousands of joined places, closing one route often only brings the next to light.
_MOST_CAREFUL_ROUNDS = 6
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
        self._later: dict[object, Analysis] = {}
        self.was_hurried = False
        """Whether a search that `repair` would make has been left out."""
        # Many places have the very same problem.
        self._lower_bound = cache(lower_bound)
        self._greedy = cache(lambda problem: without_search(problem, self._lower_bound(problem)))

    @cached_property
    def _problems(self) -> Mapping[Place, Problem]:
        return self._problems_of(self._analysis)

    def _problems_of(self, analysis: Analysis) -> Mapping[Place, Problem]:
        permissions = self._permissions
        return problems(
            analysis, self._accepted, total=permissions.total, locked=permissions.locked
        )

    @property
    def size(self) -> int:
        """How many grants there are to choose among, which is a measure of the work."""
        return sum(problem.allowed.bit_count() for problem in set(self._problems.values()))

    def lower_bound(self, enough: int) -> int:
        """How many grants any withdrawal takes. Counting stops once it reaches `enough`."""
        bounds: dict[ElementName, int] = {}
        for place, problem in self._problems.items():
            bounds[place.name] = max(bounds.get(place.name, 0), self._lower_bound(problem))
            if sum(bounds.values()) >= enough:
                break
        return sum(bounds.values())

    def withdraw(self, method: Method) -> Withdrawal:
        """Raises `InputError` when rules marked `keep` leave no repair."""
        budget = SearchBudget(self._options.effort)
        solve = cache(lambda problem: self._solve(problem, method, budget))
        analysis = self._analysis
        first = latest = self._round(analysis, method, solve)
        withdrawn: Operations = {}
        rounds = 0
        while found := latest.operations or self._unjoin(analysis):
            rounds += 1
            widening = widen if rounds <= _MOST_CAREFUL_ROUNDS else everywhere
            widened = widening(analysis.places, found, analysis.allowed, self._permissions.locked)
            withdrawn = unite([withdrawn, widened])
            if widened is found and self._one_round_is_enough():
                break
            analysis = self._after(analysis, widened)
            latest = self._round(analysis, method, solve)
        if withdrawn == first.operations:
            return first
        return Withdrawal(withdrawn, self._with_detours(first.lower_bound), {})

    def _unjoin(self, analysis: Analysis) -> Operations:
        if not analysis.places.has_paths:
            return {}
        return unjoin(self._permissions, analysis, self._accepted)

    def _with_detours(self, bound: int) -> int:
        """The lower bound for the steps on children, raised for what a detour must cost.

        A detour to an edit or a `set` has no step on children, so closing it costs one more.
        """
        graph = self._analysis.graph
        for found in open_goals(RouteIndex(self._analysis), self._accepted):
            if found.code == "possible-bypass":
                continue
            element_type = graph.types[found.key]
            if found.goals.borrowed & ~OperationMask(element_type.automaton.pairs):
                return bound + 1
            bound = max(bound, 1)
        return bound

    def _one_round_is_enough(self) -> bool:
        """Whether a withdrawal is sure to open no route elsewhere.

        In a total policy what is withdrawn becomes denied, and marks its type. A type with a
        finding was marked already, unless that finding's operations are accepted, or it only
        shares its place with the type that has the finding, or guards keep them out of copies.
        And what is denied in one place may be borrowed from another.
        """
        graph = self._analysis.graph
        if self._analysis.relabelling.sets or self._accepted.rebuilt or self._analysis.guarding:
            return False
        return len(graph.types) == len(graph.types_at)

    def choices_are_local(self, withdrawal: Withdrawal) -> bool:
        """Whether any other solution of the same problems, one for each name, is a repair too."""
        problem_of: dict[ElementName, Problem] = {}
        for place, problem in withdrawal.problems.items():
            # Where types share a place, another choice could mark other types.
            if len(self._analysis.graph.types_at[place]) > 1:
                return False
            if problem_of.setdefault(place.name, problem) != problem:
                return False
        return not (self._analysis.relabelling.sets or self._analysis.guarding)

    def _after(self, analysis: Analysis, withdrawn: Operations) -> Analysis:
        """Methods that are tried in turn often withdraw the same, and then share the analysis."""
        case = (analysis, frozenset(withdrawn.items()))
        if case not in self._later:
            denied = analysis.denied
            if self._permissions.total:
                denied = unite([denied, withdrawn])
            allowed = subtract(analysis.allowed, withdrawn)
            self._later[case] = Analysis(analysis.places, allowed, denied)
        return self._later[case]

    def _round(
        self, analysis: Analysis, method: Method, solve: Callable[[Problem], Solution]
    ) -> Withdrawal:
        permissions = self._permissions
        found = self._problems if analysis is self._analysis else self._problems_of(analysis)
        check_locks(permissions, analysis, found)
        withdrawn = {}
        # An operation counts once, in however many places it is withdrawn.
        bounds: dict[ElementName, int] = {}
        # The small ones go first, so that the large cannot take all of the effort.
        places = sorted(found, key=lambda place: found[place].allowed.bit_count())
        for number, place in enumerate(places, 1):
            self._options.progress(f"{method}: {place.name} ({number} of {len(found)})")
            solution = solve(found[place])
            bounds[place.name] = max(bounds.get(place.name, 0), solution.lower_bound)
            if pairs := found[place].withdrawn(solution.kept):
                withdrawn[place] = OperationMask(pairs)
        return Withdrawal(withdrawn, sum(bounds.values()), found)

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
        start = self._greedy(problem)
        is_wide = problem.allowed.bit_count() > _MOST_SEARCHED_IN_A_HURRY
        if self._options.hurried and is_wide and not is_proved(problem, start):
            self.was_hurried = True
            return start
        return minimum(problem, start, budget, self._options.justifications)

    def _sealed(self, problem: Problem, budget: SearchBudget) -> Pairs:
        rest = seal(problem)
        if rest.is_repaired(rest.allowed):
            return rest.allowed
        return self._minimum(rest, budget).kept
