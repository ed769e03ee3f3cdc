"""Paths, which say where a rule applies. They match elements as XSLT patterns do."""

from typing import Literal, NamedTuple


class Comparison(NamedTuple):
    """`@x`, `@x='v'` or `@x!='v'`. As in XPath, it holds if some attribute that is there fits."""

    attribute: str
    """A name or a glob."""
    operator: Literal["", "=", "!="] = ""
    value: str = ""

    def __str__(self) -> str:
        if not self.operator:
            return f"@{self.attribute}"
        quote = '"' if "'" in self.value else "'"
        return f"@{self.attribute}{self.operator}{quote}{self.value}{quote}"


Label = frozenset[Comparison]
"""The comparisons that hold on one element."""


class Test(NamedTuple):
    comparison: Comparison
    negated: bool = False

    def holds(self, label: Label) -> bool:
        return (self.comparison in label) != self.negated

    def __str__(self) -> str:
        if self.negated:
            return f"[not({self.comparison})]"
        return f"[{self.comparison}]"


class PathStep(NamedTuple):
    name: str
    """A name or a glob."""
    tests: tuple[Test, ...] = ()
    direct: bool = False
    """Whether a single `/` leads to it: from the step before, or else from the document."""

    def __str__(self) -> str:
        return self.name + "".join(map(str, self.tests))


class ElementPath(NamedTuple):
    steps: tuple[PathStep, ...]

    @property
    def last(self) -> PathStep:
        return self.steps[-1]

    @property
    def prefix(self) -> "ElementPath | None":
        """The path without its last step, if anything is left."""
        if len(self.steps) == 1:
            return None
        return ElementPath(self.steps[:-1])

    @property
    def is_plain(self) -> bool:
        """Whether the element's name alone decides."""
        return len(self.steps) == 1 and not (self.last.tests or self.last.direct)

    def __str__(self) -> str:
        text = "".join(f"{'/' if step.direct else '//'}{step}" for step in self.steps)
        return text.removeprefix("//")


def plain_path(name: str) -> ElementPath:
    return ElementPath((PathStep(name),))
