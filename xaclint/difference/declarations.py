"""What one element type admits beyond its counterpart in the old schema, apart from children."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from xaclint.difference.causes import Cause, CauseList, Causes, Kind
from xaclint.difference.counterparts import admit_no_more
from xaclint.difference.values import Excess
from xaclint.operations.bits import EMPTY
from xaclint.schema.model import Attribute, Domain, Element

FindExcess = Callable[[Domain, Domain], Excess | None]


class AttributePair(NamedTuple):
    """One name in the two schemas. At least one of them declares it."""

    name: str
    new: Attribute | None
    old: Attribute | None


class Declarations:
    """A type of the new schema beside one of the old."""

    def __init__(self, new: Element, old: Element, causes: CauseList, excess: FindExcess):
        self.new = new
        self.old = old
        self._causes = causes
        self._excess = excess

    @cached_property
    def attributes(self) -> list[AttributePair]:
        new = {each.name: each for each in self.new.attributes}
        old = {each.name: each for each in self.old.attributes}
        if not admit_no_more(self.new.attribute_wildcards, self.old.attribute_wildcards):
            old = {name: each for name, each in old.items() if not each.undeclared}
        return [AttributePair(name, new.get(name), old.get(name)) for name in new | old]

    @cached_property
    def widened(self) -> dict[str, Causes]:
        """The attributes that can be written, or left out, in a way that the old schema refuses."""
        found = {}
        if self.new is not self.old:
            for pair in self.attributes:
                if causes := self.omission(pair) | self.further_values(pair):
                    found[pair.name] = causes
        return found

    def omission(self, pair: AttributePair) -> Causes:
        name, new, old = pair
        if old is None or not old.required or (new and new.required):
            return EMPTY
        return self._causes.bit(Cause("omission", (new or self.new).span, self.new.name, name))

    def further_values(self, pair: AttributePair) -> Causes:
        name, new, old = pair
        # Writing out the one value that an attribute has anyway is no change.
        if new is None or not (new.settable or new.required):
            return EMPTY
        if old is None:
            return self._causes.bit(Cause("attribute", new.span, self.new.name, name))
        found = self.excess(new, old)
        if found is None:
            return EMPTY
        cause = Cause("value", new.span, self.new.name, name)
        return self._causes.bit(_with_example(cause, found))

    def excess(self, new: Attribute, old: Attribute) -> Excess | None:
        found = None
        if new.domain != old.domain:
            found = self._excess(new.domain, old.domain)
        if found is None and old.values.kind not in ("plain", new.values.kind):
            # The old value had to be unique, or to refer to something.
            return Excess(None)
        return found

    def other_meaning(self, pair: AttributePair, text: str | None) -> Causes:
        """Why the two schemas give an attribute different values when it is written like this."""
        kind: Kind = "default-value" if text is None else "normalization"
        span = (pair.new or self.new).span
        return self._causes.bit(Cause(kind, span, self.new.name, pair.name))

    @cached_property
    def text(self) -> Causes:
        """Why the element can have text, or lack it, as the old schema does not admit."""
        new, old = self.new.text, self.old.text
        cause = Cause("text", self.new.span, self.new.name)
        if old and old.required and not (new and new.required):
            return self._causes.bit(cause)
        if new is None or new == old:
            return EMPTY
        if old is None or (new.editable and not old.editable):
            return self._causes.bit(cause)
        found = self._excess(new.domain, old.domain)
        if found is None and old.values.kind not in ("plain", new.values.kind):
            found = Excess(None)
        return self._causes.bit(_with_example(cause, found)) if found else EMPTY


def _with_example(cause: Cause, found: Excess) -> Cause:
    if found.example is None:
        return cause._replace(is_doubt=True)
    return cause._replace(detail=found.example)
