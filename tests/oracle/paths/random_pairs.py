"""Seeded pairs of small valid documents, of which about half are joined by permitted steps."""

import random
from itertools import cycle, islice
from typing import NamedTuple

from tests.oracle.documents import Node
from tests.oracle.model import reachable
from tests.oracle.paths import model

SPACE_BUDGET = 40
LONGEST_LIST = 5
MOST_ELEMENTS = 16


class Pair(NamedTuple):
    old: Node
    new: Node
    is_reached: bool  # True is certain. False means only that it was not made by permitted steps.


def random_pairs(seed, editor, count):
    """Up to `count` different pairs, each of two different documents with the same root."""
    maker = _PairMaker(random.Random(seed), editor)
    recipes = (
        maker.permitted_walk,
        maker.walk_with_a_slip,
        maker.imitation,
        maker.any_walk,
        maker.joined_in_space,
        maker.any_two,
    )
    found = {}
    for recipe in islice(cycle(recipes), 10 * count):
        pair = recipe()
        if pair and pair.old != pair.new and pair.old.name == pair.new.name:
            found.setdefault((pair.old, pair.new), pair)
        if len(found) == count:
            break
    return list(found.values())


class _PairMaker:
    def __init__(self, rng, editor):
        self.rng = rng
        self.editor = editor
        self.space = model.document_space(editor.schema, editor.policy, budget=SPACE_BUDGET)
        self.documents = self.space.documents
        judged = model.judge(self.space, editor.policy)
        steps = [(each.sources, each.targets) for each in judged if each.sources]
        self.reach = reachable(len(self.documents), steps)
        self.imitated = []
        """Pairs that one step would join which is not permitted, and that several steps do join."""
        for move, each in zip(self.space.moves, judged, strict=True):
            if each.status != "allow":
                pairs = ((old, new) for old in move.sources for new in move.targets)
                self.imitated += [pair for pair in islice(pairs, 20) if self._is_joined(*pair)]

    def _is_joined(self, old, new):
        return bool(self.reach[old] >> new & 1)

    def _in_space(self, old, new):
        return Pair(self.documents[old], self.documents[new], self._is_joined(old, new))

    def any_two(self):
        return self._in_space(*self.rng.choices(range(len(self.documents)), k=2))

    def joined_in_space(self):
        old = self.rng.randrange(len(self.documents))
        joined = [new for new in range(len(self.documents)) if self._is_joined(old, new)]
        return self._in_space(old, self.rng.choice(joined))

    def imitation(self):
        return self._in_space(*self.rng.choice(self.imitated)) if self.imitated else None

    def permitted_walk(self):
        return self._walk([True] * self.rng.randint(1, 8))

    def walk_with_a_slip(self):
        kinds = [False, *[True] * self.rng.randint(0, 3)]
        return self._walk(self.rng.sample(kinds, len(kinds)))

    def any_walk(self):
        return self._walk([None] * self.rng.randint(1, 3))

    def _walk(self, kinds):
        """Each kind says whether a step is to be permitted, or is None for any step."""
        old = self.rng.choice(self.documents)
        for _ in range(self.rng.randint(0, 4)):
            old = self._step(old, None)
        new = old
        for kind in kinds:
            new = self._step(new, kind)
        return Pair(old, new, all(kinds))

    def _step(self, document, kind):
        stock = self.editor.stock_of(self.rng.choice(self.documents))
        results = {}
        for step in self.editor.steps(document, stock, LONGEST_LIST):
            if kind in (None, step.is_permitted) and _size(step.result) <= MOST_ELEMENTS:
                results.setdefault(step.operation, []).append(step.result)
        if not results:
            return document
        return self.rng.choice(self.rng.choice(list(results.values())))


def _size(node):
    return 1 + sum(map(_size, node.children))
