"""Warnings about slips that a wildcard keeps from being errors."""

from collections.abc import Iterator

from xaclint.files.diagnostics import Diagnostic, error, warning
from xaclint.files.wording import suggest
from xaclint.operations.sets import Operations, intersect
from xaclint.operations.type_graph import TypeGraph
from xaclint.policy.fields import fields_of, unused_names
from xaclint.policy.globs import expand, is_glob
from xaclint.policy.mentions import KnownNames, Mention, is_stand_in, mentions_in, mentions_in_rule
from xaclint.policy.model import Rule, Word
from xaclint.policy.permissions import Permissions
from xaclint.policy.places import Places
from xaclint.schema.model import Spelled

# Each suggestion compares every name, so a flood of them would take quadratic time.
_MOST_COMPARED = 500


def lint_undeclared(permissions: Permissions) -> Iterator[Diagnostic]:
    places = permissions.places
    mentions = list(mentions_in(permissions.policy))
    known = KnownNames(places.base.schema, mentions)
    undeclared = [each for each in mentions if known.is_undeclared(each) and each.holder]
    for mention in undeclared[:_MOST_COMPARED]:
        if known.is_known(mention) and not is_stand_in(mention.name):
            yield from _near_name(places.base, mention)

    yield from _no_longer_placed(places.base, mentions, known)

    if not any(each.element.admitted for each in permissions.graph.types.values()):
        return
    on_declared = _on_declared(permissions.graph)
    for rule, operations in (*permissions.allow_rules, *permissions.deny_rules):
        # What the rule seems to lack may lie where a blanket rule hides it.
        if operations and not places.hides(rule) and not _means_open_content(rule, known):
            yield from _only_in_open_content(places, rule, operations, on_declared)


def as_meant(permissions: Permissions, rule: Rule, operations: Operations) -> Operations:
    """Leaves out what a rule about declared content matches only because a wildcard admits it."""
    known = KnownNames(permissions.graph.schema, list(mentions_in(permissions.policy)))
    if _means_open_content(rule, known):
        return operations
    return intersect(operations, _on_declared(permissions.graph))


def _on_declared(graph: TypeGraph) -> Operations:
    declared = [key for key, each in graph.types.items() if not each.element.admitted]
    return graph.operations_on(declared)


def _no_longer_placed(
    graph: TypeGraph, mentions: list[Mention], known: KnownNames
) -> Iterator[Diagnostic]:
    """A patch is read in its policy's grammar, which has even the names that it leaves unknown."""
    spelled = graph.schema.openings.spelled if graph.schema.openings else Spelled()
    for mention in mentions:
        names = spelled.attributes if mention.is_attribute else spelled.elements
        if mention.name in names and not known.is_known(mention):
            message = f"no rule puts the undeclared `{mention.name}` where a wildcard admits it"
            yield error("unknown-name", message, mention.word.span)


def _near_name(graph: TypeGraph, mention: Mention) -> Iterator[Diagnostic]:
    holder = mention.holder[-1].name
    declared_there: set[str] = set()
    for name in expand([holder], graph.tables):
        for each in graph.types_named(name):
            if each.element.admitted:
                continue
            if mention.is_attribute:
                declared_there.update(a.name for a in each.element.attributes if not a.undeclared)
            else:
                children = (graph.types[child].element for child in each.children)
                declared_there.update(child.name for child in children if not child.admitted)
    if hint := suggest(mention.name, declared_there):
        message = f"`{mention.name}` is not declared, and only a wildcard admits it in `{holder}`"
        yield warning("undeclared-name", message + hint, mention.word.span)


def _means_open_content(rule: Rule, known: KnownNames) -> bool:
    for mention in mentions_in_rule(rule):
        if known.is_undeclared(mention) or known.is_in_open_content(mention):
            return True
    return False


def _only_in_open_content(
    places: Places, rule: Rule, operations: Operations, on_declared: Operations
) -> Iterator[Diagnostic]:
    """A wildcard lets any spelled name hold any other, so there even a wrong rule matches."""
    note = "note: no element that the schema declares has such an operation"
    where = "only inside the undeclared content that a wildcard admits"
    own = intersect(operations, on_declared)
    if not own:
        yield warning("undeclared-name", f"this rule matches {where}", rule.span, note)
        return
    for field in fields_of(rule):
        if len(field.names) > 1:
            for word in filter(_is_spelled_out, unused_names(places, rule, field, own)):
                yield warning("undeclared-name", f"`{word.text}` matches {where}", word.span, note)


def _is_spelled_out(word: Word) -> bool:
    return not is_glob(word.pattern)
