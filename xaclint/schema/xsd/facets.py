"""A simple type's facets as a `Domain`, which can be asked about without xmlschema.

Whatever is left out makes a domain larger, so anything on which validators differ is left out.
"""

from xaclint.schema.datatypes import DATATYPES, NUMBERS, STRINGS
from xaclint.schema.membership import members, spaced
from xaclint.schema.model import Bound, Domain, WhiteSpace
from xaclint.schema.xsd.candidates import Facets
from xaclint.schema.xsd.derivation import Component
from xaclint.schema.xsd.disputes import widest_reading

# This bounds the work of testing one value.
_MOST_PATTERNS = 50
_BOUNDS = {
    "minInclusive": (False, False),
    "minExclusive": (False, True),
    "maxInclusive": (True, False),
    "maxExclusive": (True, True),
}
_COLLAPSED = Domain(white_space="collapse")


def domain_of(simple: Component, fixed: str | None = None) -> Domain:
    domain = _Reader().domain(simple)
    if fixed is None:
        return domain
    if any(member.item for member in members(domain)):
        # libxml2 takes an empty list for any fixed one.
        return _restricted(domain, [fixed, ""], ())
    return _restricted(domain, [fixed], ())


class _Reader:
    def __init__(self) -> None:
        self._patterns_left = _MOST_PATTERNS

    def domain(self, simple: Component) -> Domain:
        facets = Facets(simple)
        if facets.members:
            flat = [each for kind in facets.members for each in members(self.domain(kind))]
            domain = Domain(members=tuple(dict.fromkeys(flat)))
        elif facets.item is not None:
            domain = _with_lengths(_COLLAPSED._replace(item=self.domain(facets.item)), facets)
        else:
            domain = _atomic(simple, facets)
        return _restricted(domain, facets.enumeration(), self._patterns(facets))

    def _patterns(self, facets: Facets) -> tuple[tuple[str, ...], ...]:
        found = []
        for facet in facets.all("pattern"):
            readings = list(map(widest_reading, facet.patterns, facet.regexps))
            choices = tuple(each for each in readings if each is not None)
            if len(choices) == len(readings) and len(choices) <= self._patterns_left:
                self._patterns_left -= len(choices)
                found.append(choices)
        return tuple(found)


def _atomic(simple: Component, facets: Facets) -> Domain:
    base = next((name for name in facets.built_ins if name in DATATYPES), "string")
    white_space: WhiteSpace = simple.white_space or "preserve"
    domain = Domain(base, white_space if base == "string" else "collapse")
    if base in STRINGS:
        return _with_lengths(domain, facets)
    if base not in NUMBERS:
        return domain
    bounds = [Bound(value, *_BOUNDS[name]) for name in _BOUNDS for value in facets.written(name)]
    return domain._replace(
        bounds=tuple(bounds),
        total_digits=_count(facets, "totalDigits"),
        fraction_digits=_count(facets, "fractionDigits"),
    )


def _with_lengths(domain: Domain, facets: Facets) -> Domain:
    exact = _count(facets, "length")
    if exact is not None:
        return domain._replace(shortest=exact, longest=exact)
    shortest = _count(facets, "minLength") or 0
    # libxml2 takes an empty `NMTOKENS`, `IDREFS` or `ENTITIES`.
    if shortest == 1 and domain.item is not None and facets.built_ins:
        shortest = 0
    return domain._replace(shortest=shortest, longest=_count(facets, "maxLength"))


def _count(facets: Facets, name: str) -> int | None:
    return next((int(facet.value) for facet in facets.all(name)), None)


def _restricted(domain: Domain, listed: list[str], patterns: tuple[tuple[str, ...], ...]) -> Domain:
    """A union's own facets go to each of its members."""
    if not (listed or patterns):
        return domain
    restricted = []
    for member in members(domain):
        enumerations = member.enumerations
        if listed:
            # In a union, another member may be the one that normalizes a listed value.
            texts = (spaced(each, text) for text in listed for each in _spacings(domain))
            enumerations = (tuple(dict.fromkeys(texts)), *enumerations)
        restricted.append(
            member._replace(enumerations=enumerations, patterns=member.patterns + patterns)
        )
    return domain._replace(members=tuple(restricted)) if domain.members else restricted[0]


def _spacings(domain: Domain) -> list[Domain]:
    """One member for each way in which white space is normalized."""
    return list({member.white_space: member for member in members(domain)}.values())
