"""Compares two versions of an element that stays, and all that is below it."""

from collections.abc import Iterator
from functools import cache
from itertools import product

from xaclint.change.alignment import Likenesses
from xaclint.change.attributes import AttributeChanges
from xaclint.change.children import ListReading, read_list
from xaclint.change.elements import Child, Elements
from xaclint.change.grants import Grants
from xaclint.change.model import (
    NO_CHANGE,
    Change,
    Reading,
    SearchBudget,
    Stop,
    Values,
    joined,
    reading_of,
    ungrantable,
)
from xaclint.change.prices import ListPrices, Spots, Tools
from xaclint.change.referee import Referee
from xaclint.change.site import Site, SiteJudge
from xaclint.change.subtrees import Subtrees
from xaclint.change.texts import OwnText, markup, own_texts, with_changed_mark
from xaclint.change.timelines import Timeline
from xaclint.operations.names import ElementName
from xaclint.operations.operation import Operation
from xaclint.policy.permissions import Permissions
from xaclint.schema.documents.tree import UNREAD, Node


class Comparer:
    """Both documents must have been read with the same `Identities`."""

    def __init__(self, permissions: Permissions, budget: SearchBudget):
        self.elements = Elements(permissions.places.base)
        self.referee = Referee(permissions)
        self.subtrees = Subtrees(self.elements, self.referee)
        self._finite = permissions.grammar.names
        self._budget = budget
        self._judge = SiteJudge(self.elements, self.referee)
        self._attributes = AttributeChanges(self.elements, self.referee, self._judge)
        self._readings: dict[object, Reading] = {}
        self._tools = Tools(
            self.referee,
            self._judge,
            self.subtrees,
            Likenesses(),
            budget,
            cache(self._grants),
            self.compare,
        )

    def _grants(self, name: str, timeline: Timeline) -> Grants:
        return Grants(self.referee, self.subtrees, name, timeline, self._finite)

    def compare(self, old: Child, new: Child, parent: Timeline) -> Reading:
        """The closest reading. It is permitted if any that was found is."""
        if old.node.identity == new.node.identity and old.types == new.types:
            return NO_CHANGE
        case = (old.node, new.node, old.types, new.types, parent)
        if case not in self._readings:
            self._budget.spend(1 + len(old.node.children) + len(new.node.children))
            # Where the type cannot be told, the change must be permitted with each.
            readings = [self._read_site(site, parent) for site in _sites(old, new)]
            self._readings[case] = max(readings, key=lambda reading: reading.cost)
        return self._readings[case]

    def _read_site(self, site: Site, parent: Timeline) -> Reading:
        best = None
        for course in self._attributes.courses(site, parent):
            reading = joined([reading_of(course.changes), self._content(site, course.timeline)])
            if best is None or reading.cost < best.cost:
                best = reading
            if best.permitted or self._budget.is_spent:
                break
        assert best is not None
        if best.changes and self._has_unknown_place(site):
            return reading_of([ungrantable("unread-entity", site.old.node, site.new.node)])
        return best

    def _has_unknown_place(self, site: Site) -> bool:
        """Whether a path tests an attribute whose value holds an entity that is not read."""
        if not (self.referee.has_tests(site.name) and site.old.node.unread_entity):
            return False
        for value in self.elements.values(site.old.node, site.old_type).values():
            if UNREAD in value.text and self.referee.tests(site.name, value.attribute.name):
                return True
        return False

    def _content(self, site: Site, timeline: Timeline) -> Reading:
        """The steps on an element's text and children."""
        old, new = own_texts(site)
        children = self._children(site, timeline, None)
        reading = joined([self._text(site, timeline, old, new, children), children.reading])
        if reading.permitted or not children.pairs or not (old.joined or old.node.marks):
            return reading
        # A child that seems to have moved in the text or past a mark may have gone and come again.
        old_spots, new_spots = old.spots(), new.spots()
        if all(old_spots[i] == new_spots[j] for i, j in children.pairs):
            return reading
        readings = [reading]
        for spots in _ways_to_keep_spots(old, new):
            bound = self._children(site, timeline, spots)
            readings.append(joined([self._text(site, timeline, old, new, bound), bound.reading]))
        return min(readings, key=lambda each: each.cost)

    def _text(
        self, site: Site, timeline: Timeline, old: OwnText, new: OwnText, children: ListReading
    ) -> Reading:
        """The changes to an element's text and marks, given which of its children stay."""
        is_edited = old.joined != new.joined
        changes_marks = markup(old.node.marks) != markup(new.node.marks)
        if old.node.marks and not changes_marks:
            is_edited = is_edited or old.mark_offsets() != new.mark_offsets()
        if children.pairs and (old.joined or old.node.marks):
            old_spots, new_spots = old.spots(), new.spots()
            for i, j in children.pairs:
                is_edited |= old_spots[i].text_before != new_spots[j].text_before
                changes_marks |= old_spots[i].marks_before != new_spots[j].marks_before
        changes = []
        if changes_marks:
            changes.append(_change_of_marks(old.node, new.node))
        if is_edited:
            changes.append(self._edit(site, timeline, old, new))
        return reading_of(changes)

    def _edit(self, site: Site, timeline: Timeline, old: OwnText, new: OwnText) -> Change:
        change = self._judge.over(site, Operation("edit", ElementName(site.name)), timeline)
        change = change._replace(values=Values(old.joined, new.joined))
        if site.new_type and site.new_type.element.text is None and new.joined:
            return change._replace(stop=Stop(new.node, obstacle="not-admitted"))
        return change

    def _children(self, site: Site, timeline: Timeline, spots: Spots | None) -> ListReading:
        old, new = site.old.node, site.new.node
        if not (old.children or new.children) and site.old_type is site.new_type:
            return ListReading(NO_CHANGE, [])
        lists = (
            self.elements.children(old, site.old_type),
            self.elements.children(new, site.new_type),
        )
        return read_list(ListPrices(self._tools, site, timeline, lists, spots))


