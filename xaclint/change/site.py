"""An element that stays, in both of its versions, and the steps on its own text and attributes."""

from typing import NamedTuple

from xaclint.change.declared import DeclaredType
from xaclint.change.elements import Child, Elements
from xaclint.change.model import Change, Stop
from xaclint.change.referee import Referee
from xaclint.change.timelines import Timeline
from xaclint.operations.names import ElementName
from xaclint.operations.operation import Operation
from xaclint.policy.facts import Facts


class Site(NamedTuple):
    old: Child
    new: Child
    old_type: DeclaredType | None
    new_type: DeclaredType | None

    @property
    def name(self) -> str:
        return self.old.name

    def shown(self, operation: Operation) -> Operation:
        return operation._replace(element=ElementName(self.old.shown_name))


class SiteJudge:
    """Rules on single steps at a site."""

    def __init__(self, elements: Elements, referee: Referee):
        self._elements = elements
        self._referee = referee

    def at(self, site: Site, operation: Operation, facts: Facts) -> Change:
        decision = self._referee.decision(operation, facts)
        change = Change(site.shown(operation), site.old.node, site.new.node, decision.ruling)
        if decision.is_modelled:
            return change
        is_known = self._referee.knows(site.name, facts)
        if is_known and self._elements.is_valid(site.old.node, site.old_type):
            return change._replace(stop=Stop(site.new.node, obstacle="not-admitted"))
        return change._replace(by_rules_alone=True)

    def over(self, site: Site, operation: Operation, timeline: Timeline) -> Change:
        """A step that changes no test's outcome, and so can be taken at any time."""
        as_it_stands = self.at(site, operation, timeline.before)
        if as_it_stands.permitted:
            return as_it_stands
        for phase in timeline.phases:
            for facts in sorted(phase):
                if (change := self.at(site, operation, facts)).permitted:
                    return change
        return as_it_stands
