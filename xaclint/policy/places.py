"""The places of a policy: its schema's types, told apart as far as its paths tell them apart."""

from collections.abc import Iterable
from functools import cache

from xaclint.operations.bits import EMPTY, is_within
from xaclint.operations.names import ANYWHERE, Context, Key, Place
from xaclint.operations.sets import Operations
from xaclint.operations.type_graph import ElementType, TypeGraph
from xaclint.policy.facts import DOCUMENT, Facts, at
from xaclint.policy.globs import glob_matches
from xaclint.policy.labels import Labels
from xaclint.policy.model import Rule, Word
from xaclint.policy.paths import Label
from xaclint.policy.scopes import Scopes


class Places:
    """A context is a set of facts. Raises `BudgetSpentError` when there are too many.

    The `revealed` facts are followed even where a blanket rule makes them needless.
    """

    start = DOCUMENT

    def __init__(self, base: TypeGraph, scopes: Scopes, revealed: Facts = EMPTY):
        self.base = base
        """The schema's own types, with one place for each name."""
        self.scopes = scopes
        self.guards = scopes.guards
        self.labels = Labels(scopes.automaton.comparisons)
        self.facts: list[Facts] = [EMPTY]
        """What holds in each context."""
        self._contexts: dict[Facts, Context] = {EMPTY: ANYWHERE}
        self._revealed = revealed
        self.known = cache(self._find_known)
        self.after = cache(self._find_after)
        self.graph = base
        if self.has_paths:
            from xaclint.operations.unfolding import Unfolding

            self.graph = Unfolding(base, self).graph

    @property
    def has_paths(self) -> bool:
        return bool(self.scopes.automaton.bits)

    def _find_known(self, facts: Facts) -> Facts:
        return self.scopes.known(facts) | self._revealed

    def _find_after(self, parent: Facts, name: str, label: Label) -> Facts:
        """The facts of an element, from those of its parent."""
        facts = self.scopes.automaton.after(parent, name, label)
        return facts & self.known(facts)

    def states(self, passed: Facts, element_type: ElementType) -> Iterable[Facts]:
        labels = self.labels.of(element_type.element)
        return {self.after(passed, element_type.name, label): None for label in labels}

    def passed_on(self, state: Facts) -> Facts:
        return state & self.scopes.automaton.passed_on

    def context(self, state: Facts) -> Context:
        if state not in self._contexts:
            self._contexts[state] = Context(len(self.facts))
            self.facts.append(state)
        return self._contexts[state]

    def matches(self, word: Word, place: Place) -> bool:
        """Whether the elements of a place match a name, glob or path that a rule has."""
        if not glob_matches(word.pattern, place.name):
            return False
        if word.path is None or word.path.is_plain:
            return True
        return bool(self.facts[place.context] & self.scopes.bit(at(word.path)))

    def origin(self, element_type: ElementType) -> ElementType:
        """The schema's own type behind one that lies in a place."""
        return self.base.types[Key(element_type.element.key)]

    def hides(self, rule: Rule) -> bool:
        """Whether there is a place in which a blanket rule makes it unknown if this one applies."""
        needs = self.scopes.needs(rule)
        return bool(needs) and not all(is_within(needs, self.known(each)) for each in self.facts)

    def revealing(self, rule: Rule) -> "Places":
        """Places, perhaps finer than these, in all of which it is known whether a rule applies."""
        if not self.hides(rule):
            return self
        return Places(self.base, self.scopes, self.scopes.needs(rule))

    def spread(self, operations: Operations, coarser: "Places") -> Operations:
        """The same operations in these places, which came from `coarser.revealing`."""
        if coarser is self:
            return operations
        result = {}
        for place, valid in self.graph.valid.items():
            facts = self.facts[place.context]
            whole = Place(place.name, coarser.context(facts & coarser.known(facts)))
            if mask := operations.get(whole, EMPTY) & valid:
                result[place] = mask
        return result
