"""Takes out of a rule the names and exceptions that it no longer needs."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from xaclint.operations.sets import Operations, intersect, subtract
from xaclint.operations.space import Space
from xaclint.patch.render import Value
from xaclint.patch.revision import Children, Revision
from xaclint.policy.matching import expand, match, match_fields
from xaclint.policy.model import Name, Rule


class Pruned(NamedTuple):
    rule: Rule
    fields: Children
    """The changes to its name fields, by key."""
    exceptions: Children
    """The changes to its exceptions, by index."""

    def revision(self, new_exceptions: Sequence[Value] = ()) -> Revision:
        children = dict(self.fields)
        if self.exceptions or new_exceptions:
            survives = self.rule.exceptions or new_exceptions
            children["except"] = Revision(self.exceptions, new_exceptions) if survives else None
        return Revision(children)


def prune(
    space: Space,
    rule: Rule,
    before: Operations,
    after: Operations,
    welcome: Operations,
    pinned: Collection[Name],
) -> Pruned:
    """Drops the names, unless `pinned`, that served `before` but do not serve `after`.

    The rule keeps all of `after`. It gains only `welcome` operations, by losing exceptions.
    """
    served, serving = _used(space, rule, before), _used(space, rule, after)
    fields = (rule.names, rule.parents, rule.replacements)
    kept = [
        [n for n in names if n in pinned or expand([n], new) or not expand([n], old)]
        for names, old, new in zip(fields, served, serving, strict=True)
    ]
    scope = match_fields(space, _with_fields(rule, kept))
    # A name that was idle stays, unless it has lost its last valid operation and is now an error.
    valid = _used(space, rule, scope)
    kept = [
        [n for n in names if expand([n], used)] for names, used in zip(kept, valid, strict=True)
    ]
    changes: Children = {}
    for key, names, left in zip((rule.verb, "in", "with"), fields, map(set, kept), strict=True):
        if dropped := [at for at, name in enumerate(names) if name not in left]:
            changes[key] = Revision(dict.fromkeys(dropped))
    exceptions, revisions = _prune_exceptions(space, rule, subtract(scope, welcome))
    return Pruned(_with_fields(rule, kept)._replace(exceptions=exceptions), changes, revisions)


def _prune_exceptions(
    space: Space, rule: Rule, scope: Operations
) -> tuple[tuple[Rule, ...], Children]:
    kept: list[Rule] = []
    changes: Children = {}
    old_scope = match_fields(space, rule) if rule.exceptions else {}
    for at, exception in enumerate(rule.exceptions):
        before = intersect(match(space, exception), old_scope)
        old_scope = subtract(old_scope, before)
        after = intersect(before, scope)
        if after == before:
            kept.append(exception)
        elif not after:
            changes[at] = None
        else:
            pruned = prune(space, exception, before, after, {}, ())
            kept.append(pruned.rule)
            if not pruned.revision().is_empty:
                changes[at] = pruned.revision()
    return tuple(kept), changes


def _with_fields(rule: Rule, fields: Sequence[Sequence[Name]]) -> Rule:
    names, parents, replacements = map(tuple, fields)
    return rule._replace(names=names, parents=parents, replacements=replacements)


def _used(space: Space, rule: Rule, operations: Operations) -> tuple[set[str], set[str], set[str]]:
    """The names, parents and replacements that these operations of a rule have."""
    if rule.verb in ("edit", "all"):
        return set(operations), set(), set()
    names: set[str] = set()
    replacements: set[str] = set()
    for element, mask in operations.items():
        own, others = space.tables[element].named(rule.verb, mask)
        names.update(own)
        replacements.update(others)
    return names, set(operations), replacements
