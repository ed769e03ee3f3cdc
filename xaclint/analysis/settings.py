"""How permitted `set`s move one element between the settings of its tested attributes."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple, NewType

from xaclint.analysis import digraph
from xaclint.analysis.standing import Change, Standing
from xaclint.operations.bits import EMPTY, Mask, has, members, only
from xaclint.operations.names import Place
from xaclint.operations.sets import Operations
from xaclint.operations.type_graph import ElementType
from xaclint.policy.facts import Facts
from xaclint.policy.labels import Setting, TestedAttribute, label_of
from xaclint.policy.places import Places

SettingNumber = NewType("SettingNumber", int)


class Alteration(NamedTuple):
    """An example of a change."""

    before: Setting
    value: str | None


def changes_of(
    places: Places, element_type: ElementType, parent: Facts
) -> dict[Facts, dict[Change, Alteration]]:
    """For each context that an element can have under a parent, the changes that lead from it."""
    element, name = element_type.element, element_type.name
    found: dict[Facts, dict[Change, Alteration]] = {}
    tested = places.labels.tested(element)
    for each in places.labels.single_changes(element):
        attribute, (unwritten, *_) = tested[each.attribute]
        to_default = each.values == [unwritten.values[0]] and not attribute.required
        change = Change(attribute.name, places.after(parent, name, each.new_label), to_default)
        changes = found.setdefault(places.after(parent, name, each.old_label), {})
        changes.setdefault(change, Alteration(each.before, each.values[-1]))
    return found


class Flip(NamedTuple):
    """A `set` of one tested attribute. It may keep the setting, by another value of its class."""

    attribute: int
    """An index into the element's tested attributes."""
    before: SettingNumber
    after: SettingNumber


class SettingGraph:
    """The settings of one type's elements under one parent, and the flips between them.

    A step is judged by its element and that element's ancestors alone. So an ancestor can go to
    any context that is joined to its own, and return, whatever is done below it meanwhile. A flip
    is therefore available if it is permitted under any of the parent's joined contexts.

    `favoured` names an attribute that must be among those that are varied.
    """

    def __init__(
        self,
        places: Places,
        allowed: Operations,
        element_type: ElementType,
        parent: Standing,
        favoured: str = "",
    ):
        self._places = places
        self._allowed = allowed
        self._type = element_type
        self.tested = places.labels.tested(element_type.element)
        self._twins = self._find_twins(favoured)
        self.settings = places.labels.settings(element_type.element, self._twins)
        self._numbers = {each: SettingNumber(n) for n, each in enumerate(self.settings)}
        self._labels = list(map(label_of, self.settings))
        self.permitted_flips = cache(self._find_permitted)

        flips = []
        for before in self._numbers.values():
            for flip in self.flips_from(before):
                if any(self._permits(context, flip) for context in parent.joined):
                    flips.append(flip)
        rows: list[Mask[SettingNumber]] = [only(number) for number in self._numbers.values()]
        for flip in flips:
            rows[flip.before] |= only(flip.after)
        self._reach = digraph.closure(rows)
        self.components = digraph.components(self._reach)
        """For each setting, those that flips lead to and back from."""
        self._cycling = self._attributes_on_cycles(flips)
        self.standings = self._standings(parent)

    def facts(self, parent: Facts, number: SettingNumber) -> Facts:
        return self._places.after(parent, self._type.name, self._labels[number])

    def flips_from(self, before: SettingNumber) -> Iterator[Flip]:
        """Every `set` of a varied attribute, whether or not it is permitted."""
        setting = self.settings[before]
        for index in self._twins:
            for choice in self.tested[index].choices:
                if choice != setting[index] or len(choice.values) > 1:
                    changed: Setting = (*setting[:index], choice, *setting[index + 1 :])
                    yield Flip(index, before, self._numbers[changed])

    def _find_permitted(self, parent: Facts, before: SettingNumber) -> list[Flip]:
        return [flip for flip in self.flips_from(before) if self._permits(parent, flip)]

    def _permits(self, parent: Facts, flip: Flip) -> bool:
        facts = self.facts(parent, flip.before)
        # Guards test no attribute of an ancestor that can be set, so only this element is asked.
        if self._places.guards.stops_moving(facts, self.facts(parent, flip.after)):
            return False
        return self._is_allowed(self._place(facts), self.tested[flip.attribute])

    def _place(self, facts: Facts) -> Place:
        return Place(self._type.name, self._places.context(facts))

    def _is_allowed(self, place: Place, tested: TestedAttribute) -> bool:
        bit = self._type.table.sets([tested.attribute.name]) & self._type.valid
        return bool(bit & self._allowed.get(place, EMPTY))

    def _find_twins(self, favoured: str) -> dict[int, list[str]]:
        """The attributes to vary, each with the names of those that it stands for.

        A glob such as `@on*` tests dozens of attributes that tests and grants all treat alike. A
        label needs at most one of them for each class of values, and one more to take over while
        another changes. With one for the step in question, the rest can stay in a neutral class.
        """
        own_places = self._places.graph.places_named[self._type.name]
        kinds: dict[object, list[int]] = {}
        for index, each in enumerate(self.tested):
            grants = tuple(self._is_allowed(place, each) for place in own_places)
            if any(grants) or each.attribute.name == favoured:
                classes = tuple((choice.holds, len(choice.values)) for choice in each.choices)
                kinds.setdefault((grants, classes), []).append(index)
        twins = {}
        for indexes in kinds.values():
            names = [self.tested[index].attribute.name for index in indexes]
            indexes.sort(key=lambda index: self.tested[index].attribute.name != favoured)
            choices = self.tested[indexes[0]].choices
            if not choices[0].holds:
                del indexes[len(choices) + 1 :]
            twins.update(dict.fromkeys(indexes, names))
        return twins

    def _attributes_on_cycles(self, flips: list[Flip]) -> set[tuple[Mask[SettingNumber], int]]:
        """Each component with each attribute that some flip inside it sets."""
        inside = (flip for flip in flips if has(self.components[flip.before], flip.after))
        return {(self.components[flip.before], flip.attribute) for flip in inside}

    def _standings(self, parent: Standing) -> list[Standing]:
        joined = {}
        for component in set(self.components):
            cases = ((above, number) for above in parent.joined for number in members(component))
            joined[component] = frozenset(self.facts(*case) for case in cases)
        changes = changes_of(self._places, self._type, parent.facts) if self._places.guards else {}
        standings = []
        for number in self._numbers.values():
            sets: set[str] = set()
            for flip in filter(self.is_achieved, self.flips_from(number)):
                sets.update(self._twins[flip.attribute])
            facts = self.facts(parent.facts, number)
            standings.append(
                Standing(
                    facts,
                    joined[self.components[number]],
                    frozenset(sets),
                    frozenset(changes.get(facts, ())),
                )
            )
        return standings

    def is_achieved(self, flip: Flip) -> bool:
        """Whether available flips give its result. The last one on an attribute picks its value."""
        if flip.before != flip.after:
            return has(self._reach[flip.before], flip.after)
        return (self.components[flip.before], flip.attribute) in self._cycling
