"""The `set`s on an element that stays, and the timelines that they allow."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from xaclint.change.declared import DeclaredType
from xaclint.change.elements import Elements, Value
from xaclint.change.model import Change, Obstacle, Stop, Values
from xaclint.change.referee import Referee
from xaclint.change.site import Site, SiteJudge
from xaclint.change.timelines import (
    MOST_SETTINGS,
    Dial,
    Timeline,
    Walks,
    condensed,
    setting_count,
    setting_label,
)
from xaclint.operations.names import ElementName
from xaclint.operations.operation import Operation
from xaclint.policy.facts import Facts
from xaclint.policy.labels import NO_LABEL
from xaclint.policy.paths import Label
from xaclint.schema.documents.tree import UNREAD, is_namespace_declaration
from xaclint.schema.domains import may_have
from xaclint.schema.model import Attribute
from xaclint.schema.xsd.names import XSI, expanded

_LOCATIONS = ("schemaLocation", "noNamespaceSchemaLocation")
_LOCATION_TAGS = {tag for name in _LOCATIONS for tag in (expanded(XSI, name), f"xsi:{name}")}


class _Pair(NamedTuple):
    """One attribute, before and after. At most one of the two is absent."""

    tag: str
    old: Value | None
    new: Value | None

    @property
    def either(self) -> Value:
        value = self.new or self.old
        assert value
        return value

    @property
    def texts(self) -> Values:
        return Values(self.old.text if self.old else None, self.new.text if self.new else None)


class Course(NamedTuple):
    """One way to set an element's attributes."""

    changes: list[Change]
    timeline: Timeline


