"""Compares two policies, each with its own schema, in both directions."""

from typing import NamedTuple

from xaclint.difference.causes import Cause
from xaclint.difference.doubts import constraint_doubts, stand_in_doubts
from xaclint.difference.gains import gains
from xaclint.difference.tally import NO_GAINS, Gains
from xaclint.files.diagnostics import InputError
from xaclint.operations.budget import BudgetSpentError
from xaclint.operations.grammar import Grammar
from xaclint.policy.binding import too_many_places
from xaclint.policy.matching import patterns
from xaclint.policy.model import Policy
from xaclint.policy.permissions import Permissions
from xaclint.policy.spelled import specialised
from xaclint.schema.model import Schema, Spelled


class Version(NamedTuple):
    permissions: Permissions
    grammar: Grammar
    """The schema's own, before any policy's names went into its undeclared content."""


class Difference(NamedTuple):
    old: Permissions
    new: Permissions
    """Both with the same names for undeclared content."""
    gained: Gains
    lost: Gains


def difference(old: Version, new: Version, *, with_losses: bool = True) -> Difference:
    """Raises `InputError` if the two together spell too much."""
    if is_unchanged(old, new):
        return Difference(old.permissions, new.permissions, NO_GAINS, NO_GAINS)
    if old.permissions.grammar.has_top or new.permissions.grammar.has_top:
        old, new = (each._replace(grammar=each.grammar.with_top) for each in (old, new))
    spelled = _spelled(old.permissions) | _spelled(new.permissions)
    spelled |= _declared_differently(old.grammar.schema, new.grammar.schema)
    before, after = _with_names(old, spelled), _with_names(new, spelled)
    doubts: list[Cause] = []
    for own, widened in ((old.permissions, before), (new.permissions, after)):
        if _spelled(own) != _spelled(widened):
            doubts += stand_in_doubts(own.policy)
    old_schema, new_schema = old.grammar.schema, new.grammar.schema
    gained = gains(after, before, [*doubts, *constraint_doubts(new_schema, old_schema)])
    lost = NO_GAINS
    if with_losses:
        lost = gains(before, after, [*doubts, *constraint_doubts(old_schema, new_schema)])
    return Difference(before, after, gained, lost)


def is_unchanged(old: Version, new: Version) -> bool:
    """Whether the two have the very same rules, and read the same texts from the same files."""
    before, after = old.permissions.policy, new.permissions.policy
    if _entries(before) != _entries(after):
        return False
    one, other = old.grammar.schema, new.grammar.schema
    texts = [[(each.path, each.text) for each in schema.sources] for schema in (one, other)]
    return texts[0] == texts[1] and one.productions == other.productions


def _entries(policy: Policy) -> list[tuple[str, int]]:
    """Each by its file's text and its position, since a combined policy has several files."""
    entries = (*policy.allow, *policy.deny, *policy.never, *policy.roots, policy.default)
    return [(each.span.source.text, each.span.start) for each in entries if each]


def granting_nothing(version: Version) -> Version:
    """What stands in for a policy at a time when it did not exist."""
    permissions = version.permissions
    policy = permissions.policy
    policy = Policy(policy.source, policy.schema, policy.roots)
    empty = Permissions(policy, permissions.grammar, permissions.places.base)
    return version._replace(permissions=empty)


def _spelled(permissions: Permissions) -> Spelled:
    openings = permissions.grammar.schema.openings
    return openings.spelled if openings else Spelled()


def _declared_differently(one: Schema, other: Schema) -> Spelled:
    """Names that one schema declares where the other may leave them to a stand-in.

    Once spelled, they stand for themselves in both, so that a stand-in is the same names in each.
    """
    if one is other or not (one.openings or other.openings):
        return Spelled()
    children = _children(one) ^ _children(other)
    attributes = _attributes(one) ^ _attributes(other)
    return Spelled(
        frozenset(name for _, name in children), frozenset(name for _, name in attributes)
    )


def _children(schema: Schema) -> set[tuple[str, str]]:
    """Each declared name after the key of each parent, and a global one after "" too."""
    declared = {key: each for key, each in schema.elements.items() if not each.admitted}
    found = {("", each.name) for each in declared.values() if each.top_level}
    for key, production in schema.productions.items():
        parent = schema.origins.get(key, key)
        if parent in declared:
            found.update((parent, declared[p].name) for p in declared.keys() & production.parts)
    return found


def _attributes(schema: Schema) -> set[tuple[str, str]]:
    found: set[tuple[str, str]] = set()
    for key, element in schema.elements.items():
        found.update((key, each.name) for each in element.attributes if not each.undeclared)
    return found


def _with_names(version: Version, spelled: Spelled) -> Permissions:
    """The same policy, on a grammar whose undeclared content tells all these names apart."""
    policy = version.permissions.policy
    grammar = specialised(version.grammar, spelled, policy)
    if grammar is version.permissions.grammar:
        return version.permissions
    try:
        return Permissions(policy, grammar, grammar.graph(patterns(policy.roots)))
    except BudgetSpentError as limit:
        raise InputError(too_many_places(policy, limit)) from None
