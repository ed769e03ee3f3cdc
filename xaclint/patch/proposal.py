"""Chooses a repair, writes it as a patch, and checks the patched policy again."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from xaclint.analysis.carriers import Carrier, find_carriers
from xaclint.analysis.consistency import Analysis
from xaclint.files.diagnostics import InputError
from xaclint.operations.budget import BudgetSpentError
from xaclint.operations.names import ElementName
from xaclint.operations.sets import Operations, size, subtract, unite
from xaclint.operations.table import OperationMask
from xaclint.patch.edit import TooLongError, rewrite
from xaclint.patch.model import Patch
from xaclint.patch.recheck import Intended, recheck
from xaclint.policy.binding import too_many_places
from xaclint.policy.model import REPAIR_REASON
from xaclint.policy.permissions import Permissions
from xaclint.repair.grant import grant
from xaclint.repair.minimum import alternatives
from xaclint.repair.options import Options
from xaclint.repair.strategies import Method, Withdrawal, Withdrawer
from xaclint.repair.tolerance import Tolerance

READABLE_LINES = 50
_MOST_VARIANTS = 60
_MOST_WITHDRAWN_TO_VARY = 100
# Past this many grants, `auto` trusts the greedy repair to tell that the minimum is unreadable.
_LARGE = 2_000


class Repair(NamedTuple):
    """A patch that has passed its check."""

    strategy: str
    withdrawn: Operations
    granted: Operations
    lower_bound: int
    patch: Patch
    permissions: Permissions
    """As read from the patched text."""
    analysis: Analysis
    carriers: list[Carrier]
    """The carriers that the patched policy has."""

    @property
    def minimum(self) -> bool:
        return not self.granted and size(self.withdrawn) == self.lower_bound


class _Draft(NamedTuple):
    """A patch that has not been checked yet."""

    strategy: str
    withdrawal: Withdrawal
    patch: Patch
    lines: int
    """How many lines the patch adds or removes."""


def propose_repair(
    permissions: Permissions, analysis: Analysis, accepted: Tolerance, options: Options
) -> Repair:
    """Closes every route that is not `accepted`. Raises `InputError`."""
    try:
        return _propose(permissions, analysis, accepted, options)
    except BudgetSpentError as limit:
        raise InputError(too_many_places(permissions.policy, limit)) from None


def _propose(
    permissions: Permissions, analysis: Analysis, accepted: Tolerance, options: Options
) -> Repair:
    if options.strategy == "grant":
        return _by_granting(permissions, analysis)
    drafter = _Drafter(permissions, Withdrawer(permissions, analysis, accepted, options))
    draft = drafter.auto() if options.strategy == "auto" else drafter.by(options.strategy)
    options.progress("checking the patch")
    withdrawn = draft.withdrawal.operations
    denied = permissions.denied
    if permissions.total:
        denied = unite([denied, withdrawn])
    intended = Intended(subtract(permissions.allowed, withdrawn), denied)
    after, analysis = recheck(permissions, draft.patch, intended, accepted)
    lower_bound = draft.withdrawal.lower_bound
    if not accepted.exact:
        lower_bound = min(lower_bound, 1)
    carriers = list(find_carriers(after, analysis))
    return Repair(
        draft.strategy, withdrawn, {}, lower_bound, draft.patch, after, analysis, carriers
    )


def _by_granting(permissions: Permissions, analysis: Analysis) -> Repair:
    # New grants can open new routes to what was accepted, so that is granted as well.
    granted = grant(analysis)
    patch = rewrite(permissions, grant=granted, reason=REPAIR_REASON)
    allowed = unite([permissions.allowed, granted])
    intended = Intended(allowed, subtract(permissions.denied, granted))
    after, analysis = recheck(permissions, patch, intended, Tolerance())
    return Repair("grant", {}, granted, 0, patch, after, analysis, [])


class _Drafter(NamedTuple):
    permissions: Permissions
    withdrawer: Withdrawer

    def auto(self) -> _Draft:
        """`minimum`, unless its patch is long and `seal`'s is shorter."""
        greedy = self.withdrawer.withdraw("greedy")
        sealed = None
        if size(greedy.operations) > _LARGE:
            draft = self._short_draft(greedy, READABLE_LINES)
            if draft is None:
                sealed = self.by("seal")
                draft = self._short_draft(greedy, sealed.lines)
                if draft is None:
                    return sealed
            if size(greedy.operations) == greedy.lower_bound:
                return draft
        exact = self.by("minimum")
        if exact.lines <= READABLE_LINES:
            return exact
        return _shorter(exact, sealed or self.by("seal"))

    def by(self, method: Method) -> _Draft:
        draft = self._draft(method, self.withdrawer.withdraw(method))
        if method == "minimum":
            return self._tidiest(draft)
        return draft

    def _short_draft(self, withdrawal: Withdrawal, most_lines: int) -> _Draft | None:
        with suppress(TooLongError):
            return self._draft("minimum", withdrawal, most_lines)
        return None

    def _draft(
        self, strategy: str, withdrawal: Withdrawal, most_lines: int | None = None
    ) -> _Draft:
        withdrawn = withdrawal.operations
        patch = rewrite(
            self.permissions, withdraw=withdrawn, reason=REPAIR_REASON, most_lines=most_lines
        )
        return _Draft(strategy, withdrawal, patch, patch.changed_lines)

    def _tidiest(self, draft: _Draft) -> _Draft:
        """Among equally small repairs: the shorter patch, then deletes rather than inserts."""
        choices = self._choices(draft.withdrawal)
        if not choices:
            return draft

        def redraft(chosen: Mapping[ElementName, OperationMask]) -> _Draft:
            withdrawn = {place: chosen[place.name] for place in draft.withdrawal.problems}
            return self._draft(draft.strategy, draft.withdrawal._replace(operations=withdrawn))

        def variants() -> Iterator[Mapping[ElementName, OperationMask]]:
            """The other extreme, and then the best so far with one name changed."""
            yield {name: masks[-1] for name, masks in choices.items()}
            for rank in range(max(map(len, choices.values()))):
                for name, masks in choices.items():
                    so_far = {at.name: mask for at, mask in best.withdrawal.operations.items()}
                    if rank < len(masks) and masks[rank] != so_far[name]:
                        yield {**so_far, name: masks[rank]}

        best = redraft({name: masks[0] for name, masks in choices.items()})
        for variant in islice(variants(), _MOST_VARIANTS):
            best = _shorter(best, redraft(variant))
        return best

    def _choices(self, withdrawal: Withdrawal) -> Mapping[ElementName, list[OperationMask]]:
        """For each name, what repairs of the same size withdraw in its places that leak."""
        if size(withdrawal.operations) > _MOST_WITHDRAWN_TO_VARY:
            return {}
        if not self.withdrawer.choices_are_local(withdrawal):
            return {}
        choices = {}
        for place, problem in withdrawal.problems.items():
            table = self.permissions.graph.tables[place.name]
            kept = problem.allowed & ~table.pairs(withdrawal.operations[place])
            if place.name not in choices:
                others = map(problem.withdrawn, alternatives(problem, kept))
                choices[place.name] = list(map(OperationMask, others))
        return choices


def _shorter(first: _Draft, second: _Draft) -> _Draft:
    """The draft with fewer lines, or else the first."""
    return min(first, second, key=lambda draft: draft.lines)
