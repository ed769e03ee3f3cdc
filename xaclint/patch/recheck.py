"""The check that every patch gets before anyone sees it."""

from typing import NamedTuple

from xaclint.analysis.consistency import Analysis
from xaclint.files.diagnostics import InputError, error
from xaclint.operations.sets import Operations
from xaclint.patch.model import Patch
from xaclint.policy.binding import bind
from xaclint.policy.permissions import Permissions
from xaclint.policy.reader import read_policy
from xaclint.repair.problem import problems
from xaclint.repair.tolerance import Tolerance


class Intended(NamedTuple):
    allowed: Operations
    denied: Operations


def recheck(
    before: Permissions, patch: Patch, intended: Intended, accepted: Tolerance
) -> tuple[Permissions, Analysis]:
    """Reads the patched text as any policy is read, and analyses it. Raises `InputError`.

    So no fault in a strategy or in the writing of rules can lead to a wrong patch being shown.
    """
    after = _read(before, patch)
    if after.graph is not before.graph or Intended(after.allowed, after.denied) != intended:
        raise _failure(patch, "does not change exactly the intended operations")
    analysis = Analysis(after.graph, after.allowed, after.denied)
    if not (analysis.consistent or _only_accepted_leaks(after, analysis, accepted)):
        raise _failure(patch, "is still not consistent")
    return after, analysis


def _read(before: Permissions, patch: Patch) -> Permissions:
    policy, faults = read_policy(patch.source.with_text(patch.text))
    if policy and not any(fault.severity == "error" for fault in faults):
        after, faults = bind(policy, before.grammar)
        if after:
            return after
    first = next(fault for fault in faults if fault.severity == "error")
    raise _failure(patch, f"has an error ({first.message})")


def _only_accepted_leaks(after: Permissions, analysis: Analysis, accepted: Tolerance) -> bool:
    if not (accepted.chained or accepted.rebuilt):
        return False
    return not problems(analysis, accepted, total=after.total, locked={})


def _failure(patch: Patch, why: str) -> InputError:
    message = f"the rewritten policy failed its check and is not shown: it {why}"
    return InputError(error("unrepairable", message, patch.source.span()))
