"""The valid operations that a rule stands for."""

from collections.abc import Iterable, Set

from xaclint.operations.names import ElementName, Key
from xaclint.operations.sets import Operations, subtract, unite
from xaclint.operations.type_graph import TypeGraph
from xaclint.policy.globs import expand, is_glob
from xaclint.policy.model import Rule, Word


def texts(names: Iterable[Word]) -> list[str]:
    return [name.text for name in names]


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


def _without_globs(names: Iterable[Word]) -> tuple[Word, ...]:
    return tuple(name for name in names if not is_glob(name.text))


def match(graph: TypeGraph, rule: Rule) -> Operations:
    """A rule's operations, less those of its `except`."""
    operations = match_fields(graph, rule)
    if not rule.exceptions:
        return operations
    return subtract(operations, unite(match(graph, each) for each in rule.exceptions))


def match_fields(graph: TypeGraph, rule: Rule) -> Operations:
    """The operations that a rule's own fields name, whatever its `except` says."""
    names: Set[str]
    if rule.verb == "set":
        names = expand(texts(rule.names), graph.attribute_names)
    else:
        names = expand(texts(rule.names), graph.tables)
    replacements = None
    if rule.replacements:
        replacements = expand(texts(rule.replacements), graph.tables)
    operations = {}
    for element in sorted(_elements(graph, rule, names)):
        if mask := graph.tables[element].select(rule.verb, names, replacements):
            operations.update(dict.fromkeys(graph.places_named[element], mask))
    return operations


def _elements(graph: TypeGraph, rule: Rule, names: Set[str]) -> Set[ElementName]:
    """The elements whose children, text or attributes a rule can be about."""
    if rule.verb in ("edit", "all"):
        return graph.tables.keys() & names
    if rule.parents:
        return expand(texts(rule.parents), graph.tables)
    if rule.verb == "set":
        tables = graph.tables.values()
        return {table.name for table in tables if not names.isdisjoint(table.attributes)}
    parents: set[Key] = set()
    for name in names:
        for child in graph.types_named(ElementName(name)):
            parents.update(graph.parents[child.key])
    return {graph.names[key] for key in parents}
