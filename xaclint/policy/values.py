"""Keys, lists and names: the shapes that a policy is made of, and the errors in them."""

import re
from collections.abc import Sequence

from xaclint.files import limits
from xaclint.files.diagnostics import Diagnostic, InputError, Related, error
from xaclint.files.source import Source, Span
from xaclint.files.wording import quoted, suggest
from xaclint.policy.model import Name
from xaclint.policy.tree import Node, fields
from xaclint.policy.yaml_errors import TEXT_HELP, too_many_errors

Fields = dict[str, tuple[Node, Node]]

_SEPARATORS = re.compile(r"[\s,|]+")
_LOST_TEXT = re.compile(r"[ \t,]*#PCDATA")
_KINDS = {"scalar": "text", "list": "a list", "map": "keys and values"}


class Shapes:
    """Reads nodes of an expected shape, and collects an error for each that has another."""

    def __init__(self, source: Source):
        self.source = source
        self.errors: dict[Diagnostic, None] = {}
        """In order, and once each although aliases repeat them."""
        self.faults = 0
        """Rises with every fault met, so that a caller can tell whether its part was sound."""

    def span(self, node: Node) -> Span:
        return Span(self.source, node.start, node.end)

    def fail(self, at: Node, message: str, *notes: str, related: Sequence[Related] = ()) -> None:
        self.faults += 1
        if at.kind != "broken":
            fault = error("policy-syntax", message, self.span(at), *notes, related=related)
            self.errors[fault] = None
            if self.faults >= limits.POLICY_ERRORS:
                raise InputError(too_many_errors(fault))

    def wrong(self, node: Node, expected: str, *notes: str) -> None:
        self.fail(node, f"{expected}, not {_KINDS.get(node.kind)}", *notes)

    def fields(self, node: Node, known: Sequence[str], owner: str) -> Fields:
        """A map's known keys, each with its value."""
        self._check_keys(node)
        found = fields(node)
        for name in [name for name in found if name not in known]:
            key, value = found.pop(name)
            message = f"unknown key `{brief(name)}` in {owner}"
            if name.partition(":")[0] in known:
                self.fail(key, message, "help: put a space after the colon")
            elif value.is_empty and node.style == "flow" and key != node.items[0]:
                self.fail(key, message, "help: several names go in brackets: `[a, b]`")
            elif hint := suggest(name, known):
                self.fail(key, message + hint)
            else:
                self.fail(key, message, f"help: the keys of {owner} are {quoted(known)}")
        return found

    def _check_keys(self, node: Node) -> None:
        seen: dict[str, Node] = {}
        for key, value in node.pairs:
            if key.kind != "scalar":
                self.wrong(key, "a key is a word")
            elif (first := seen.setdefault(key.text, key)) is not key:
                note = "help: join the two; or, if a new rule starts here, put `- ` before it"
                related = [Related("first given here", self.span(first))]
                self.fail(key, f"duplicate key `{brief(key.text)}`", note, related=related)
            elif key.is_merge_key:
                for other in value.items if value.kind == "list" else [value]:
                    if other.kind == "map":
                        self._check_keys(other)
                    else:
                        self.wrong(other, "`<<` merges keys and values")

    def text(self, key: Node, value: Node, noun: str) -> Name | None:
        """A scalar that is not blank. `noun` says what belongs here, as in "a name"."""
        if value.kind != "scalar":
            self.wrong(value, f"`{key.text}` takes {noun}")
        elif not value.text.strip():
            self.missing(key, value, noun)
        else:
            return Name(value.text, Span(self.source, value.start, value.end))
        return None

    def missing(self, key: Node, value: Node, noun: str) -> None:
        notes = []
        if _LOST_TEXT.match(self.source.text, value.end):
            notes.append(TEXT_HELP)
        elif key.text in ("in", "with"):
            notes.append(f"help: to mean any element, leave `{key.text}` out")
        if value.start == value.end:
            is_item = self.source.text.endswith("-", 0, value.start)
            value = value._replace(start=value.start - 1) if is_item else key
        self.fail(value, f"`{key.text}` needs {noun} here, but has nothing", *notes)

    def texts(self, key: Node, value: Node, noun: str) -> tuple[Name, ...]:
        """One scalar or a list of at least one."""
        if value.kind == "list" and not value.items:
            self.missing(key, value, noun)
        items = value.items if value.kind == "list" else [value]
        return tuple([name for item in items if (name := self.text(key, item, noun))])

    def names(self, key: Node, value: Node) -> tuple[Name, ...]:
        """Like `texts`, for names and globs, which hold no space."""
        faults = self.faults
        names = self.texts(key, value, "a name")
        for text, span in names:
            if _SEPARATORS.search(text):
                words = ", ".join(_SEPARATORS.sub(" ", text).split())
                many = f"several names go in brackets: `[{brief(words)}]`"
                note = f"help: {many if ',' in words else 'a name holds no space, comma or bar'}"
                at = Node("scalar", span.start, span.end)
                self.fail(at, f"`{brief(text)}` is not one name", note)
        if self.faults == faults and self.source.text.find("#PCDATA", value.start, value.end) > 0:
            self._check_lost_text(value)
        return names if self.faults == faults else ()

    def _check_lost_text(self, value: Node) -> None:
        for item in value.items:
            if lost := _LOST_TEXT.match(self.source.text, item.end, value.end):
                at = Node("scalar", lost.end() - len("#PCDATA"), lost.end())
                self.fail(at, "the rest of this line is a comment, not part of the list", TEXT_HELP)


def brief(text: str) -> str:
    """A user's text, short enough to quote in one line."""
    text = re.sub(r"\s", " ", text[:61])
    return text if len(text) <= 60 else text[:57] + "..."
