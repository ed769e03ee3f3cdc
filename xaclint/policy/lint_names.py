"""Errors in a policy's names: those the schema lacks, and those that match no operation."""

from collections.abc import Collection, Iterator
from functools import cached_property

from xaclint.files.diagnostics import Diagnostic, Related, error
from xaclint.files.wording import suggest
from xaclint.operations.sets import Operations
from xaclint.operations.space import Grammar, Space
from xaclint.policy.matching import expand, glob_matches, is_glob, match_fields
from xaclint.policy.model import Name, Policy, Rule
from xaclint.policy.permissions import Permissions
from xaclint.policy.reasons import why_invalid

_FIELDS = ("names", "parents", "replacements")
# Each suggestion compares every name, so a flood of them would take quadratic time.
_MOST_SUGGESTIONS = 50


def lint_roots(policy: Policy, grammar: Grammar) -> Iterator[Diagnostic]:
    """With no root that can occur there are no documents, and any policy would pass."""
    elements = grammar.schema.elements.values()
    for root in policy.roots:
        named = [element for element in elements if element.name == root.text]
        if not named:
            hint = suggest(root.text, (element.name for element in elements))
            yield error("unknown-name", f"unknown element `{root.text}`{hint}", root.span)
        elif not any(e.top_level and e.key in grammar.names for e in named):
            tops = [element for element in named if element.top_level]
            why = "has no finite instance" if tops else "is not a global element"
            related = [Related("declared here", (tops or named)[0].span)]
            message = f"`{root.text}` {why}, so it cannot be the root"
            yield error("unknown-name", message, root.span, related=related)
    if not policy.roots and not grammar.space().types:
        message = f"`{policy.schema.text}` declares no element that can occur"
        yield error("empty-rule", message, policy.schema.span)


def lint_names(permissions: Permissions) -> Iterator[Diagnostic]:
    known = _Known(permissions.space)
    for rule, operations in (*permissions.allow_rules, *permissions.deny_rules):
        unknown = list(known.faults(rule))
        yield from unknown
        if not unknown:
            yield from _unmatched(permissions.space, rule, operations)


class _Known:
    def __init__(self, space: Space):
        self.space = space
        self.suggestions = _MOST_SUGGESTIONS

    @cached_property
    def elements(self) -> set[str]:
        return {element.name for element in self.space.schema.elements.values()}

    @cached_property
    def attributes(self) -> set[str]:
        return {a.name for e in self.space.schema.elements.values() for a in e.attributes}

    def faults(self, rule: Rule) -> Iterator[Diagnostic]:
        for field in _FIELDS:
            attribute = rule.verb == "set" and field == "names"
            usual = self.space.attribute_names if attribute else self.space.tables
            for name in getattr(rule, field):
                if name.text not in usual and not is_glob(name):
                    yield from self._fault(name, attribute=attribute)
        for exception in rule.exceptions:
            yield from self.faults(exception)

    def _fault(self, name: Name, *, attribute: bool) -> Iterator[Diagnostic]:
        known = self.attributes if attribute else self.elements
        if name.text in known:
            return
        self.suggestions -= 1
        hint = suggest(name.text, known) if self.suggestions >= 0 else ""
        notes = []
        if not attribute and not hint and name.text in self.attributes:
            notes.append(f"help: `{name.text}` is an attribute; the verb for those is `set`")
        message = f"unknown {'attribute' if attribute else 'element'} `{name.text}`{hint}"
        yield error("unknown-name", message, name.span, *notes)


def _unmatched(space: Space, rule: Rule, operations: Operations) -> Iterator[Diagnostic]:
    named = match_fields(space, rule) if rule.exceptions else operations
    if not named:
        yield _empty(space, rule, None, "names")
        return
    if not operations:
        yield error("empty-rule", "this rule's `except` takes out all that it matches", rule.span)
    for field in _FIELDS:
        if len(names := getattr(rule, field)) > 1:
            for name in _unused(space, rule, field, names, named):
                yield _empty(space, rule, name, field)


def _unused(
    space: Space, rule: Rule, field: str, names: Collection[Name], operations: Operations
) -> list[Name]:
    if field == "parents" or rule.verb in ("edit", "all"):
        return [name for name in names if not expand([name], operations)]
    waiting = list(names)
    for element, mask in operations.items():
        own, replacements = space.tables[element].named(rule.verb, mask)
        used = set(own if field == "names" else replacements)
        waiting = [name for name in waiting if not expand([name], used)]
        if not waiting:
            break
    return waiting


def _empty(space: Space, rule: Rule, name: Name | None, field: str) -> Diagnostic:
    """A rule, or one name in one of its fields, that matches no valid operation."""
    fields = {each: getattr(rule, each) for each in _FIELDS} | ({field: (name,)} if name else {})
    subject = f"`{name.text}` matches no valid operation here" if name else ""
    subject = subject or "this rule matches no valid operation"
    span = name.span if name else rule.span
    for each, names in fields.items():
        known = space.attribute_names if (rule.verb, each) == ("set", "names") else space.tables
        for glob in filter(is_glob, names):
            if not any(glob_matches(glob.text, candidate) for candidate in known):
                return error("empty-rule", f"{subject}: no name fits `{glob.text}`", span)
    # Every combination fails, so the first one gives a true reason.
    first = [names[0].text if names and not is_glob(names[0]) else "" for names in fields.values()]
    reason = why_invalid(space, rule.verb, *first)
    related = [Related("declared here", reason.element.span)] if reason.element else []
    return error("empty-rule", f"{subject}: {reason.text}", span, related=related)
