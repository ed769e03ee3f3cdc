"""A policy together with its schema."""

from xaclint.files.diagnostics import Diagnostic
from xaclint.operations.space import Grammar
from xaclint.policy.lint_names import lint_names, lint_roots
from xaclint.policy.lint_rules import lint_rules
from xaclint.policy.model import Policy
from xaclint.policy.permissions import Permissions


def bind(policy: Policy, grammar: Grammar) -> tuple[Permissions | None, list[Diagnostic]]:
    """The policy's permissions, unless it has errors, and all that is wrong with it."""
    faults = list(lint_roots(policy, grammar))
    space = grammar.space([] if faults else [root.text for root in policy.roots])
    permissions = Permissions(policy, space)
    faults += lint_names(permissions)
    sound = not faults
    faults += (found for found in lint_rules(permissions) if sound or found.severity == "error")
    return None if any(fault.severity == "error" for fault in faults) else permissions, faults
