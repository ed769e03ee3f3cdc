"""Single operations, as people read and write them: the paper's update access types (UATs)."""

import re
from typing import Literal, NamedTuple

from xaclint.operations.names import ElementName, Place

OperationVerb = Literal["insert", "delete", "replace", "edit", "set"]


class Operation(NamedTuple):
    verb: OperationVerb
    element: ElementName
    """The element whose children, text or attributes change."""
    name: str = ""
    """The child or attribute."""
    replacement: str = ""

    @property
    def changes_children(self) -> bool:
        return self.verb not in ("edit", "set")

    def __str__(self) -> str:
        if self.verb == "edit":
            return f"edit {self.element}"
        if self.verb == "replace":
            return f"replace {self.name} with {self.replacement} in {self.element}"
        return f"{self.verb} {self.name} in {self.element}"


class Step(NamedTuple):
    """An operation, made on an element of one place. This is what a policy decides."""

    operation: Operation
    place: Place

    def __str__(self) -> str:
        return str(self.operation)


def parse_operation(text: str) -> Operation | None:
    """The inverse of `str`. The names are not looked up."""
    text = " ".join(text.split())
    if found := re.fullmatch(r"edit (\S+)", text):
        return Operation("edit", ElementName(found[1]))
    if found := re.fullmatch(r"replace (\S+) with (\S+) in (\S+)", text):
        return Operation("replace", ElementName(found[3]), found[1], found[2])
    for verb in ("insert", "delete", "set"):
        if found := re.fullmatch(rf"{verb} (\S+) in (\S+)", text):
            return Operation(verb, ElementName(found[2]), found[1])
    return None
