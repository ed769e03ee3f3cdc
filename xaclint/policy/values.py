"""Reads the keys, lists and names that a policy is made of, and reports the errors in them."""

import re
from collections.abc import Sequence

from xaclint.files import limits
from xaclint.files.diagnostics import Diagnostic, InputError, Related, error
from xaclint.files.source import Source, Span
from xaclint.files.wording import quoted, suggest
from xaclint.operations.names import TOP
from xaclint.policy.model import Word
from xaclint.policy.path_syntax import PathError, looks_like_path, parse_path
from xaclint.policy.tree import Field, YamlNode, fields
from xaclint.policy.yaml_errors import PCDATA_HELP, too_many_errors

Fields = dict[str, Field]

_SEPARATORS = re.compile(r"[\s,|]+")
# Someone who knows DTDs may write `#PCDATA` as a name. To YAML it starts a comment.
_PCDATA = re.compile(r"[ \t,]*(#PCDATA)")
_KIND_WORDS = {"scalar": "text", "list": "a list", "map": "keys and values"}
_LONGEST_QUOTE = 60
_NO_PATH_HELP = {"root": "give the name of the documents' top element"}


class ValueReader:
    """Reads nodes of an expected kind, and collects an error for each that is of another.

    A `noun` says what belongs in a place, as in "a name".
    """

    def __init__(self, source: Source):
        self.source = source
        self.errors: dict[Diagnostic, None] = {}
        """The errors in order, and once each although aliases repeat them."""
        self.fault_count = 0
        """A count of every fault met. If it did not rise while a part was read, that is sound."""

    def span(self, node: YamlNode) -> Span:
        return Span(self.source, node.start, node.end)

    def report(
        self, at: YamlNode | Span, message: str, *notes: str, related: Sequence[Related] = ()
    ) -> None:
        self.fault_count += 1
        # A broken node has its error already.
        if isinstance(at, YamlNode) and at.kind == "broken":
            return
        span = self.source.span(at.start, at.end)
        fault = error("policy-syntax", message, span, *notes, related=related)
        self.errors[fault] = None
        if self.fault_count >= limits.POLICY_ERRORS:
            raise InputError(too_many_errors(fault))

    def report_wrong_kind(self, node: YamlNode, expected: str, *notes: str) -> None:
        self.report(node, f"{expected}, not {_KIND_WORDS.get(node.kind)}", *notes)

    def report_missing(self, key: YamlNode, value: YamlNode, noun: str) -> None:
        notes = []
        if _PCDATA.match(self.source.text, value.end):
            notes.append(PCDATA_HELP)
        elif key.text in ("in", "with"):
            notes.append(f"help: to mean any element, leave `{key.text}` out")
        # A value of no length cannot be underlined, so its dash or its key is.
        if value.start != value.end:
            at = value
        elif self.source.text.endswith("-", 0, value.start):
            at = value._replace(start=value.start - 1)
        else:
            at = key
        self.report(at, f"`{key.text}` needs {noun} here, but has nothing", *notes)

    def fields(self, node: YamlNode, known: Sequence[str], owner: str) -> Fields:
        """A map's fields whose keys are `known`. `owner` says what the map is, as in "a rule"."""
        self._check_keys(node)
        found = fields(node)
        for name in list(found):
            if name not in known:
                self._report_unknown_key(node, found.pop(name), known, owner)
        return found

    def _report_unknown_key(
        self, node: YamlNode, field: Field, known: Sequence[str], owner: str
    ) -> None:
        key = field.key
        message = f"unknown key `{brief(key.text)}` in {owner}"
        before_colon, _, _ = key.text.partition(":")
        if before_colon in known:
            self.report(key, message, "help: put a space after the colon")
        elif field.value.is_empty and node.is_flow and key != node.items[0]:
            # In `{edit: a, b}`, YAML takes `b` for a key.
            self.report(key, message, "help: several names go in brackets: `[a, b]`")
        elif hint := suggest(key.text, known):
            self.report(key, message + hint)
        else:
            self.report(key, message, f"help: the keys of {owner} are {quoted(known)}")

    def _check_keys(self, node: YamlNode) -> None:
        """Checks that the keys of a map, and of each that it merges, are distinct words."""
        seen: dict[str, YamlNode] = {}
        for key, value in node.pairs:
            if key.kind != "scalar":
                self.report_wrong_kind(key, "a key is a word")
            elif key.text in seen:
                note = "help: join the two; or, if a new rule starts here, put `- ` before it"
                related = [Related("first given here", self.span(seen[key.text]))]
                self.report(key, f"duplicate key `{brief(key.text)}`", note, related=related)
            else:
                seen[key.text] = key
                if key.is_merge_key:
                    self._check_merged(value)

    def _check_merged(self, value: YamlNode) -> None:
        for merged in value.one_or_many:
            if merged.kind == "map":
                self._check_keys(merged)
            else:
                self.report_wrong_kind(merged, "`<<` merges keys and values")

    def text(self, key: YamlNode, value: YamlNode, noun: str) -> Word | None:
        """The text of a scalar that is not blank."""
        if value.kind != "scalar":
            self.report_wrong_kind(value, f"`{key.text}` takes {noun}")
            return None
        if not value.text.strip():
            self.report_missing(key, value, noun)
            return None
        return Word(value.text, Span(self.source, value.start, value.end))

    def texts(self, field: Field, noun: str) -> tuple[Word, ...]:
        """The texts of a field that holds one scalar, or a list of at least one."""
        items = field.value.one_or_many
        if not items:
            self.report_missing(field.key, field.value, noun)
        texts = []
        for item in items:
            if text := self.text(field.key, item, noun):
                texts.append(text)
        return tuple(texts)

    def names(self, field: Field, *, paths: bool = False) -> tuple[Word, ...]:
        """A field's names and globs, and `paths` if it takes them. None if any is faulty."""
        faults_before = self.fault_count
        words = self.texts(field, "a name")
        names = tuple(self._name(field.key, word, paths=paths) for word in words)
        if self.fault_count > faults_before:
            return ()
        value = field.value
        if self.source.text.find("#PCDATA", value.start, value.end) > 0:
            self._check_for_pcdata(value)
        if self.fault_count > faults_before:
            return ()
        return names

    def _name(self, key: YamlNode, word: Word, *, paths: bool) -> Word:
        if word.text == TOP and key.text in ("in", "all"):
            return word
        if not looks_like_path(word.text):
            if _SEPARATORS.search(word.text):
                self._report_not_one_name(word)
            return word
        if not paths:
            note = _NO_PATH_HELP.get(key.text, "say where with `in` or `under`, which take paths")
            message = f"`{key.text}` takes names, and `{brief(word.text)}` is a path"
            self.report(word.span, message, f"help: {note}")
            return word
        try:
            path = parse_path(word.text)
        except PathError as fault:
            message = f"`{brief(word.text)}` is not a path: {brief(fault.cause)}"
            self.report(word.span, message, f"help: {fault.cure}")
            return word
        if path.is_plain:
            return word._replace(text=path.last.name)
        return word._replace(path=path)

    def _report_not_one_name(self, name: Word) -> None:
        words = _SEPARATORS.sub(" ", name.text).split()
        if len(words) > 1:
            note = f"help: several names go in brackets: `[{brief(', '.join(words))}]`"
        else:
            note = "help: a name holds no space, comma or bar"
        self.report(name.span, f"`{brief(name.text)}` is not one name", note)

    def _check_for_pcdata(self, names: YamlNode) -> None:
        """Reports each `#PCDATA` in a list, which silently hides the names after it."""
        for item in names.items:
            if found := _PCDATA.match(self.source.text, item.end, names.end):
                message = "the rest of this line is a comment, not part of the list"
                self.report(self.source.span(*found.span(1)), message, PCDATA_HELP)


def brief(text: str) -> str:
    """A user's text, short enough to quote in one line."""
    if len(text) > _LONGEST_QUOTE:
        text = text[: _LONGEST_QUOTE - len("...")] + "..."
    return re.sub(r"\s", " ", text)