class AttributeChanges:
    def __init__(self, elements: Elements, referee: Referee, judge: SiteJudge):
        self._elements = elements
        self._referee = referee
        self._judge = judge
        self._timelines = cache(self._find_timelines)
        self._choices = cache(self._find_choices)

    def courses(self, site: Site, parent: Timeline) -> Iterator[Course]:
        """At least one. They differ in the places that the element passes through."""
        tested, untested = [], []
        for pair in self._pairs(site):
            if self._referee.tests(site.name, pair.either.attribute.name):
                tested.append(pair)
            elif pair.texts.old != pair.texts.new:
                untested.append(pair)
        for course in self._courses_of_tested(site, tested, parent):
            changes = list(course.changes)
            for pair in untested:
                judged = self._judge.over(site, _operation(site, pair), course.timeline)
                changes.append(self._completed(judged, site, pair))
            yield Course(changes, course.timeline)

    def _pairs(self, site: Site) -> list[_Pair]:
        is_same = site.old.node.attributes == site.new.node.attributes
        if is_same and site.old_type is site.new_type and not self._referee.has_tests(site.name):
            return []
        old = self._elements.values(site.old.node, site.old_type)
        new = self._elements.values(site.new.node, site.new_type)
        return [_Pair(tag, old.get(tag), new.get(tag)) for tag in new | old]

    def _completed(self, change: Change, site: Site, pair: _Pair) -> Change:
        """A `set` with its values, and with whatever no rule can grant about it."""
        value = pair.either
        change = change._replace(attribute=value.written_name, values=pair.texts)
        if change.operation and (value.attribute.undeclared or not value.is_admitted):
            change = change._replace(operation=change.operation._replace(name=value.written_name))
        obstacle = self._obstacle(site, pair)
        if obstacle is None:
            return change
        stop = Stop(site.new.node, obstacle=obstacle)
        if obstacle in ("namespaces", "schema-location"):
            return Change(
                None,
                change.old,
                change.new,
                stop=stop,
                attribute=change.attribute,
                values=pair.texts,
            )
        return change._replace(stop=stop)

    def _obstacle(self, site: Site, pair: _Pair) -> Obstacle | None:
        if is_namespace_declaration(pair.tag):
            return "namespaces"
        if pair.tag in _LOCATION_TAGS:
            return "schema-location"
        if pair.new is None:
            declaration = site.new_type.attributes.get(pair.tag) if site.new_type else None
            return "not-admitted" if declaration and declaration.required else None
        if UNREAD in pair.new.text:
            return "unread-entity"
        return None if self._elements.admits(pair.new) else "not-admitted"

    # Attributes that paths test.

    def _courses_of_tested(
        self, site: Site, tested: list[_Pair], parent: Timeline
    ) -> Iterator[Course]:
        direct = tuple(self._dial(site, pair) for pair in tested)
        timelines = self._timelines(site.name, self._with_detours(site, direct), parent)
        if not timelines:
            yield self._one_by_one(site, tested, direct, parent)
            return
        changes = []
        for pair, dial in zip(tested, direct, strict=True):
            if dial.goal:
                change = Change(site.shown(_operation(site, pair)), site.old.node, site.new.node)
                changes.append(self._completed(change, site, pair))
        for timeline in timelines:
            yield Course(changes, timeline)

    def _dial(self, site: Site, pair: _Pair) -> Dial:
        """With only the old value and the new."""
        old, new = self._label(site, pair.old), self._label(site, pair.new)
        name = pair.either.attribute.name
        if pair.texts.old == pair.texts.new and old == new:
            return Dial(name, (old,), 0)
        return Dial(name, (old, new), 1)

    def _label(self, site: Site, value: Value | None) -> Label:
        if value is None:
            return NO_LABEL
        return self._referee.holding(site.name, value.attribute, value.text)

    def _with_detours(self, site: Site, direct: tuple[Dial, ...]) -> tuple[Dial, ...]:
        """Adds the values that an attribute can take for a while, and the absent attributes."""
        if site.old_type is None or site.old_type is not site.new_type:
            return direct
        choices = self._choices(site.old_type)
        present = {dial.name for dial in direct}
        absent = [Dial(name, (NO_LABEL,), 0) for name in choices if name not in present]
        dials = []
        for dial in (*direct, *absent):
            others = [each for each in choices.get(dial.name, ()) if each not in dial.labels]
            dials.append(dial._replace(labels=(*dial.labels, *others)))
        return tuple(dials) if setting_count(dials) <= MOST_SETTINGS else direct

    def _find_choices(self, declared: DeclaredType) -> dict[str, list[Label]]:
        """For each tested attribute, the comparisons that its valid values can make true."""
        found: dict[str, list[Label]] = {}
        for attribute, choices in self._referee.places.labels.tested(declared.element):
            if not _can_be_borrowed(declared, attribute):
                continue
            labels = found[attribute.name] = []
            for choice in choices:
                if any(value is None or may_have(attribute, value) for value in choice.values):
                    labels.append(choice.holds)
        return found

    def _find_timelines(
        self, name: str, dials: tuple[Dial, ...], parent: Timeline
    ) -> list[Timeline]:
        if setting_count(dials) > MOST_SETTINGS:
            return []
        return Walks(self._referee, name, dials, parent).timelines()

    def _one_by_one(
        self, site: Site, tested: list[_Pair], dials: tuple[Dial, ...], parent: Timeline
    ) -> Course:
        """Sets each attribute once, in the order of the tag, before anything above is set."""
        referee = self._referee
        setting = [0] * len(dials)

        def facts_under(above: Facts) -> Facts:
            return referee.facts(above, site.name, setting_label(dials, tuple(setting)))

        passed = [facts_under(parent.before)]
        changes = []
        for number, (pair, dial) in enumerate(zip(tested, dials, strict=True)):
            if dial.goal:
                setting[number] = dial.goal
                passed.append(facts_under(parent.before))
                change = self._moving(site, pair, passed[-2], passed[-1])
                changes.append(self._completed(change, site, pair))
        phases = [frozenset([facts]) for facts in passed]
        phases += [frozenset(map(facts_under, phase)) for phase in parent.phases]
        return Course(changes, Timeline(passed[0], condensed(phases)))

    def _moving(self, site: Site, pair: _Pair, before: Facts, after: Facts) -> Change:
        change = self._judge.at(site, _operation(site, pair), before)
        guards = self._referee.guards
        if guard := guards.stops_moving(before, after):
            return change._replace(stop=Stop(site.new.node, guard))
        # Only for steps of the model is it known that they change no guard's match further down.
        if change.by_rules_alone and self._referee.places.passed_on(before ^ after) & guards.needs:
            return change._replace(stop=Stop(site.new.node, obstacle="not-admitted"))
        return change


def _can_be_borrowed(declared: DeclaredType, attribute: Attribute) -> bool:
    """Whether it can take another value for a while, with no effect on what is valid."""
    if is_namespace_declaration(attribute.name) or attribute.namespace == XSI:
        return False
    switches = declared.element.switches
    is_switch = "*" in switches or attribute.name.rpartition(":")[2] in switches
    return attribute.settable and not is_switch


def _operation(site: Site, pair: _Pair) -> Operation:
    return Operation("set", ElementName(site.name), pair.either.attribute.name)
