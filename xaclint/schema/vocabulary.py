"""The names that undeclared elements, or undeclared attributes, have for one policy."""

from collections.abc import Collection, Container, Iterable, Iterator, Mapping
from itertools import islice
from typing import NamedTuple

from xaclint.schema.model import Attribute, Element, Schema, Wildcard
from xaclint.schema.stand_ins import (
    FOREIGN_ATTRIBUTE,
    FOREIGN_ELEMENT,
    is_local_name,
    matching,
    stand_ins,
)
from xaclint.schema.xsd.names import XML, expanded, local_of, namespace_of


class Name(NamedTuple):
    spelling: str
    namespace: str
    twin: str | None = None
    """For a stand-in, another of the names that it stands for."""

    @property
    def expanded(self) -> str:
        return expanded(self.namespace, self.spelling.rpartition(":")[2])


def expanded_name(declared: Element | Attribute) -> str:
    return Name(declared.name, declared.namespace or "").expanded


def declared_elements(schema: Schema) -> list[Element]:
    return [element for element in schema.elements.values() if not element.admitted]


def declared_attributes(schema: Schema) -> list[Attribute]:
    attributes = []
    for element in schema.elements.values():
        attributes += [attribute for attribute in element.attributes if not attribute.undeclared]
    return attributes


class Vocabulary:
    """Each name that a policy spells stands for itself, and a stand-in for any other.

    A declared or prefixed name is that of one namespace. Any other is a local name in every
    namespace. Raises `TooManyStandInsError`.
    """

    def __init__(
        self,
        written: Collection[str],
        declared: Iterable[Element | Attribute],
        prefixes: Mapping[str, str],
        word: str,
    ):
        self.spellings = {expanded_name(each): each.name for each in declared}
        """Of the declared names, by their expanded names."""
        self._prefixes = {**prefixes, "xml": XML}
        known = {spelling: name for name, spelling in self.spellings.items()}
        self._choose_stand_ins({each for each in written if "*" in each}, word, known)
        # A patch may drop a glob and spell its stand-in, which must go on meaning the same names.
        spelled_stand_ins = {each for each in written if word in each and "*" not in each}
        if orphans := spelled_stand_ins - self._twins.keys() - known.keys():
            implied = {each.replace(word, "*") for each in orphans}
            self._choose_stand_ins(implied.union(self._globs), word, known)
        self._qualified: dict[str, str] = {}
        self._local: list[str] = []
        for spelling in sorted(set(written) - self._twins.keys()):
            if spelling in known:
                self._qualified[known[spelling]] = spelling
            elif is_local_name(spelling):
                self._local.append(spelling)
            elif (name := self._expand(spelling)) and name not in self.spellings:
                self._qualified[name] = spelling

    def _choose_stand_ins(self, globs: set[str], word: str, taken: Collection[str]) -> None:
        self._globs = sorted(globs)
        self._glob_prefixes = self._prefixes_in_globs()
        self._stand_ins = stand_ins(self._globs, word, self._glob_prefixes.values(), taken)
        self._twins = {each.name: each.twin for each in self._stand_ins.values()}

    def _prefixes_in_globs(self) -> dict[str, str]:
        """By namespace, the prefixes that undeclared names keep, since a glob asks for them."""
        asked = {glob.partition(":")[0] for glob in self._globs if ":" in glob}
        kept: dict[str, str] = {}
        for prefix, namespace in self._prefixes.items():
            if matching(asked, prefix):
                kept.setdefault(namespace, prefix)
        return kept

    def _expand(self, spelling: str) -> str | None:
        prefix, _, local = spelling.partition(":")
        if prefix in self._prefixes and is_local_name(local):
            return expanded(self._prefixes[prefix], local)
        return None

    def name_of(self, name: str) -> str:
        """How the policy sees the undeclared element or attribute with this expanded name."""
        if name in self._qualified:
            return self._qualified[name]
        local = local_of(name)
        if local in self._local:
            return local
        prefix = self._glob_prefixes.get(namespace_of(name))
        spelling = self.spellings.get(name, f"{prefix}:{local}" if prefix else local)
        stand_in = self._stand_ins.get(matching(self._globs, spelling))
        return stand_in.name if stand_in else spelling

    def admitted(self, wildcard: Wildcard, home: str, reserved: Container[str]) -> Iterator[Name]:
        """The names that a wildcard lets in, but for `reserved`. Examples prefer `home`."""

        def is_admitted(name: Name) -> bool:
            is_barred = name.expanded in wildcard.excluded or name.expanded in reserved
            return wildcard.admits_namespace(name.namespace) and not is_barred

        qualified = dict(self._qualified)
        for sibling in wildcard.siblings:
            qualified[sibling] = self.spellings[sibling]
        for expanded_name, spelling in qualified.items():
            if is_admitted(name := Name(spelling, namespace_of(expanded_name))):
                yield name
        namespaces = (home, *wildcard.namespaces, *_unlisted(wildcard))
        for spelling in [*self._local, *self._twins]:
            # One namespace serves for all, since the policy cannot tell them apart.
            yield from islice(filter(is_admitted, self._free_names(spelling, namespaces)), 1)

    def _free_names(self, spelling: str, namespaces: Iterable[str]) -> Iterator[Name]:
        """The name in each of these namespaces in which it has no other spelling."""
        prefix, _, _ = spelling.rpartition(":")
        if prefix:
            namespaces = [self._prefixes[prefix]]
        for namespace in namespaces:
            name = Name(spelling, namespace, self._twins.get(spelling))
            if name.expanded not in self._qualified and name.expanded not in self.spellings:
                yield name


def _unlisted(wildcard: Wildcard) -> Iterator[str]:
    """Made-up namespaces, of which a negated wildcard admits at least one."""
    yield "urn:example:foreign"
    for number in range(len(wildcard.namespaces) + len(wildcard.excluded)):
        yield f"urn:example:foreign-{number + 2}"


def element_vocabulary(schema: Schema, written: Collection[str]) -> Vocabulary:
    return Vocabulary(written, declared_elements(schema), dict(schema.prefixes), FOREIGN_ELEMENT)


def attribute_vocabulary(schema: Schema, written: Collection[str]) -> Vocabulary:
    declared = declared_attributes(schema)
    return Vocabulary(written, declared, dict(schema.prefixes), FOREIGN_ATTRIBUTE)
