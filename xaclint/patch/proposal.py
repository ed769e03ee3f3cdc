"""Chooses among guarding, withdrawing and granting, and gives a patch that has been checked."""

from collections.abc import Sequence
from contextlib import suppress

from xaclint.analysis.blocking import blocked_rules
from xaclint.analysis.bypasses import Bypass
from xaclint.analysis.consistency import Analysis
from xaclint.analysis.route_index import RouteIndex
from xaclint.files.diagnostics import InputError
from xaclint.operations.budget import BudgetSpentError
from xaclint.operations.sets import (
    by_name,
    intersect,
    size,
    subtract,
    unite,
)
from xaclint.patch.editor import apply_revision
from xaclint.patch.guards import Guarded, choose_guards
from xaclint.patch.leaking import Leaking
from xaclint.patch.model import READABLE_LINES, Patch
from xaclint.patch.recheck import Intended, recheck
from xaclint.patch.repair import Repair
from xaclint.patch.revision import Revision
from xaclint.policy.binding import too_many_places
from xaclint.policy.joint import carried
from xaclint.policy.model import REPAIR_REASON
from xaclint.policy.permissions import Permissions
from xaclint.repair.grant import grant
from xaclint.repair.options import Options
from xaclint.repair.tolerance import Tolerance, open_goals, tolerance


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
        policy = Leaking(permissions, analysis, tolerance(accepted, still_open), options)
        if options.strategy == "auto":
            return _guard_or_withdraw(policy, still_open)
        if options.strategy == "guard":
            return _by_guarding(policy, still_open) or policy.withdraw()._replace(strategy="guard")
        return policy.withdraw()
    except BudgetSpentError as limit:
        raise InputError(too_many_places(permissions.policy, limit)) from None


def _guard_or_withdraw(policy: Leaking, still_open: Sequence[Bypass]) -> Repair:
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


def _by_guarding(policy: Leaking, still_open: Sequence[Bypass]) -> Repair | None:
    """Adds guards, and withdraws what is still open after that. None if no guard helps."""
    policy.options.progress("trying guards")
    hurried = policy.options.hurried
    guarded = choose_guards(policy.permissions, policy.analysis, still_open, hurried=hurried)
    if guarded is None:
        return None
    repair = _with_the_rest_withdrawn(policy, guarded)
    lost = unite([repair.lost, by_name(guarded.blocked)])
    return repair._replace(
        strategy="guard",
        lost=lost,
        cut_short=repair.cut_short or guarded.cut_short,
        lower_bound=policy.lower_bound(enough=size(lost) + 1),
        guards=repair.permissions.policy.never[len(policy.permissions.policy.never) :],
    )


def _with_the_rest_withdrawn(policy: Leaking, guarded: Guarded) -> Repair:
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

    return Leaking(after, guarded.analysis, accepted, policy.options).withdraw(with_guards, dead)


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
