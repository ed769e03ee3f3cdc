"""The start tags of one element, as far as two policies and their schemas tell them apart.

Tags are taken as they are written, since each schema supplies its own defaults.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

from xaclint.difference.causes import Causes
from xaclint.difference.declarations import AttributePair, Declarations
from xaclint.operations.bits import EMPTY
from xaclint.policy.labels import NO_LABEL, check_count, fits, holds
from xaclint.policy.paths import Comparison, Label
from xaclint.schema import datatypes
from xaclint.schema.domains import may_have, normalized, other_values, spelling
from xaclint.schema.membership import members
from xaclint.schema.model import Attribute

_RESPELLINGS = 3

Written = tuple[tuple[str, str], ...]
"""Attributes with their values."""


class Reading(NamedTuple):
    """What the two policies make of some attributes of an element."""

    new: Label = NO_LABEL
    old: Label = NO_LABEL
    unknown: Causes = EMPTY
    """Why the old schema refuses one of the values."""
    unforeseen: Causes = EMPTY
    """The same, for an attribute that the old policy tests."""
    moved: Causes = EMPTY
    """A changed default or normalization that alters the outcome of a test."""

    def joined(self, other: "Reading") -> "Reading":
        # One cause of each kind is kept. Each shows in the reading in which it is the only one.
        return Reading(
            self.new | other.new,
            self.old | other.old,
            self.unknown or other.unknown,
            self.unforeseen or other.unforeseen,
            self.moved or other.moved,
        )


class _Class(NamedTuple):
    """The ways to write one attribute that have the same reading."""

    reading: Reading
    example: str | None
    values: set[str | None]
    """Some of what they mean in the new schema: two or more, if there are so many."""


class Flip(NamedTuple):
    """A `set` of a tested attribute."""

    attribute: str
    before: Reading
    after: Reading
    unknown: Causes
    """Why the old schema refuses the value before, or the value after."""


class Tags:
    """Raises `BudgetSpentError` when there are too many readings."""

    def __init__(
        self, declarations: Declarations, new: Collection[Comparison], old: Collection[Comparison]
    ):
        self.tested: dict[str, list[_Class]] = {}
        for pair in declarations.attributes if new or old else ():
            in_new = [each for each in new if fits(each.attribute, pair.name)]
            in_old = [each for each in old if fits(each.attribute, pair.name)]
            if in_new or in_old:
                self.tested[pair.name] = _Attribute(declarations, pair, in_new, in_old).classes()
        self.readings = self._readings(self.tested)
        """Each with an example, the plainest first."""

    def _readings(self, names: Iterable[str]) -> dict[Reading, Written]:
        found: dict[Reading, Written] = {Reading(): ()}
        for name in names:
            longer: dict[Reading, Written] = {}
            for reading, written in found.items():
                for each in self.tested[name]:
                    own = () if each.example is None else ((name, each.example),)
                    longer.setdefault(reading.joined(each.reading), written + own)
            found = longer
            check_count(len(found))
        return found

    @cached_property
    def flips(self) -> list[Flip]:
        return [flip for name in self.tested for flip in self._flips_of(name)]

    def _flips_of(self, name: str) -> Iterator[Flip]:
        names = list(self.tested)
        index = names.index(name)
        # Joined in the same order as in `readings`, so that the same causes are kept.
        heads, tails = self._readings(names[:index]), self._readings(names[index + 1 :])
        check_count(len(heads) * len(tails) // 16)
        flips = set()
        for before in self.tested[name]:
            for after in self.tested[name]:
                if len(before.values | after.values) < 2:
                    continue
                unknown = before.reading.unknown | after.reading.unknown
                for head in heads:
                    ends = head.joined(before.reading), head.joined(after.reading)
                    for tail in tails:
                        flips.add(Flip(name, ends[0].joined(tail), ends[1].joined(tail), unknown))
        return iter(flips)


class _Attribute:
    """One attribute, with the comparisons that each policy makes on it."""

    def __init__(
        self,
        declarations: Declarations,
        pair: AttributePair,
        new: Sequence[Comparison],
        old: Sequence[Comparison],
    ):
        self._declarations = declarations
        self._pair = pair
        self._new = new
        self._old = old

    def classes(self) -> list[_Class]:
        classes: dict[Reading, _Class] = {}
        for text, unknown in self._ways():
            reading = self._reading(text, unknown)
            found = classes.setdefault(reading, _Class(reading, text, set()))
            found.values.add(_meaning(self._pair.new, text))
        return list(classes.values())

    def _ways(self) -> Iterator[tuple[str | None, Causes]]:
        """Texts that show every class, with None for leaving it out, and why each is unknown."""
        _, new, old = pair = self._pair
        if new is None or not new.required:
            yield None, self._declarations.omission(pair)
        if new is None:
            return
        further = self._declarations.further_values(pair)
        if new.fixed:
            # Another spelling of a fixed value is taken to be no change.
            if (old and _admits(old, new.default or "")) or further:
                yield new.default, further
            return
        texts = [text for text in self._telling_texts(new) if _admits(new, text)]
        # These may be placeholders, which stand for valid values that could not be found.
        others = other_values(new, {normalized(new, text) for text in texts})
        has_shown_further = False
        for text in (*self._further_example(new), *others, *texts):
            if old and (_admits(old, text) or (text in others and not further)):
                yield text, EMPTY
            elif further:
                has_shown_further = True
                yield text, further
        if further and not has_shown_further:
            # The values that the old schema refuses were not found, so any may be one.
            yield from ((text, further) for text in others or texts)

    def _further_example(self, new: Attribute) -> list[str]:
        found = self._pair.old and self._declarations.excess(new, self._pair.old)
        return [found.example] if found and found.example is not None else []

    def _telling_texts(self, new: Attribute) -> list[str]:
        old = self._pair.old
        texts = sorted(each.value for each in (*self._new, *self._old) if each.operator)
        texts += filter(None, [spelling(new, text) for text in texts])
        texts += [each.default for each in (new, old) if each and each.default is not None]
        if old and old.domain != new.domain:
            # The two types may normalize one text differently.
            spellings = [f" {text}" for text in texts] + list(datatypes.BOOLEANS)
            for member in (*members(new.domain), *members(old.domain)):
                for text in texts:
                    spellings += islice(datatypes.respellings(member.base, text), _RESPELLINGS)
            texts += chain(*new.domain.enumerations[:1], *old.domain.enumerations[:1])
            texts += other_values(old, texts)
            texts += spellings
        return list(dict.fromkeys(texts))

    def _reading(self, text: str | None, unknown: Causes) -> Reading:
        _, new, old = self._pair
        in_new = _label(self._new, new, text)
        in_old = _label(self._old, old, text)
        moved: Causes = EMPTY
        if not unknown:
            is_new_moved = in_new != _label(self._new, old, text)
            if is_new_moved or in_old != _label(self._old, new, text):
                moved = self._declarations.other_meaning(self._pair, text)
        return Reading(in_new, in_old, unknown, unknown if self._old else EMPTY, moved)


def _admits(attribute: Attribute, text: str) -> bool:
    return may_have(attribute, normalized(attribute, text))


def _meaning(attribute: Attribute | None, text: str | None) -> str | None:
    """The value after defaulting and normalization."""
    if attribute is None:
        return None
    if text is None:
        text = attribute.default
    return None if text is None else normalized(attribute, text)


def _label(
    comparisons: Iterable[Comparison], attribute: Attribute | None, text: str | None
) -> Label:
    if attribute is None:
        return NO_LABEL
    value = _meaning(attribute, text)
    return frozenset(each for each in comparisons if holds(each, attribute, value))
