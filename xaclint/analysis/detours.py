"""The very `set`s that let a role take borrowed steps, on one line of descent from a root."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xaclint.analysis.relabelling import Relabelling
from xaclint.analysis.settings import Flip, SettingGraph, SettingNumber
from xaclint.operations.bits import has
from xaclint.operations.names import Place
from xaclint.operations.operation import Operation, Step
from xaclint.operations.type_graph import ElementType
from xaclint.policy.facts import DOCUMENT, Facts
from xaclint.policy.labels import Setting


class PlannedStep(NamedTuple):
    step: Step
    depth: int
    """Which element of the line it is made on."""
    is_flip: bool = False
    """Whether it sets a tested attribute."""
    value: str | None = None
    """For a flip, the new value. None removes the attribute."""


class Plan(NamedTuple):
    settings: list[Setting]
    """What each element of the line has at the start."""
    steps: list[PlannedStep]


class _Progress(NamedTuple):
    settings: tuple[SettingNumber, ...]
    done: int
    """How many of the wanted operations have been made."""


class _Arrival(NamedTuple):
    previous: _Progress
    step: Step
    depth: int
    flip: Flip | None


def plan_steps(
    relabelling: Relabelling, line: Sequence[ElementType], operations: Sequence[Operation]
) -> Plan:
    """The fewest permitted steps that make these operations, in order, on the line's last element.

    They leave all else as it was. The analysis must have found each operation to be granted there.
    """
    planner = _Planner(relabelling, line, operations)
    plans = filter(None, map(planner.plan_from, planner.starts()))
    return min(plans, key=lambda plan: len(plan.steps))


def fitting_settings(
    relabelling: Relabelling, settings: SettingGraph, element_type: ElementType
) -> list[SettingNumber]:
    """The settings that give an element this type."""
    standing = relabelling.standing(element_type)
    return [SettingNumber(n) for n, each in enumerate(settings.standings) if each == standing]


class _Planner:
    """A breadth-first search over the settings of all the line's elements together."""

    def __init__(
        self, relabelling: Relabelling, line: Sequence[ElementType], operations: Sequence[Operation]
    ):
        self._relabelling = relabelling
        self._line = line
        self._operations = operations
        self._last = len(line) - 1
        wanted = operations[0].name if operations[0].verb == "set" else ""
        self._graphs = []
        for depth, parent in enumerate([None, *line[:-1]]):
            favoured = wanted if depth == self._last else ""
            self._graphs.append(relabelling.setting_graph(parent, line[depth], favoured))
        names = [each.attribute.name for each in self._graphs[-1].tested]
        self._wanted_flip = names.index(wanted) if wanted in names else None
        """The index of the attribute, if the one operation is the `set` of a tested one."""

    def starts(self) -> Iterator[tuple[SettingNumber, ...]]:
        *above, own = (
            fitting_settings(self._relabelling, graph, element_type)
            for graph, element_type in zip(self._graphs, self._line, strict=True)
        )
        # Settings of one type allow the same, but among twins only some may suit this attribute.
        if self._wanted_flip is None:
            own = own[:1]
        for number in own:
            yield (*(numbers[0] for numbers in above), number)

    def plan_from(self, settings: tuple[SettingNumber, ...]) -> Plan | None:
        if not self._can_be_achieved(settings[-1]):
            return None
        start = _Progress(settings, 0)
        arrivals: dict[_Progress, _Arrival | None] = {start: None}
        queue = [start]
        for progress in queue:
            if self._is_done(start, progress):
                return self._plan(start, progress, arrivals)
            for onward, arrival in self._moves(progress):
                if onward not in arrivals:
                    arrivals[onward] = arrival
                    queue.append(onward)
        return None

    def _can_be_achieved(self, number: SettingNumber) -> bool:
        if self._wanted_flip is None:
            return True
        graph = self._graphs[-1]
        flips = (flip for flip in graph.flips_from(number) if flip.attribute == self._wanted_flip)
        return any(map(graph.is_achieved, flips))

    def _is_done(self, start: _Progress, progress: _Progress) -> bool:
        if progress.done < len(self._operations) or progress.settings[:-1] != start.settings[:-1]:
            return False
        before, after = start.settings[-1], progress.settings[-1]
        if self._wanted_flip is None:
            return before == after
        return Flip(self._wanted_flip, before, after) in self._graphs[-1].flips_from(before)

    def _moves(self, progress: _Progress) -> Iterator[tuple[_Progress, _Arrival]]:
        facts = [DOCUMENT]
        for graph, number in zip(self._graphs, progress.settings, strict=True):
            facts.append(graph.facts(facts[-1], number))
        if self._wanted_flip is None and progress.done < len(self._operations):
            step = Step(self._operations[progress.done], self._place(self._last, facts[-1]))
            if self._relabelling.graph.holds(self._relabelling.allowed, step):
                yield (
                    progress._replace(done=progress.done + 1),
                    _Arrival(progress, step, self._last, None),
                )
                # Taking a step as soon as it is allowed never costs a flip.
                return
        for depth in reversed(range(len(self._line))):
            yield from self._flips(progress, depth, facts[depth], facts[depth + 1])

    def _flips(
        self, progress: _Progress, depth: int, parent: Facts, own: Facts
    ) -> Iterator[tuple[_Progress, _Arrival]]:
        graph = self._graphs[depth]
        is_subject = depth == self._last and self._wanted_flip is not None
        for flip in graph.permitted_flips(parent, progress.settings[depth]):
            can_return = has(graph.components[flip.before], flip.after)
            if not (can_return or is_subject):
                continue
            settings = (*progress.settings[:depth], flip.after, *progress.settings[depth + 1 :])
            done = 1 if is_subject and flip.attribute == self._wanted_flip else progress.done
            place = self._place(depth, own)
            step = Step(
                Operation("set", place.name, graph.tested[flip.attribute].attribute.name), place
            )
            yield _Progress(settings, done), _Arrival(progress, step, depth, flip)

    def _place(self, depth: int, facts: Facts) -> Place:
        return Place(self._line[depth].name, self._relabelling.places.context(facts))

    def _plan(
        self, start: _Progress, end: _Progress, arrivals: dict[_Progress, _Arrival | None]
    ) -> Plan:
        # If the attribute ends in the class that it began in, its last flip takes another value.
        needs_other_value = self._wanted_flip is not None and end.settings == start.settings
        backwards = []
        while arrival := arrivals[end]:
            planned = PlannedStep(arrival.step, arrival.depth)
            if flip := arrival.flip:
                values = self._graphs[arrival.depth].settings[flip.after][flip.attribute].values
                planned = planned._replace(is_flip=True, value=values[0])
                is_wanted = arrival.depth == self._last and flip.attribute == self._wanted_flip
                if is_wanted and needs_other_value:
                    planned = planned._replace(value=values[1])
                    needs_other_value = False
            backwards.append(planned)
            end = arrival.previous
        settings = [each.settings[n] for each, n in zip(self._graphs, start.settings, strict=True)]
        return Plan(settings, backwards[::-1])
