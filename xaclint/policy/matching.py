"""The valid operations that a rule stands for, in each place."""

from collections.abc import Iterable, Set

from xaclint.operations.bits import is_within
from xaclint.operations.names import ElementName, Key, Place
from xaclint.operations.sets import Operations, subtract, unite
from xaclint.operations.type_graph import TypeGraph
from xaclint.policy.globs import expand, is_glob
from xaclint.policy.model import Rule, Word
from xaclint.policy.places import Places
from xaclint.policy.scopes import under_fact


def patterns(words: Iterable[Word]) -> list[str]:
    return [word.pattern for word in words]


def spelled_out(rule: Rule) -> Rule | None:
    """The part of a rule that has no glob and no field left out, if there is one."""
    plain = rule._replace(
        names=_without_globs(rule.names),
        parents=_without_globs(rule.parents),
        replacements=_without_globs(rule.replacements),
    )
    lacks_in = rule.verb != "edit" and not plain.parents
    lacks_with = rule.verb == "replace" and not plain.replacements
    if not plain.names or lacks_in or lacks_with:
        return None
    return plain


def _without_globs(words: Iterable[Word]) -> tuple[Word, ...]:
    return tuple(word for word in words if not is_glob(word.pattern))


def match(places: Places, rule: Rule) -> Operations:
    """A rule's operations, less those of its `except`.

    In a place where a blanket rule hides whether it applies, it has none: the blanket decides.
    """
    operations = match_fields(places, rule)
    if not rule.exceptions:
        return operations
    return subtract(operations, unite(match(places, each) for each in rule.exceptions))


def match_fields(places: Places, rule: Rule) -> Operations:
    """The operations that a rule's own fields name, whatever its `except` says."""
    by_name = match_names(places.base, rule)
    if not places.has_paths:
        return by_name
    graph = places.graph
    contexts = _contexts(places, rule)
    has_paths = any(word.path for word in rule.subjects)
    operations = {}
    for (name, _), mask in by_name.items():
        whole = graph.tables[name].valid
        for place in graph.places_named[name]:
            if place.context not in contexts or place not in graph.valid:
                continue
            if has_paths and not any(places.matches(word, place) for word in rule.subjects):
                continue
            # A place may hold only some of its name's types. Otherwise all share one mask.
            if graph.valid[place] is whole:
                operations[place] = mask
            elif valid := mask & graph.valid[place]:
                operations[place] = valid
    return operations


def _contexts(places: Places, rule: Rule) -> set[int]:
    """The contexts that a rule's `under` admits, among those in which its paths are followed."""
    needs = places.scopes.needs(rule)
    contexts = set()
    for context, facts in enumerate(places.facts):
        if rule.under and not facts & places.scopes.bit(under_fact(rule)):
            continue
        if is_within(needs, places.known(facts)):
            contexts.add(context)
    return contexts


def match_names(base: TypeGraph, rule: Rule) -> Operations:
    """The operations that a rule's fields name if each path is taken for its last name alone."""
    names: Set[str]
    if rule.verb == "set":
        names = expand(patterns(rule.names), base.attribute_names)
    else:
        names = expand(patterns(rule.names), base.tables)
    replacements = None
    if rule.replacements:
        replacements = expand(patterns(rule.replacements), base.tables)
    operations = {}
    for element in sorted(_elements(base, rule, names)):
        if mask := base.tables[element].select(rule.verb, names, replacements):
            operations[Place(element)] = mask
    return operations


def _elements(base: TypeGraph, rule: Rule, names: Set[str]) -> Set[ElementName]:
    """The elements whose children, text or attributes a rule can be about."""
    if rule.subjects:
        return expand(patterns(rule.subjects), base.tables)
    if rule.verb == "set":
        tables = base.tables.values()
        return {table.name for table in tables if not names.isdisjoint(table.attributes)}
    parents: set[Key] = set()
    for name in names:
        for child in base.types_named(ElementName(name)):
            parents.update(base.parents[child.key])
    return {base.names[key] for key in parents}
