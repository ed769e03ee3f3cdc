"""A type graph in which each type is told apart by a state that is passed down from the root."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import chain
from typing import Generic, Protocol, TypeVar

from xaclint.files import limits
from xaclint.operations.budget import Budget
from xaclint.operations.names import Context, Key, Place
from xaclint.operations.type_graph import ElementType, TypeGraph

Own = TypeVar("Own", bound=Hashable)
"""An element's state."""
Down = TypeVar("Down", bound=Hashable)
"""What an element passes down."""


class Descent(Protocol[Own, Down]):
    """A nondeterministic automaton that reads a document from its root down."""

    @property
    def start(self) -> Down:
        """What the document passes on to its root."""

    def states(self, passed: Down, element_type: ElementType) -> Iterable[Own]:
        """The distinct states that an element of this type can have under such a parent."""

    def passed_on(self, state: Own) -> Down:
        """The part of an element's state that its children's states depend on."""

    def context(self, state: Own) -> Context: ...


class Unfolding(Generic[Own, Down]):
    """The reachable pairs of a type and a state. Raises `BudgetSpentError` past the limit."""

    def __init__(self, base: TypeGraph, descent: Descent[Own, Down], tops: Sequence[Key] = ()):
        """Starts from the roots, unless other `tops` are given."""
        self.states: dict[Key, Own] = {}
        self._base = base
        self._descent = descent
        self._budget = Budget(limits.PLACED_TYPES, f"{limits.PLACED_TYPES:,} places")
        self._numbers: dict[Own, int] = {}
        self._found: list[tuple[Key, ElementType]] = []
        self._variants: dict[Down, _Variants] = {}
        self._children: dict[tuple[Down, int], tuple[Key, ...]] = {}

        roots = self._unfold_all(descent.start, tops or base.roots)
        types = []
        for key, origin in self._found:
            state = self.states[key]
            place = Place(origin.place.name, descent.context(state))
            children = self._children_of(origin, descent.passed_on(state))
            types.append(
                ElementType(
                    key,
                    place,
                    origin.element,
                    origin.table,
                    origin.automaton,
                    children,
                    origin.valid,
                )
            )
        self.graph = TypeGraph(base.schema, types, roots)
        self._found.clear()
        self._variants.clear()
        self._children.clear()

    def _children_of(self, origin: ElementType, passed: Down) -> tuple[Key, ...]:
        # Types with the same children share one tuple, and here they go on doing so.
        case = (passed, id(origin.children))
        if case not in self._children:
            self._children[case] = self._unfold_all(passed, origin.children)
        return self._children[case]

    def _unfold_all(self, passed: Down, keys: Iterable[Key]) -> tuple[Key, ...]:
        if passed not in self._variants:
            self._variants[passed] = _Variants(lambda key: self._unfold(passed, key))
        return tuple(chain.from_iterable(map(self._variants[passed].__getitem__, keys)))

    def _unfold(self, passed: Down, base_key: Key) -> list[Key]:
        origin = self._base.types[base_key]
        keys = []
        for state in self._descent.states(passed, origin):
            number = self._numbers.setdefault(state, len(self._numbers))
            key = Key(f"{base_key} {number}")
            if key not in self.states:
                self._budget.spend(1)
                self.states[key] = state
                self._found.append((key, origin))
            keys.append(key)
        return keys


class _Variants(dict[Key, list[Key]]):
    """The types that each base type unfolds to under one parent state, found on first use."""

    def __init__(self, unfold: Callable[[Key], list[Key]]):
        self._unfold = unfold

    def __missing__(self, key: Key) -> list[Key]:
        self[key] = self._unfold(key)
        return self[key]
