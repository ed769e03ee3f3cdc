"""Errors in a policy's names: those the schema lacks, and those that match no operation."""

from collections.abc import Collection, Iterator
from functools import cached_property

from xaclint.files.diagnostics import Diagnostic, Related, error
from xaclint.files.source import Span
from xaclint.files.wording import suggest
from xaclint.operations.grammar import Grammar
from xaclint.operations.sets import Operations
from xaclint.operations.type_graph import TypeGraph
from xaclint.policy.fields import Field, fields_of, unused_names, with_field
from xaclint.policy.globs import expand, is_glob
from xaclint.policy.lint_paths import matching_types, path_fault
from xaclint.policy.matching import match, match_fields, match_names
from xaclint.policy.model import Policy, Rule, Word
from xaclint.policy.permissions import Permissions
from xaclint.policy.places import Places
from xaclint.policy.reasons import why_abstract, why_invalid, why_no_instance

# Each suggestion compares every name, so a flood of them would take quadratic time.
_MOST_SUGGESTIONS = 50
_NONE_THERE = "the schema has such operations, but none in the places that the paths lead to"


def lint_roots(policy: Policy, grammar: Grammar) -> Iterator[Diagnostic]:
    """With no root that can occur there are no documents, and any policy would pass."""
    for root in policy.roots:
        if fault := _root_fault(root, grammar):
            yield fault
    if not policy.roots and not grammar.graph().types:
        message = f"`{policy.schema.text}` declares no element that can occur"
        yield error("empty-rule", message, policy.schema.span)


def _root_fault(root: Word, grammar: Grammar) -> Diagnostic | None:
    elements = grammar.schema.elements.values()
    named = [element for element in elements if element.name == root.text]
    if not named:
        if message := why_abstract(grammar.schema, root.text):
            return error("unknown-name", message, root.span)
        hint = suggest(root.text, (element.name for element in elements))
        return error("unknown-name", f"unknown element `{root.text}`{hint}", root.span)
    global_ones = [element for element in named if element.top_level]
    if any(element.key in grammar.names for element in global_ones):
        return None
    why = "is not a global element"
    if global_ones:
        why = why_no_instance(grammar.schema, global_ones[0])
    related = [Related("declared here", (global_ones or named)[0].span)]
    message = f"`{root.text}` {why}, so it cannot be the root"
    return error("unknown-name", message, root.span, related=related)


def lint_names(permissions: Permissions) -> Iterator[Diagnostic]:
    places = permissions.places
    vocabulary = _Vocabulary(places.base)
    for rule, operations in (*permissions.allow_rules, *permissions.deny_rules):
        faults = list(vocabulary.unknown_names(rule))
        if not faults:
            faults = list(_unmatched(places, rule, operations))
            # What the rule seems to lack may lie where a blanket rule hides it.
            if faults and places.hides(rule):
                revealing = places.revealing(rule)
                faults = list(_unmatched(revealing, rule, match(revealing, rule)))
        yield from faults


def _usable(graph: TypeGraph, field: Field) -> Collection[str]:
    """The names that can occur in the documents, of the kind that a field takes."""
    if field.holds_attributes:
        return graph.attribute_names
    return graph.tables


class _Vocabulary:
    """The names that a schema declares, whether or not they can occur."""

    def __init__(self, graph: TypeGraph):
        self._graph = graph
        self._suggestions_left = _MOST_SUGGESTIONS

    @cached_property
    def _elements(self) -> set[str]:
        return {element.name for element in self._graph.schema.elements.values()}

    @cached_property
    def _attributes(self) -> set[str]:
        elements = self._graph.schema.elements.values()
        return {attribute.name for element in elements for attribute in element.attributes}

    def unknown_names(self, rule: Rule) -> Iterator[Diagnostic]:
        for field in fields_of(rule):
            usable = _usable(self._graph, field)
            for name in field.names:
                if name.path:
                    yield from filter(None, [path_fault(self._graph, name)])
                elif name.text not in usable and not is_glob(name.text):
                    yield from filter(
                        None, [self._fault(name, is_attribute=field.holds_attributes)]
                    )
        yield from filter(None, (path_fault(self._graph, word) for word in rule.under))
        for exception in rule.exceptions:
            yield from self.unknown_names(exception)

    def _fault(self, name: Word, *, is_attribute: bool) -> Diagnostic | None:
        kind = "attribute" if is_attribute else "element"
        declared = self._attributes if is_attribute else self._elements
        if name.text in declared:
            return None
        if not is_attribute and (message := why_abstract(self._graph.schema, name.text)):
            return error("unknown-name", message, name.span)
        hint = ""
        if self._suggestions_left:
            self._suggestions_left -= 1
            hint = suggest(name.text, declared)
        notes = []
        if not hint and name.text in self._attributes:
            notes.append(f"help: `{name.text}` is an attribute; the verb for those is `set`")
        return error("unknown-name", f"unknown {kind} `{name.text}`{hint}", name.span, *notes)


def _unmatched(places: Places, rule: Rule, operations: Operations) -> Iterator[Diagnostic]:
    graph = places.base
    named = operations
    if rule.exceptions:
        named = match_fields(places, rule)
    if not named:
        yield _empty(graph, rule, "this rule matches no valid operation", rule.span)
        return
    if not operations:
        yield error("empty-rule", "this rule's `except` takes out all that it matches", rule.span)
    for field in fields_of(rule):
        if len(field.names) == 1:
            continue
        for name in unused_names(places, rule, field, named):
            claim = f"`{name.text}` matches no valid operation here"
            yield _empty(graph, with_field(rule, field.key, [name]), claim, name.span)
    if len(rule.under) > 1:
        owners = graph.above(graph.owners(match_names(graph, rule)))
        for word in rule.under:
            if owners.keys().isdisjoint(matching_types(graph, word.as_path)):
                message = f"`{word.text}` matches no valid operation here: {_NONE_THERE}"
                yield error("empty-rule", message, word.span)


def _empty(graph: TypeGraph, rule: Rule, claim: str, span: Span) -> Diagnostic:
    """The error, with its reason, for fields that match no valid operation."""
    for field in fields_of(rule):
        for name in field.names:
            if is_glob(name.pattern) and not expand([name.pattern], _usable(graph, field)):
                return error("empty-rule", f"{claim}: no name fits `{name.pattern}`", span)
    if match_names(graph, rule):
        return error("empty-rule", f"{claim}: {_NONE_THERE}", span)
    # Every combination of names fails, so the first one gives a true reason.
    first_names = map(_first_name, (rule.names, rule.parents, rule.replacements))
    reason = why_invalid(graph, rule.verb, *first_names)
    related = []
    if reason.element:
        related.append(Related("declared here", reason.element.span))
    return error("empty-rule", f"{claim}: {reason.text}", span, related=related)


def _first_name(names: tuple[Word, ...]) -> str:
    """Empty when the field stands for several elements from the start."""
    if not names or is_glob(names[0].pattern):
        return ""
    return names[0].pattern
