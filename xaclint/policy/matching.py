"""The valid operations that a rule stands for."""

from collections.abc import Collection, Iterable, Sequence

from xaclint.operations.sets import Operations, Table, subtract, unite
from xaclint.operations.space import Space
from xaclint.policy.model import Name, Rule


def is_glob(name: Name) -> bool:
    return "*" in name.text


def spelled_out(rule: Rule) -> Rule | None:
    """The part of a rule that has no glob and no field left out, if there is one."""
    names, parents, replacements = (
        tuple(name for name in field if not is_glob(name))
        for field in (rule.names, rule.parents, rule.replacements)
    )
    whole = names and (parents or rule.verb == "edit") and (replacements or rule.verb != "replace")
    return rule._replace(names=names, parents=parents, replacements=replacements) if whole else None


def glob_matches(pattern: str, name: str) -> bool:
    """Matches left to right, where a regular expression could take exponential time."""
    head, *pieces = pattern.split("*")
    if not pieces:
        return name == head
    at, end = len(head), len(name) - len(pieces[-1])
    if at > end or not name.startswith(head) or not name.endswith(pieces[-1]):
        return False
    for piece in pieces[:-1]:
        at = name.find(piece, at, end)
        if at < 0:
            return False
        at += len(piece)
    return True


def expand(names: Iterable[Name], known: Collection[str]) -> set[str]:
    """The known names that any of these names and globs stands for."""
    found = set()
    for name in names:
        if is_glob(name):
            found.update([each for each in known if glob_matches(name.text, each)])
        elif name.text in known:
            found.add(name.text)
    return found


def match(space: Space, rule: Rule) -> Operations:
    """A rule's operations, less those of its `except`."""
    operations = match_fields(space, rule)
    if not rule.exceptions:
        return operations
    return subtract(operations, unite(match(space, each) for each in rule.exceptions))


def match_fields(space: Space, rule: Rule) -> Operations:
    """The operations that a rule's own fields name, whatever its `except` says."""
    names = expand(rule.names, space.attribute_names if rule.verb == "set" else space.tables)
    replacements = expand(rule.replacements, space.tables) if rule.replacements else None
    operations = {}
    for table in _tables(space, rule, names):
        if mask := table.select(rule.verb, names, replacements):
            operations[table.name] = mask
    return operations


def _tables(space: Space, rule: Rule, names: set[str]) -> Sequence[Table]:
    """The elements that a rule can be about."""
    if rule.verb in ("edit", "all"):
        found = names
    elif rule.parents:
        found = expand(rule.parents, space.tables)
    elif rule.verb == "set":
        found = {name for name, t in space.tables.items() if not names.isdisjoint(t.attributes)}
    else:
        keys = [t.element.key for name in names for t in space.named[name]]
        parents = set().union(*(space.parents[key] for key in keys))
        found = {space.grammar.names[key] for key in parents}
    return [space.tables[name] for name in sorted(found)]
