"""Why one policy permits a step that another does not.

Throughout this package, `new` is the policy whose further steps are wanted and `old` is the other.
What is lost is found by exchanging them.
"""

from collections.abc import Collection, Mapping
from typing import Literal, NamedTuple, NewType

from xaclint.files.source import Span
from xaclint.operations.bits import EMPTY, Mask, only
from xaclint.operations.names import Key

Kind = Literal[
    "allow",  # a rule of the new policy
    "default",  # the new policy's
    "deny",  # a rule of the old policy
    "guard",  # one of the old policy
    "root",  # `name` can be one
    "element",  # `name` occurs nowhere in the old schema
    "child",  # `element` may hold `name`
    "type",  # `name` may have another type
    "wildcard",  # one in `element` admits more
    "list",  # `element` has further lists of the same children
    "text",  # `element` may hold further text
    "attribute",  # `element` may have `name`
    "value",  # the attribute `name` may have further values
    "omission",  # the attribute `name` may be left out
    "default-value",  # the attribute `name` has another
    "normalization",  # the attribute `name` has a type that reads some text otherwise
    "constraint",  # a key, assertion or alternative, which is not modelled, differs
    "stand-in",  # a rule spells one, which the two policies read differently
    "limit",  # the comparison passes one
]


class Cause(NamedTuple):
    kind: Kind
    span: Span
    element: str = ""
    name: str = ""
    detail: str = ""
    """The summary of a rule or guard, a value, or a limit."""
    is_doubt: bool = False
    """Whether its steps count only because nothing proves that the old policy has them."""


CauseNumber = NewType("CauseNumber", int)
Causes = Mask[CauseNumber]


class CauseList:
    """Numbers causes. Those that say one thing of a name in several elements share a number."""

    def __init__(self) -> None:
        self.alike: list[dict[str, Cause]] = []
        """For each number, its causes by their element."""
        self._numbers: dict[object, CauseNumber] = {}

    def bit(self, cause: Cause) -> Causes:
        identity: object = cause
        if cause.name:
            identity = (cause.kind, cause.name, cause.detail, cause.is_doubt)
        if identity not in self._numbers:
            self._numbers[identity] = CauseNumber(len(self.alike))
            self.alike.append({})
        number = self._numbers[identity]
        self.alike[number].setdefault(cause.element, cause)
        return only(number)


def spread(seeds: Mapping[Key, Causes], onward: Mapping[Key, Collection[Key]]) -> dict[Key, Causes]:
    """For each type, the causes of all the seeds from which it can be reached."""
    reached = dict(seeds)
    changed = set(seeds)
    while changed:
        targets_by_causes: dict[Causes, set[Key]] = {}
        for key in changed:
            targets_by_causes.setdefault(reached[key], set()).update(onward[key])
        changed = set()
        for causes, targets in targets_by_causes.items():
            for key in targets:
                known = reached.get(key, EMPTY)
                if causes & ~known:
                    reached[key] = known | causes
                    changed.add(key)
    return reached
