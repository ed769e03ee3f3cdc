"""Chooses a repair, writes it as a patch, and checks the patched policy again."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from xaclint.analysis.blocking import blocked_rules
from xaclint.analysis.bypasses import Bypass
from xaclint.analysis.consistency import Analysis
from xaclint.analysis.narrowing import Narrowing
from xaclint.analysis.route_index import RouteIndex
from xaclint.files.diagnostics import InputError
from xaclint.operations.budget import BudgetSpentError
from xaclint.operations.names import TOP
from xaclint.operations.operation import Operation
from xaclint.operations.sets import (
    NO_OPERATIONS,
    Operations,
    by_name,
    intersect,
    size,
    subtract,
    unite,
)
from xaclint.patch.editor import apply_revision
from xaclint.patch.guards import Guarded, choose_guards
from xaclint.patch.model import READABLE_LINES, Patch
from xaclint.patch.recheck import Intended, recheck
from xaclint.patch.revision import Revision
from xaclint.policy.binding import too_many_places
from xaclint.policy.joint import carried
from xaclint.policy.model import REPAIR_REASON, Guard, Rule
from xaclint.policy.permissions import Permissions
from xaclint.repair.grant import grant
from xaclint.repair.options import Options
from xaclint.repair.tolerance import Tolerance, open_goals, tolerance

if TYPE_CHECKING:
    from xaclint.patch.drafts import Draft, Drafter
    from xaclint.repair.strategies import Withdrawer

_MOST_GRANTS_IN_A_HURRY = 50_000


class Measure(NamedTuple):
    """What a patch does to one policy for the sake of roles that are held together."""

    roles: Sequence[str]
    guards: Sequence[Guard]
    lost: Sequence[Operation]


class Repair(NamedTuple):
    """A patch that has passed its check. Its operations are given by name, not by place."""

    strategy: str
    patch: Patch
    permissions: Permissions
    """As read from the patched text."""
    analysis: Analysis
    lost: Operations = NO_OPERATIONS
    """The grants that are withdrawn, or that new guards block, in some place."""
    lower_bound: int = 0
    """How many grants any repair that only withdraws must take."""
    granted: Operations = NO_OPERATIONS
    guards: Sequence[Guard] = ()
    """The new ones."""
    cut_short: bool = False
    """Whether a longer search might find a better repair."""
    measures: Sequence[Measure] = ()
    """What the patch does besides. With the strategy `together`, it does nothing else."""

    @property
    def minimum(self) -> bool:
        return (
            not (self.granted or self.guards or self.measures)
            and size(self.lost) == self.lower_bound
        )

    @property
    def narrowing(self) -> Narrowing:
        return Narrowing(self.analysis, self.guards)

    @property
    def narrowed(self) -> Operations:
        """The grants that stay everywhere, but that new guards limit."""
        if not self.guards:
            return NO_OPERATIONS
        return subtract(self.narrowing.operations(), self.lost)


def propose_repair(
    permissions: Permissions,
    analysis: Analysis,
    still_open: Sequence[Bypass],
    accepted: Sequence[Bypass],
    options: Options,
) -> Repair:
    """Closes every route that is not `accepted`. Raises `InputError`."""
    try:
        if options.strategy == "grant":
            return _by_granting(permissions, analysis)
        policy = _Leaking(permissions, analysis, tolerance(accepted, still_open), options)
        if options.strategy == "auto":
            return _guard_or_withdraw(policy, still_open)
        if options.strategy == "guard":
            return _by_guarding(policy, still_open) or policy.withdraw()._replace(strategy="guard")
        return policy.withdraw()
    except BudgetSpentError as limit:
        raise InputError(too_many_places(permissions.policy, limit)) from None


class _Leaking:
    """A policy from which grants may have to be withdrawn."""

    def __init__(
        self, permissions: Permissions, analysis: Analysis, accepted: Tolerance, options: Options
    ):
        self.permissions = permissions
        self.analysis = analysis
        self.accepted = accepted
        self.options = options

    @cached_property
    def _withdrawer(self) -> "Withdrawer":
        from xaclint.repair.strategies import Withdrawer

        return Withdrawer(self.permissions, self.analysis, self.accepted, self.options)

    def lower_bound(self, enough: int) -> int:
        """How many grants a withdrawal must take. Counting stops once it reaches `enough`."""
        if enough <= 1 or not self.accepted.exact:
            return 1
        return max(1, self._withdrawer.lower_bound(enough))

    def withdraw(
        self, apply: Callable[[Revision], Patch] | None = None, dead: Collection[Rule] = ()
    ) -> Repair:
        """`apply` and `dead` are as for `rewrite`."""
        from xaclint.patch.drafts import Drafter

        permissions = self.permissions
        is_too_large = self.options.hurried and self._withdrawer.size > _MOST_GRANTS_IN_A_HURRY
        drafter = Drafter(permissions, self._withdrawer, apply, dead)
        draft = drafter.by("seal") if is_too_large else self._draft(drafter)
        self.options.progress("checking the patch")
        withdrawn = unite([draft.withdrawal.operations, _only_granted_by(permissions, dead)])
        denied = permissions.denied
        if permissions.total:
            denied = unite([denied, withdrawn])
        intended = Intended(subtract(permissions.allowed, withdrawn), denied)
        after, analysis = recheck(permissions, draft.patch, intended, self.accepted)
        lower_bound = draft.withdrawal.lower_bound
        if not self.accepted.exact:
            lower_bound = min(lower_bound, 1)
        lost = by_name(draft.withdrawal.operations)
        cut_short = self._withdrawer.was_hurried or (
            is_too_large and self.options.strategy != "seal"
        )
        return Repair(
            draft.strategy, draft.patch, after, analysis, lost, lower_bound, cut_short=cut_short
        )

    def _draft(self, drafter: "Drafter") -> "Draft":
        strategy = self.options.strategy
        if strategy in ("auto", "guard", "withdraw", "grant"):
            return drafter.auto()
        return drafter.by(strategy)


def _guard_or_withdraw(policy: _Leaking, still_open: Sequence[Bypass]) -> Repair:
    """Guards, if they lose fewer grants than withdrawing does and their patch is readable."""
    guarded = None
    with suppress(InputError):
        guarded = _by_guarding(policy, still_open)
    if guarded is None:
        return policy.withdraw()
    is_readable = guarded.patch.changed_lines <= READABLE_LINES
    if is_readable and size(guarded.lost) < guarded.lower_bound:
        return guarded
    try:
        withdrawal = policy.withdraw()
    except InputError:
        return guarded
    is_no_longer = is_readable or guarded.patch.changed_lines <= withdrawal.patch.changed_lines
    if is_no_longer and size(guarded.lost) < size(withdrawal.lost):
        return guarded._replace(lower_bound=withdrawal.lower_bound)
    return withdrawal


def _by_guarding(policy: _Leaking, still_open: Sequence[Bypass]) -> Repair | None:
    """Adds guards, and withdraws what is still open after that. None if no guard helps."""
    policy.options.progress("trying guards")
    guarded = choose_guards(policy.permissions, policy.analysis, still_open)
    if guarded is None:
        return None
    repair = _with_the_rest_withdrawn(policy, guarded)
    lost = unite([repair.lost, by_name(guarded.blocked)])
    return repair._replace(
        strategy="guard",
        lost=lost,
        lower_bound=policy.lower_bound(enough=size(lost) + 1),
        guards=repair.permissions.policy.never[len(policy.permissions.policy.never) :],
    )


def _with_the_rest_withdrawn(policy: _Leaking, guarded: Guarded) -> Repair:
    before, after = policy.permissions, guarded.permissions
    accepted = policy.accepted
    if any(accepted.by_kind):
        chained, rebuilt, borrowed = (
            carried(each, before.places, after.places) for each in accepted.by_kind
        )
        accepted = Tolerance(chained, rebuilt, borrowed, accepted.exact)
    # A rule that the guards leave nothing of would only stay behind as a warning.
    blocked = {rule for rule, _ in blocked_rules(after, guarded.analysis)}
    dead = []
    for rule, operations in after.allow_rules:
        if rule in blocked and intersect(operations, guarded.blocked):
            dead.append(rule)
    if not dead and not _leaks(guarded.analysis, accepted):
        return Repair("guard", guarded.patch, after, guarded.analysis)

    def with_guards(revision: Revision) -> Patch:
        """New guards leave every rule at its index, so the revision fits the old text too."""
        both = Revision({**revision.children, **guarded.revision.children})
        return apply_revision(before.policy, both)

    return _Leaking(after, guarded.analysis, accepted, policy.options).withdraw(with_guards, dead)


def _only_granted_by(permissions: Permissions, rules: Collection[Rule]) -> Operations:
    if not rules:
        return NO_OPERATIONS
    others = [each.operations for each in permissions.allow_rules if each.rule not in rules]
    granted = subtract(permissions.allowed, unite(others))
    if permissions.default == "allow":
        # The default grants all but the steps in `/`.
        return {place: mask for place, mask in granted.items() if place.name == TOP}
    return granted


def _leaks(analysis: Analysis, accepted: Tolerance) -> bool:
    return not analysis.consistent and any(open_goals(RouteIndex(analysis), accepted))


def _by_granting(permissions: Permissions, analysis: Analysis) -> Repair:
    from xaclint.patch.edit import rewrite

    # New grants can open new routes to what was accepted, so that is granted as well.
    granted = grant(analysis)
    patch = rewrite(permissions, grant=granted, reason=REPAIR_REASON)
    allowed = unite([permissions.allowed, granted])
    intended = Intended(allowed, subtract(permissions.denied, granted))
    after, analysis = recheck(permissions, patch, intended, Tolerance())
    return Repair("grant", patch, after, analysis, granted=by_name(granted))
