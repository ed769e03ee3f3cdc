"""A policy file as it was written, with a span for every rule and name."""

from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from xaclint.files.source import Source, Span
from xaclint.operations.names import TOP
from xaclint.policy.paths import ElementPath, plain_path

FORMAT = 1
Verb = Literal["insert", "delete", "replace", "edit", "set", "all"]
GuardVerb = Literal["add", "remove"]
REPAIR_REASON = "Withdrawn because it opens a route around another deny rule."
"""What a repair gives as the `reason` of a deny rule that it adds."""


class Word(NamedTuple):
    """A scalar of the policy, such as a name, a glob or a path."""

    text: str
    span: Span
    path: ElementPath | None = None
    """Given if the text is a path that says more than a name or a glob would."""

    @property
    def pattern(self) -> str:
        """The name or glob that the element itself must fit."""
        return self.path.last.name if self.path else self.text

    @property
    def as_path(self) -> ElementPath:
        return self.path or plain_path(self.text)


class Rule(NamedTuple):
    verb: Verb
    names: tuple[Word, ...]
    """The verb's own field."""
    span: Span
    """From the rule's first character to its last, without the `- `. For an alias, the alias."""
    parents: tuple[Word, ...] = ()
    """`in`. Empty when it is left out, which means any."""
    replacements: tuple[Word, ...] = ()
    """`with`. Empty when it is left out, which means any."""
    exceptions: "tuple[Rule, ...]" = ()
    reason: str | None = None
    keep: bool = False
    under: tuple[Word, ...] = ()

    @property
    def subjects(self) -> tuple[Word, ...]:
        """The field that names the elements whose children, text or attributes change."""
        return self.names if self.verb in ("edit", "all") else self.parents

    @property
    def spells_top(self) -> bool:
        """Whether it says `in: /`."""
        return any(word.text == TOP for word in self.subjects)

    @property
    def summary(self) -> str:
        """The rule's own fields on one line, the same however the file lays them out."""
        fields = {"with": self.replacements, "in": self.parents, "under": self.under}
        return summarize({self.verb: self.names, **fields})


def summarize(fields: Mapping[str, Iterable[Word]]) -> str:
    parts = []
    for key, words in fields.items():
        texts = sorted(set(map(_in_flow, words)))
        if len(texts) == 1:
            parts.append(f"{key}: {texts[0]}")
        elif texts:
            parts.append(f"{key}: [{', '.join(texts)}]")
    return "{" + ", ".join(parts) + "}"


def _in_flow(word: Word) -> str:
    text = str(word.as_path)
    return f'"{text}"' if "[" in text else text


def upholding(rule: Rule) -> str:
    """What a repair gives as the `reason` of a guard that it adds for a deny rule."""
    return f"Upholds deny {rule.summary}."


class Guard(NamedTuple):
    """An entry under `never`: no step may add, or remove, an element that matches."""

    verb: GuardVerb
    paths: tuple[Word, ...]
    span: Span
    under: tuple[Word, ...] = ()
    exceptions: tuple[Word, ...] = ()
    reason: str | None = None

    @property
    def words(self) -> tuple[Word, ...]:
        return (*self.paths, *self.under, *self.exceptions)

    @property
    def summary(self) -> str:
        return summarize({self.verb: self.paths, "under": self.under, "except": self.exceptions})


class Ignore(NamedTuple):
    """One code of a `# xaclint: ignore[code, ...] why` comment."""

    code: str
    span: Span
    target: Span | None
    """The span of the rule or `default` value that it is on. None when it is on neither."""


class Policy(NamedTuple):
    source: Source
    schema: Word
    roots: tuple[Word, ...] = ()
    catalogs: tuple[Word, ...] = ()
    default: Word | None = None
    """`allow` or `deny`. None in a partial policy."""
    allow: tuple[Rule, ...] = ()
    deny: tuple[Rule, ...] = ()
    never: tuple[Guard, ...] = ()
    ignores: tuple[Ignore, ...] = ()
    documents: tuple[Word, ...] = ()
    members: tuple[Word, ...] = ()
    other_files: tuple[Word, ...] = ()

    def span_of(self, rule: Rule | None) -> Span:
        """Of a rule, or with none, of the default that decides instead."""
        return (rule or self.default or self.schema).span
