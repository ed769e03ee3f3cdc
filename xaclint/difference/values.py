"""Whether one type of value admits a text that another does not."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from xaclint.schema import datatypes
from xaclint.schema.domains import every_text, guesses
from xaclint.schema.membership import Membership, members
from xaclint.schema.model import Bound, Domain

_GUESSES = 20
# Each of these built-in types has only values of those after it.
_NARROWEST_FIRST = (("language", "NCName", "Name", "NMTOKEN", "string"), ("integer", "decimal"))


class Excess(NamedTuple):
    example: str | None
    """None if none was found, and yet there is no proof that none exists."""


def excess(new: Domain, old: Domain) -> Excess | None:
    """None is a proof that `old` admits all that `new` does."""
    if _is_within(new, old):
        return None
    membership = Membership()
    for text in _likely_texts(new, old, membership):
        if membership.may_admit(new, text) and not membership.may_admit(old, text):
            return Excess(text)
    return Excess(None)


def _likely_texts(new: Domain, old: Domain, membership: Membership) -> Iterator[str]:
    own = every_text(new, membership) or list(guesses(new, _GUESSES, membership))
    yield from own
    for member in members(old):
        if member.longest is not None and member.longest < 10_000:
            yield "a" * (member.longest + 1)
        yield from (bound.value for bound in member.bounds)
    yield from chain(("a b", ""), (f" {text}" for text in own[:1]))


def _is_within(new: Domain, old: Domain) -> bool:
    if new == old or old._replace(white_space="preserve") == Domain():
        return True
    if new.members or old.members:
        return all(any(_is_within(a, b) for b in members(old)) for a in members(new))
    if new.white_space != old.white_space:
        return False
    if _are_listed_values_within(new, old):
        return True
    if new.item and old.item:
        has_same_kind = _is_within(new.item, old.item)
    else:
        has_same_kind = new.item == old.item and _is_base_within(new.base, old.base)
    return has_same_kind and _keeps_facets(new, old)


def _are_listed_values_within(new: Domain, old: Domain) -> bool:
    """For strings and no pattern, what a domain may admit is just what it does admit."""
    if new.item or old.patterns or not new.enumerations:
        return False
    if not {new.base, (old.item or old).base} <= datatypes.STRINGS:
        return False
    membership = Membership()
    listed = [text for text in new.enumerations[0] if membership.may_admit(new, text)]
    return all(membership.may_admit(old, text) for text in listed)


def _is_base_within(new: str, old: str) -> bool:
    for bases in _NARROWEST_FIRST:
        if new in bases and old in bases[bases.index(new) :]:
            return True
    return new == old


def _keeps_facets(new: Domain, old: Domain) -> bool:
    """Whether, for each facet of the old domain, the new has one that is as strict."""
    return (
        _keeps_choices(new.enumerations, old.enumerations)
        and _keeps_choices(new.patterns, old.patterns)
        and new.shortest >= old.shortest
        and _is_at_most(new.longest, old.longest)
        and _is_at_most(new.total_digits, old.total_digits)
        and _is_at_most(new.fraction_digits, old.fraction_digits)
        and all(any(_implies(own, bound) for own in new.bounds) for bound in old.bounds)
    )


def _keeps_choices(new: tuple[tuple[str, ...], ...], old: tuple[tuple[str, ...], ...]) -> bool:
    return all(any(set(own) <= set(choices) for own in new) for choices in old)


def _is_at_most(new: int | None, old: int | None) -> bool:
    return old is None or (new is not None and new <= old)


def _implies(new: Bound, old: Bound) -> bool:
    if new.is_upper != old.is_upper:
        return False
    if new.value == old.value:
        return new.is_exclusive or not old.is_exclusive
    own, other = datatypes.number(new.value), datatypes.number(old.value)
    if own is None or other is None:
        return False
    return own < other if new.is_upper else own > other
