"""A policy together with its schema."""

from xaclint.files.diagnostics import Diagnostic
from xaclint.operations.grammar import Grammar
from xaclint.policy.lint_names import lint_names, lint_roots
from xaclint.policy.lint_rules import lint_rules
from xaclint.policy.matching import texts
from xaclint.policy.model import Policy
from xaclint.policy.permissions import Permissions


def bind(policy: Policy, grammar: Grammar) -> tuple[Permissions | None, list[Diagnostic]]:
    """The policy's permissions, unless it has errors, and all that is wrong with it."""
    faults = list(lint_roots(policy, grammar))
    # With a wrong root, the rules are still checked, against the whole schema.
    roots = [] if faults else texts(policy.roots)
    permissions = Permissions(policy, grammar, grammar.graph(roots))
    faults += lint_names(permissions)
    rule_faults = list(lint_rules(permissions))
    if faults:
        # A wrong name makes rules match less than was meant, so warnings would mislead.
        rule_faults = _errors(rule_faults)
    faults += rule_faults
    if _errors(faults):
        return None, faults
    return permissions, faults


def _errors(faults: list[Diagnostic]) -> list[Diagnostic]:
    return [fault for fault in faults if fault.severity == "error"]