def _sites(old: Child, new: Child) -> list[Site]:
    """The pair with each old and new type that it may have."""
    shared = [declared for declared in old.types if declared in new.types]
    is_certain = len(old.types) == len(new.types) == 1
    if shared and (is_certain or not _may_be_retyped(old, new)):
        return [Site(old, new, declared, declared) for declared in shared]
    return [Site(old, new, before, after) for before, after in product(old.types, new.types)]


def _may_be_retyped(old: Child, new: Child) -> bool:
    """Whether anything differs that can choose among an element's types."""
    differing = old.node.attributes.items() ^ new.node.attributes.items()
    changed = {name.rpartition(":")[2] for name, _ in differing}
    if old.symbol != new.symbol or not changed.isdisjoint(["type", "nil"]):
        return True
    for declared in filter(None, old.types):
        switches = declared.element.switches
        is_switched = bool(changed) and ("*" in switches or not changed.isdisjoint(switches))
        if is_switched or declared.element.inherited_switches:
            return True
    return False


def _ways_to_keep_spots(old: OwnText, new: OwnText) -> Iterator[Spots]:
    """Without an edit, a child keeps all of its spot. With one, it still stays among the marks."""
    old_spots, new_spots = old.spots(), new.spots()
    if old.joined == new.joined:
        yield Spots(old_spots, new_spots)
    if old.node.marks and markup(old.node.marks) == markup(new.node.marks):
        old_places = [spot.marks_before for spot in old_spots]
        yield Spots(old_places, [spot.marks_before for spot in new_spots])


def _change_of_marks(old: Node, new: Node) -> Change:
    old_entities = [mark.markup for mark in old.marks if mark.is_entity]
    new_entities = [mark.markup for mark in new.marks if mark.is_entity]
    has_instructions = len(old_entities + new_entities) < len(old.marks + new.marks)
    if has_instructions and old_entities == new_entities:
        change = ungrantable("instructions", old, new)
    else:
        change = ungrantable("unread-entity", old, new)
    return with_changed_mark(change, old.marks, new.marks)
