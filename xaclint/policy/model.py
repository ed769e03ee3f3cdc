"""A policy file as it was written, with a span for every rule and name."""

from typing import Literal, NamedTuple

from xaclint.files.source import Source, Span

FORMAT = 1
Verb = Literal["insert", "delete", "replace", "edit", "set", "all"]


class Word(NamedTuple):
    """A scalar: a name, a glob or a path."""

    text: str
    span: Span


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

    @property
    def summary(self) -> str:
        """The rule's own fields on one line, the same however the file lays them out."""
        fields = {self.verb: self.names, "with": self.replacements, "in": self.parents}
        lists = {key: sorted({name.text for name in names}) for key, names in fields.items()}
        texts = {k: v[0] if len(v) == 1 else f"[{', '.join(v)}]" for k, v in lists.items() if v}
        return "{" + ", ".join(f"{key}: {text}" for key, text in texts.items()) + "}"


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
    ignores: tuple[Ignore, ...] = ()

    def span_of(self, rule: Rule | None) -> Span:
        """Of a rule, or with none, of the default that decides instead."""
        return (rule or self.default or self.schema).span
