"""Takes out of a rule the names and exceptions that it no longer needs."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from xaclint.operations.sets import Operations, intersect, subtract
from xaclint.patch.render import Value
from xaclint.patch.revision import Children, Revision
from xaclint.policy.fields import Field, fields_of, unused_names, with_field
from xaclint.policy.matching import match, match_fields
from xaclint.policy.model import Rule, Word
from xaclint.policy.places import Places


class Pruned(NamedTuple):
    rule: Rule
    fields: Children
    """The changes to its name fields, by key."""
    exceptions: Children
    """The changes to its exceptions, by index."""

    def revision(self, new_exceptions: Sequence[Value] = ()) -> Revision:
        children = dict(self.fields)
        if new_exceptions or (self.exceptions and self.rule.exceptions):
            children["except"] = Revision(self.exceptions, new_exceptions)
        elif self.exceptions:
            children["except"] = None
        return Revision(children)


def prune(
    places: Places,
    rule: Rule,
    before: Operations,
    after: Operations,
    welcome: Operations,
    pinned: Collection[Word],
) -> Pruned:
    """Drops the names, unless `pinned`, that served `before` but do not serve `after`.

    The rule keeps all of `after`. It gains only `welcome` operations, by losing exceptions.
    """
    pruned = rule
    for field in fields_of(rule):
        was_idle = unused_names(places, rule, field, before)
        spent = set(unused_names(places, rule, field, after)).difference(was_idle, pinned)
        pruned = _without(pruned, field, spent)
    # A name that was idle stays, unless it has lost its last valid operation and is now an error.
    scope = match_fields(places, pruned)
    for field in list(fields_of(pruned)):
        pruned = _without(pruned, field, set(unused_names(places, rule, field, scope)))
    exceptions, exception_changes = _prune_exceptions(places, rule, subtract(scope, welcome))
    pruned = pruned._replace(exceptions=exceptions)
    return Pruned(pruned, _field_changes(rule, pruned), exception_changes)


def _without(rule: Rule, field: Field, dropped: Collection[Word]) -> Rule:
    return with_field(rule, field.key, [name for name in field.names if name not in dropped])


def _field_changes(rule: Rule, pruned: Rule) -> Children:
    remaining = {field.key: set(field.names) for field in fields_of(pruned)}
    changes: Children = {}
    for field in fields_of(rule):
        left = remaining.get(field.key, set())
        if dropped := [at for at, name in enumerate(field.names) if name not in left]:
            changes[field.key] = Revision(dict.fromkeys(dropped))
    return changes


def _prune_exceptions(
    places: Places, rule: Rule, scope: Operations
) -> tuple[tuple[Rule, ...], Children]:
    """The exceptions that a rule needs now that only `scope` is theirs to hold back."""
    remaining: list[Rule] = []
    changes: Children = {}
    if not rule.exceptions:
        return (), changes
    not_yet_excepted = match_fields(places, rule)
    for at, exception in enumerate(rule.exceptions):
        before = intersect(match(places, exception), not_yet_excepted)
        not_yet_excepted = subtract(not_yet_excepted, before)
        after = intersect(before, scope)
        if after == before:
            remaining.append(exception)
        elif not after:
            changes[at] = None
        else:
            pruned = prune(places, exception, before, after, {}, ())
            remaining.append(pruned.rule)
            if not pruned.revision().is_empty:
                changes[at] = pruned.revision()
    return tuple(remaining), changes
