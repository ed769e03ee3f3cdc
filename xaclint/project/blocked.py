"""The warning for an allow rule that guards leave nothing of."""

from collections.abc import Iterator

from xaclint.analysis.blocking import blocked_rules, stopping_guard
from xaclint.files.diagnostics import Diagnostic, Related, warning
from xaclint.project.results import Checked


def blocked_allows(checked: Checked) -> Iterator[Diagnostic]:
    for rule, step in blocked_rules(checked.permissions, checked.analysis):
        guard = stopping_guard(checked.analysis, step)
        related = [Related(f"stops `{step}`", guard.span)] if guard else []
        message = "this rule permits nothing: guards stop each of its steps on every document"
        found = warning("blocked-allow", message, rule.span, related=related)
        yield found._replace(identity=f"allow {rule.summary}")
