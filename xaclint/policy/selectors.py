"""Sets of places as conditions on facts, so that they can be written in a policy's own paths."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from xaclint.operations.bits import EMPTY, members, only, union
from xaclint.operations.names import ElementName, Place
from xaclint.operations.sets import Operations
from xaclint.operations.table import OperationMask
from xaclint.policy.facts import Fact, Facts
from xaclint.policy.places import Places


class Selector(NamedTuple):
    """The places in which some facts hold and some others do not."""

    holding: Facts = EMPTY
    failing: Facts = EMPTY

    @property
    def length(self) -> int:
        return (self.holding | self.failing).bit_count()

    def both(self, other: "Selector") -> "Selector":
        return Selector(self.holding | other.holding, self.failing | other.failing)

    def surely_holds(self, places: Places, place: Place) -> bool:
        facts = places.facts[place.context]
        known_false = places.known(facts) & ~facts
        return not (self.holding & ~facts or self.failing & ~known_false)

    def may_hold(self, places: Places, place: Place) -> bool:
        facts = places.facts[place.context]
        known_false = places.known(facts) & ~facts
        return not (self.holding & known_false or self.failing & facts)


EVERYWHERE = Selector()


def facts_in(places: Places, facts: Facts) -> list[Fact]:
    return [fact for fact, bit in places.scopes.automaton.bits.items() if bit & facts]


class Split(NamedTuple):
    """Operations of one name that are wanted in the same places, and avoided in the same."""

    name: ElementName
    mask: OperationMask
    wanted: tuple[Place, ...]
    avoided: tuple[Place, ...]


def splits(places: Places, wanted: Operations, avoided: Operations) -> Iterator[Split]:
    for name in sorted({place.name for place in wanted}):
        own_places = places.graph.places_named[name]
        every: OperationMask = EMPTY
        masks = set()
        for place in own_places:
            every |= wanted.get(place, EMPTY)
            masks.update([wanted.get(place, EMPTY), avoided.get(place, EMPTY)])
        parts = [every]
        for mask in sorted(masks):
            parts = [half for part in parts for half in (part & mask, part & ~mask) if half]
        for part in parts:
            wanting = tuple(place for place in own_places if part & wanted.get(place, EMPTY))
            avoiding = tuple(place for place in own_places if part & avoided.get(place, EMPTY))
            yield Split(name, part, wanting, avoiding)


def select(
    places: Places, wanted: Operations, avoided: Operations
) -> dict[Selector, dict[Place, OperationMask]]:
    """Selectors, each with operations by name, that cover what is wanted and nothing avoided."""
    chosen: dict[Selector, dict[Place, OperationMask]] = {}
    for split in splits(places, wanted, avoided):
        for selector in cover(places, split, chosen):
            masks = chosen.setdefault(selector, {})
            anywhere = Place(split.name)
            masks[anywhere] = masks.get(anywhere, EMPTY) | split.mask
    return chosen


def cover(places: Places, split: Split, favoured: Collection[Selector] = ()) -> list[Selector]:
    """Few selectors for a split. One that is `favoured` can share a rule with other names."""
    if not split.avoided:
        return [EVERYWHERE]
    for selector in favoured:
        if _separates(places, selector, split.wanted, split.avoided):
            return [selector]
    selectors = []
    left = list(split.wanted)
    while left:
        selector = _around(places, left, split.avoided)
        selectors.append(selector)
        left = [place for place in left if not selector.surely_holds(places, place)]
    return selectors


def _separates(
    places: Places, selector: Selector, wanted: Collection[Place], avoided: Collection[Place]
) -> bool:
    if not all(selector.surely_holds(places, place) for place in wanted):
        return False
    return not any(selector.may_hold(places, place) for place in avoided)


def _around(places: Places, wanted: list[Place], avoided: Collection[Place]) -> Selector:
    """A short selector for the first wanted place, and as many of the others as it can have.

    There always is one: any two contexts differ in a fact that is known in both.
    """
    conditions = _conditions(places, wanted[0], avoided)

    def merit(condition: Selector) -> tuple[bool, int, int]:
        excluded = _count_excluded(places, condition, avoided)
        still_wanted = sum(condition.surely_holds(places, place) for place in wanted)
        return excluded > 0, still_wanted, excluded

    selector = EVERYWHERE
    while avoided:
        best = max(conditions, key=merit)
        assert _count_excluded(places, best, avoided), "a place is both wanted and avoided"
        selector = selector.both(best)
        wanted = [place for place in wanted if best.surely_holds(places, place)]
        avoided = [place for place in avoided if best.may_hold(places, place)]
    return selector


def tightest(places: Places, split: Split, most_conditions: int) -> Selector:
    """One short selector for all the wanted places, and as few of the avoided as it can have."""
    conditions = []
    for condition in _conditions(places, split.wanted[0], split.avoided):
        if all(condition.surely_holds(places, place) for place in split.wanted):
            conditions.append(condition)
    selector = EVERYWHERE
    for _ in range(min(most_conditions, len(conditions))):
        longer = [selector, *map(selector.both, conditions)]
        selector = max(longer, key=lambda each: _count_excluded(places, each, split.avoided))
    return selector


def _conditions(places: Places, place: Place, avoided: Collection[Place]) -> list[Selector]:
    """The single conditions that a place meets, those that say what holds first."""
    facts = places.facts[place.context]
    known_false = places.known(facts) & ~facts
    in_avoided = union(places.facts[each.context] for each in avoided)
    holding = [Selector(holding=only(fact)) for fact in members(facts)]
    return holding + [Selector(failing=only(fact)) for fact in members(known_false & in_avoided)]


def _count_excluded(places: Places, selector: Selector, among: Collection[Place]) -> int:
    return sum(not selector.may_hold(places, place) for place in among)
