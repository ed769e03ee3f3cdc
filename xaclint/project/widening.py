"""A patch may spell names that its policy did not, and each then stands for itself in wildcards."""

from xaclint.files.diagnostics import InputError
from xaclint.operations.grammar import Grammar
from xaclint.policy.binding import bind
from xaclint.policy.model import Policy
from xaclint.policy.spelled import grammar_for
from xaclint.project.checking import bypass_findings
from xaclint.project.results import Checked


def widened(checked: Checked, patched: Policy) -> Checked | None:
    """The policy in a grammar that has the patch's names too, if a new patch is needed for that.

    A patch is checked in its policy's grammar. So its own names may still bring in a leak.
    """
    grammar = grammar_for(patched, checked.permissions.grammar)
    if grammar is checked.permissions.grammar or _check_in(patched, grammar).analysis.consistent:
        return None
    wider = _check_in(checked.permissions.policy, grammar)
    wider.strategy = checked.strategy
    accepted = {(each.code, each.rule, each.by_default) for each in checked.accepted}
    accepted -= {(each.code, each.rule, each.by_default) for each in checked.open}
    for finding in bypass_findings(wider):
        if bypass := finding.bypass:
            is_accepted = (bypass.code, bypass.rule, bypass.by_default) in accepted
            (wider.accepted if is_accepted else wider.open).append(bypass)
    return wider


def _check_in(policy: Policy, grammar: Grammar) -> Checked:
    permissions, faults = bind(policy, grammar)
    if permissions is None:
        raise InputError(*(fault for fault in faults if fault.severity == "error"))
    return Checked(permissions)
