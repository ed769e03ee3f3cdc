"""A policy together with its schema."""

from xaclint.files.diagnostics import Diagnostic, error
from xaclint.operations.budget import BudgetSpentError
from xaclint.operations.grammar import Grammar
from xaclint.policy.lint_names import lint_names, lint_roots
from xaclint.policy.lint_rules import lint_rules
from xaclint.policy.matching import patterns
from xaclint.policy.model import Policy
from xaclint.policy.permissions import Permissions


def bind(policy: Policy, grammar: Grammar) -> tuple[Permissions | None, list[Diagnostic]]:
    """The policy's permissions, unless it has errors, and all that is wrong with it."""
    faults = list(lint_roots(policy, grammar))
    # With a wrong root, the rules are still checked, against the whole schema.
    roots = [] if faults else patterns(policy.roots)
    try:
        permissions = Permissions(policy, grammar, grammar.graph(roots))
        faults += lint_names(permissions)
        if policy.never:
            from xaclint.policy.lint_guards import lint_guards

            faults += lint_guards(permissions)
        rule_faults = list(lint_rules(permissions))
        if grammar.schema.openings:
            from xaclint.policy.lint_undeclared import lint_undeclared

            rule_faults += lint_undeclared(permissions)
    except BudgetSpentError as limit:
        return None, [*faults, too_many_places(policy, limit)]
    if faults:
        # A wrong name makes rules match less than was meant, so warnings would mislead.
        rule_faults = _errors(rule_faults)
    faults += rule_faults
    if _errors(faults):
        return None, faults
    return permissions, faults


def too_many_places(policy: Policy, limit: BudgetSpentError) -> Diagnostic:
    rules = sorted((*policy.allow, *policy.deny), key=lambda rule: rule.span.start)
    with_paths = [rule for rule in rules if rule.under or any(w.path for w in rule.subjects)]
    spans = [rule.span for rule in with_paths] + [guard.span for guard in policy.never]
    span = spans[-1] if spans else policy.schema.span
    note = (
        "help: each test, `//` or `under` that can hold beside the others doubles their number; "
        "join rules into one with a list, or start paths at the root"
    )
    return error("limit-exceeded", f"the policy's paths pass the limit of {limit}", span, note)


def _errors(faults: list[Diagnostic]) -> list[Diagnostic]:
    return [fault for fault in faults if fault.severity == "error"]
