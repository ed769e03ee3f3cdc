"""Whether a text is in a domain. A no is a proof, and a yes is not."""

import re

from xaclint.schema import datatypes
from xaclint.schema.model import Bound, Domain
from xaclint.schema.xsd.matching import LenientPattern


def spaced(domain: Domain, text: str) -> str:
    """The text with its white space normalized, for a domain that is no union."""
    if domain.white_space != "preserve":
        text = re.sub(r"[\t\n\r]", " ", text)
    if domain.white_space == "collapse":
        text = re.sub(" +", " ", text).strip(" ")
    return text


def members(domain: Domain) -> tuple[Domain, ...]:
    """Those of a union, or else the domain itself."""
    return domain.members or (domain,)


class Membership:
    """Tests texts against domains, and parses each of their patterns only once."""

    def __init__(self) -> None:
        self._patterns: dict[str, LenientPattern] = {}

    @property
    def steps(self) -> int:
        """The work that matching has taken so far."""
        return sum(pattern.steps for pattern in self._patterns.values())

    def pattern(self, text: str) -> LenientPattern:
        if text not in self._patterns:
            self._patterns[text] = LenientPattern(text)
        return self._patterns[text]

    def may_admit(self, domain: Domain, text: str) -> bool:
        if domain.members:
            return any(self.may_admit(member, text) for member in domain.members)
        text = spaced(domain, text)
        if domain.item is None:
            fits = _may_be_value(domain, text)
        else:
            fits = self._may_be_list(domain, domain.item, text)
        return fits and all(self._may_match(choices, text) for choices in domain.patterns)

    def _may_be_list(self, domain: Domain, item: Domain, text: str) -> bool:
        items = _items(text)
        if not _has_length(domain, len(items)):
            return False
        for listed in domain.enumerations:
            if not any(_may_be_same_list(item, items, _items(other)) for other in listed):
                return False
        return all(self.may_admit(item, each) for each in set(items))

    def _may_match(self, choices: tuple[str, ...], text: str) -> bool:
        return any(self.pattern(choice).may_match(text) for choice in choices)


def _may_be_value(domain: Domain, text: str) -> bool:
    if not datatypes.may_spell(domain.base, text):
        return False
    for listed in domain.enumerations:
        if not any(datatypes.may_equal(domain.base, text, other) for other in listed):
            return False
    if domain.base in datatypes.NUMBERS:
        is_in_bounds = all(_may_keep(domain.base, bound, text) for bound in domain.bounds)
        return is_in_bounds and _has_few_digits(domain, text)
    return domain.base not in datatypes.STRINGS or _has_length(domain, len(text))


def _items(text: str) -> list[str]:
    return text.split(" ") if text else []


def _may_be_same_list(item: Domain, first: list[str], second: list[str]) -> bool:
    if len(first) != len(second):
        return False
    bases = {member.base for member in members(item)}
    for pair in zip(first, second, strict=True):
        if not any(datatypes.may_equal(base, *pair) for base in bases):
            return False
    return True


def _has_length(domain: Domain, length: int) -> bool:
    return domain.shortest <= length and (domain.longest is None or length <= domain.longest)


def _may_keep(base: str, bound: Bound, text: str) -> bool:
    lesser, greater = (text, bound.value) if bound.is_upper else (bound.value, text)
    return datatypes.may_be_at_most(base, lesser, greater, strictly=bound.is_exclusive)


def _has_few_digits(domain: Domain, text: str) -> bool:
    found = re.fullmatch(r"[+-]?0*+([0-9]*+)(?:\.([0-9]*+))?", text)
    if found is None:
        return True
    whole, fraction = found[1], (found[2] or "").rstrip("0")
    if domain.fraction_digits is not None and len(fraction) > domain.fraction_digits:
        return False
    return domain.total_digits is None or len((whole + fraction).lstrip("0")) <= domain.total_digits
