"""The new policy's types, told apart by where their elements stand for the old policy too."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from xaclint.difference.causes import Cause, CauseList, Causes
from xaclint.difference.counterparts import Counterpart, Counterparts
from xaclint.difference.declarations import Declarations
from xaclint.difference.models import Models
from xaclint.difference.tags import Reading, Tags, Written
from xaclint.difference.values import excess
from xaclint.operations.bits import EMPTY, union
from xaclint.operations.names import ANYWHERE, TOP, Context, Key
from xaclint.operations.type_graph import ElementType
from xaclint.operations.unfolding import Unfolding
from xaclint.policy.facts import DOCUMENT, Facts
from xaclint.policy.paths import Comparison, ElementPath, PathStep, Test
from xaclint.policy.places import Places

_DOCUMENT_PATH = (PathStep("", direct=True),)


class Standing(NamedTuple):
    """Where an element stands for both policies."""

    key: Key
    """Its type in the new schema."""
    facts: Facts
    old_key: Key | None = None
    """None if no element of the old schema can stand here."""
    old_facts: Facts = EMPTY
    departure: Causes = EMPTY
    """Why none can, if this is the first such element on its way from the root."""
    unknown: Causes = EMPTY
    """Why the old schema refuses the value of an attribute that only the new policy tests."""
    moved: Causes = EMPTY
    """A changed default or normalization, here or above, that alters the outcome of a test."""


class Passed(NamedTuple):
    """What the standings of an element's children depend on."""

    facts: Facts
    offer: int | None = None
    """The number of the children's unusual counterparts. None if there is no old parent."""
    old_facts: Facts = EMPTY
    moved: Causes = EMPTY


class Alignment:
    """Raises `BudgetSpentError` when there are too many standings."""

    def __init__(self, new: Places, old: Places, causes: CauseList):
        self.new = new
        self.old = old
        self.causes = causes
        self.counterparts = Counterparts(new.base, old.base)
        self.models = Models(new.base, old.base, self.counterparts, causes)
        self._excess = cache(excess)
        self.declarations = cache(self._compare_declarations)
        self.tags = cache(self._find_tags)
        self._offer = cache(self._find_offer)
        self._offers = [self.counterparts.of_roots()]
        """Each holds the unusual counterparts of a parent's children. Most share an empty one."""
        self._offer_numbers: dict[frozenset[tuple[Key, Counterpart]], int] = {}
        self._standings: dict[object, dict[Standing, Written]] = {}
        self.start = Passed(DOCUMENT, 0, DOCUMENT)
        unfolding: Unfolding[Standing, Passed] = Unfolding(new.base, self)
        self.graph = unfolding.graph
        """Its places are those of the new policy."""
        self.standings = unfolding.states
        # In a place that the new policy does not know, it would seem to allow nothing.
        assert self.graph.types_at.keys() <= new.graph.types_at.keys()

    def _compare_declarations(self, key: Key, old_key: Key | None) -> Declarations:
        """With no counterpart, a type is put beside itself."""
        new = self.new.base.types[key].element
        old = self.old.base.types[old_key].element if old_key else new
        return Declarations(new, old, self.causes, self._excess)

    def _find_tags(self, key: Key, old_key: Key | None) -> Tags:
        name = self.new.base.names[key]
        in_old = self.old.scopes.automaton.comparisons(name) if old_key else ()
        in_new = self.new.scopes.automaton.comparisons(name)
        return Tags(self.declarations(key, old_key), in_new, in_old)

    # The descent.

    def states(self, passed: Passed, element_type: ElementType) -> dict[Standing, Written]:
        """Each with an example of the tested attributes that give it."""
        old_key, departure = self.counterpart(passed, element_type)
        case = (element_type.key, old_key, departure, passed.facts, passed.old_facts, passed.moved)
        if case not in self._standings:
            found = self._standings[case] = {}
            for reading, written in self.tags(element_type.key, old_key).readings.items():
                standing = self.standing(passed, element_type, reading)
                found.setdefault(standing, written)
        return self._standings[case]

    def standing(self, passed: Passed, element_type: ElementType, reading: Reading) -> Standing:
        key, name = element_type.key, element_type.name
        facts = self.new.after(passed.facts, name, reading.new)
        old_key, departure = self.counterpart(passed, element_type)
        # The old policy goes by this attribute, and was written with no such value in mind.
        if old_key is None or reading.unforeseen:
            return Standing(key, facts, departure=departure or reading.unforeseen)
        old_facts = self.old.after(passed.old_facts, name, reading.old)
        moved = reading.moved or passed.moved
        return Standing(key, facts, old_key, old_facts, EMPTY, reading.unknown, moved)

    def counterpart(self, passed: Passed, child: ElementType) -> tuple[Key | None, Causes]:
        """A child's type in the old schema, or else the cause of its having none."""
        if passed.offer is None:
            return None, EMPTY
        found = self._offers[passed.offer].get(child.key) or self.counterparts.usual[child.key]
        if isinstance(found, Cause):
            return None, self.causes.bit(found)
        return found, EMPTY

    def passed_on(self, state: Standing) -> Passed:
        facts = self.new.passed_on(state.facts)
        if state.old_key is None:
            return Passed(facts)
        offer = self._offer(state.key, state.old_key)
        return Passed(facts, offer, self.old.passed_on(state.old_facts), state.moved)

    def _find_offer(self, key: Key, old_key: Key) -> int:
        unusual = self.counterparts.unusual(key, old_key)
        number = self._offer_numbers.setdefault(frozenset(unusual.items()), len(self._offers))
        if number == len(self._offers):
            self._offers.append(unusual)
        return number

    def context(self, state: Standing) -> Context:
        return context_of(self.new, state.facts)

    # For those who read the graph.

    def passed_to(self, key: Key) -> Iterator[Passed]:
        """What each parent of a type of `graph` passes on, or the document does."""
        passed = {self.passed_on(self.standings[each]) for each in self.graph.parents[key]}
        if key in self.graph.roots:
            passed.add(self.start)
        return iter(passed)

    def example_path(self, key: Key, cause: Causes) -> ElementPath:
        """A short path to a type of `graph`, with the tested attributes that are written."""
        line = [self.standings[each] for each in self._line_showing(key, cause)]
        steps = [self._step(self.start, line[0])]
        steps += [self._step(self.passed_on(parent), own) for parent, own in pairwise(line)]
        return ElementPath(tuple(step for step in steps if step.name != TOP) or _DOCUMENT_PATH)

    def _line_showing(self, key: Key, cause: Causes) -> list[Key]:
        """Where several departures lie above a type, the line goes through one of this cause."""
        graph = self.graph
        line = graph.line_from_root(key)
        departures = union(self.standings[each].departure for each in line)
        if not departures or departures & cause:
            return line
        above = graph.above([key])
        own = [each for each in above if self.standings[each].departure & cause]
        if not own:
            return line
        nearest = min(own, key=lambda each: (graph.depth[each] + above[each], each))
        return graph.line_from_root(nearest) + graph.descent(nearest, above)[1:]

    def _step(self, passed: Passed, standing: Standing) -> PathStep:
        element_type = self.new.base.types[standing.key]
        written = self.states(passed, element_type)[standing]
        return PathStep(element_type.name, _tests(written), direct=True)


def context_of(places: Places, facts: Facts) -> Context:
    return places.context(facts) if places.has_paths else ANYWHERE


def _tests(written: Iterable[tuple[str, str]]) -> tuple[Test, ...]:
    return tuple(Test(Comparison(name, "=", value)) for name, value in written)
