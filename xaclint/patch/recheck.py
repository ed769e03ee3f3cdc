"""The check that every patch gets before anyone sees it."""

from bisect import bisect_right
from typing import NamedTuple

from xaclint.analysis.consistency import Analysis
from xaclint.analysis.route_index import RouteIndex
from xaclint.files.diagnostics import Diagnostic, InputError, error
from xaclint.operations.bits import EMPTY
from xaclint.operations.sets import Operations
from xaclint.patch.model import Patch
from xaclint.policy.binding import bind
from xaclint.policy.joint import overlaps
from xaclint.policy.model import Policy, Rule
from xaclint.policy.permissions import Permissions
from xaclint.policy.reader import read_policy
from xaclint.repair.tolerance import Tolerance, open_goals


class Intended(NamedTuple):
    """What the patched policy must allow and deny, in the places of the policy before."""

    allowed: Operations
    denied: Operations


def recheck(
    before: Permissions, patch: Patch, intended: Intended, accepted: Tolerance
) -> tuple[Permissions, Analysis]:
    """Reads the patched text as any policy is read, and analyses it. Raises `InputError`.

    So no fault in a strategy or in the writing of rules can lead to a wrong patch being shown.
    """
    after = _read(before, patch)
    if after.places.base is not before.places.base or not _is_intended(before, after, intended):
        raise _failure(patch, "does not change exactly the intended operations")
    if _guards(after.policy) != _guards(before.policy):
        raise _failure(patch, "has other guards")
    analysis = Analysis(after.places, after.allowed, after.denied)
    if not (analysis.consistent or _only_accepted_leaks(before, intended, accepted)):
        raise _failure(patch, "is still not consistent")
    return after, analysis


def recheck_guards(before: Permissions, patch: Patch) -> tuple[Permissions, Analysis]:
    """Like `recheck`, for a patch that only adds guards. It may leave leaks."""
    after = _read(before, patch)
    old_guards = _guards(before.policy)
    keeps_guards = _guards(after.policy)[: len(old_guards)] == old_guards
    keeps_rules = _rules(after) == _rules(before)
    if not (keeps_guards and keeps_rules and after.places.base is before.places.base):
        raise _failure(patch, "does more than add guards")
    return after, Analysis(after.places, after.allowed, after.denied)


def _guards(policy: Policy) -> list[str]:
    return [guard.summary for guard in policy.never]


def _rules(permissions: Permissions) -> object:
    """What the rules say, whatever their positions."""

    def meaning(rule: Rule) -> object:
        return rule.summary, rule.keep, list(map(meaning, rule.exceptions))

    policy = permissions.policy
    return permissions.default, list(map(meaning, policy.allow)), list(map(meaning, policy.deny))


def _read(before: Permissions, patch: Patch) -> Permissions:
    policy, faults = read_policy(patch.source.with_text(patch.text))
    if policy and not any(fault.severity == "error" for fault in faults):
        after, faults = bind(policy, before.grammar)
        if after:
            return after
    first = next(fault for fault in faults if fault.severity == "error")
    if policy and first.code == "unstable-guard":
        raise _unstable(before.policy, policy, first)
    raise _failure(patch, f"has an error ({first.message})")


def _unstable(before: Policy, after: Policy, fault: Diagnostic) -> InputError:
    """New grants may include the `set` of an attribute that a guard tests on an ancestor."""
    starts = [guard.span.start for guard in after.never]
    guard = before.never[bisect_right(starts, fault.span.start) - 1]
    message = f"what can be imitated cannot all be allowed, since then {fault.message}"
    note = "help: close the routes to that `set` instead, with `xaclint repair`"
    return InputError(error("unrepairable", message, guard.span, note))


def _is_intended(before: Permissions, after: Permissions, intended: Intended) -> bool:
    """Whether every element has the intended permissions. The patch may have changed the places."""
    sides = ((intended.allowed, after.allowed), (intended.denied, after.denied))
    for old, new, valid in overlaps(before.places, after.places):
        for wanted, found in sides:
            if (wanted.get(old, EMPTY) ^ found.get(new, EMPTY)) & valid:
                return False
    return True


def _only_accepted_leaks(before: Permissions, intended: Intended, accepted: Tolerance) -> bool:
    """What is accepted is known by the old places, in which the permissions are the same."""
    if not any(accepted.by_kind):
        return False
    analysis = Analysis(before.places, intended.allowed, intended.denied)
    return not any(open_goals(RouteIndex(analysis), accepted))


def _failure(patch: Patch, why: str) -> InputError:
    message = f"the rewritten policy failed its check and is not shown: it {why}"
    return InputError(error("unrepairable", message, patch.source.span()))
