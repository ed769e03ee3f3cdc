"""What attribute tests need to know about the values that an attribute can have."""

from collections.abc import Collection, Iterable, Iterator
from itertools import chain, islice

from xaclint.schema import datatypes
from xaclint.schema.membership import Membership, members, spaced
from xaclint.schema.model import Attribute, Domain
from xaclint.schema.xsd.patterns import every_match, matches

# How many guesses of one kind are tried, beyond one for each value that is excluded.
_GUESSES = 100
_MATCHING_STEPS = 300_000
_FEW_CHOICES = 2


def normalized(attribute: Attribute, text: str) -> str:
    """An attribute written as `text`, with its white space normalized and a boolean as a word.

    In a union, the first member that may admit the text decides. If none does, the last decides.
    """
    return _normalized(attribute.domain, text, Membership())


def as_tested(attribute: Attribute, text: str) -> str:
    """What tests compare. It is the same for `1`, `01` and `+1`, if the type reads a number."""
    return _as_tested(attribute.domain, text, Membership())


def spelling(attribute: Attribute, text: str) -> str | None:
    """A normalized value that tests take for `text`, and that may be valid. None is a proof."""
    domain, membership = attribute.domain, Membership()
    value = _normalized(domain, text, membership)
    if _may_have(domain, value, membership):
        return value
    for member in members(domain):
        # A pattern may refuse one spelling of a number, and admit another.
        has_spellings = member.base in datatypes.NUMBERS or member.base == "hexBinary"
        if has_spellings and membership.may_admit(member._replace(patterns=()), text):
            others = islice(_respelled(member, spaced(member, text)), _GUESSES)
            valid = (each for each in others if membership.may_admit(member, each))
            return next(valid, value)
    return None


def may_have(attribute: Attribute, value: str) -> bool:
    """Whether the attribute may have this normalized value. False is a proof."""
    return _may_have(attribute.domain, value, Membership())


def other_values(attribute: Attribute, excluded: Collection[str]) -> list[str]:
    """Up to two normalized values that tests tell from all of `excluded`, and from each other.

    Fewer is a proof that there are no more.

    Where values may exist and none is found, the answer is a placeholder, which may be invalid.
    """
    domain, membership = attribute.domain, Membership()
    every = every_text(domain, membership)
    likely = guesses(domain, len(excluded) + _GUESSES, membership) if every is None else every
    found: list[str] = []
    seen = {_as_tested(domain, each, membership) for each in excluded}
    is_complete = every is not None or all(map(_lists_its_numbers, members(domain)))
    for text in chain(attribute.values.samples, likely):
        if membership.steps > _MATCHING_STEPS:
            is_complete = False
            break
        # Only the test of the text itself is sound here: a pattern may admit `1` and not `true`.
        value = _as_tested(domain, text, membership)
        if value not in seen and membership.may_admit(domain, text):
            seen.add(value)
            found.append(_normalized(domain, text, membership))
            if len(found) == 2:
                return found
    if is_complete:
        return found
    placeholders = (each for each in datatypes.examples("string") if each not in seen)
    return [*found, *islice(placeholders, 2 - len(found))]


def _lists_its_numbers(member: Domain) -> bool:
    return member.base in ("integer", "decimal") and bool(member.enumerations) and not member.item


def _member_for(domain: Domain, text: str, membership: Membership) -> Domain:
    *earlier, last = members(domain)
    return next((each for each in earlier if membership.may_admit(each, text)), last)


def _as_tested(domain: Domain, text: str, membership: Membership) -> str:
    member = _member_for(domain, text, membership)
    value = _normalized(member, text, membership)
    if member.item is None:
        return datatypes.canonical(member.base, value)
    return " ".join(_as_tested(member.item, each, membership) for each in value.split(" "))


def _normalized(domain: Domain, text: str, membership: Membership) -> str:
    member = _member_for(domain, text, membership)
    text = spaced(member, text)
    return datatypes.BOOLEANS.get(text, text) if member.base == "boolean" else text


def _may_have(domain: Domain, value: str, membership: Membership) -> bool:
    # The member that admits a text admits its normalized form too, and no earlier member would
    # change that form. So if any text gives this value, the value does, or a boolean's digit.
    digits = [digit for digit in "01" if datatypes.BOOLEANS[digit] == value]
    for text in (value, *digits):
        if membership.may_admit(domain, text) and _normalized(domain, text, membership) == value:
            return True
    return False


def every_text(domain: Domain, membership: Membership) -> list[str] | None:
    """Texts among which is every valid one, white space aside. None if there may be too many."""
    texts: list[str] = []
    for member in members(domain):
        own = _every_text_of_member(member, membership)
        if own is None:
            return None
        texts += own
    return texts


def _every_text_of_member(member: Domain, membership: Membership) -> list[str] | None:
    if member.base == "boolean":
        return list(datatypes.BOOLEANS)
    parts = members(member.item or member)
    has_one_spelling = all(part.base in datatypes.STRINGS for part in parts)
    if member.enumerations and has_one_spelling:
        return list(member.enumerations[0])
    if member.longest == 0 and (member.item or has_one_spelling):
        return [""]
    for choices in member.patterns:
        languages = [every_match(membership.pattern(choice)) for choice in choices]
        known = [language for language in languages if language is not None]
        if len(known) == len(choices):
            return list(chain.from_iterable(known))
    return None


def guesses(domain: Domain, most: int, membership: Membership) -> Iterator[str]:
    """Likely texts: first those of different values, and then other spellings of these."""
    for member in members(domain):
        yield from _likely(member, most, membership)
    for member in members(domain):
        for text in islice(_likely(member, most, membership), _FEW_CHOICES):
            yield from islice(_respelled(member, text), most)


def _likely(member: Domain, most: int, membership: Membership) -> Iterator[str]:
    if member.enumerations:
        yield from member.enumerations[0]
        return
    if member.item is not None:
        items = list(islice(guesses(member.item, most, membership), most))
        for length in _lengths(member, most):
            yield from (" ".join([item] * length) for item in items[: most // length + 1])
        return
    yield from _next_to_bounds(member, most)
    yield from islice(datatypes.examples(member.base), most)
    for choice in chain.from_iterable(member.patterns):
        yield from matches(membership.pattern(choice), (member.shortest, member.shortest + 1))
    if member.base in datatypes.STRINGS:
        for length in _lengths(member, _FEW_CHOICES):
            yield from (letter * length for letter in "abcdefghijklmnopqrstuvwxyz")


def _lengths(member: Domain, most: int) -> Iterable[int]:
    shortest = max(member.shortest, 1)
    return range(shortest, shortest + min(most, _GUESSES)) if shortest <= _GUESSES else ()


def _next_to_bounds(member: Domain, most: int) -> Iterator[str]:
    for bound in member.bounds:
        limit = datatypes.number(bound.value)
        # The bounds of built-in types make poor examples.
        if limit is not None and abs(limit) < 10**9:
            step = -1 if bound.is_upper else 1
            yield from (f"{limit + step * distance:f}" for distance in range(most))


def _respelled(member: Domain, text: str) -> Iterator[str]:
    if member.item is None:
        return datatypes.respellings(member.base, text)
    first, space, rest = text.partition(" ")
    base = members(member.item)[0].base
    return (other + space + rest for other in datatypes.respellings(base, first))
