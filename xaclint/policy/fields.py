"""A rule's three fields of names, and which of their names some operations use."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xaclint.operations.sets import Operations
from xaclint.policy.globs import expand
from xaclint.policy.model import Rule, Word
from xaclint.policy.places import Places


class Field(NamedTuple):
    key: str
    """The rule's verb, `in` or `with`."""
    names: tuple[Word, ...]

    @property
    def holds_attributes(self) -> bool:
        return self.key == "set"

    @property
    def holds_subjects(self) -> bool:
        """Whether it names the elements whose children, text or attributes change."""
        return self.key in ("in", "edit", "all")


def fields_of(rule: Rule) -> Iterator[Field]:
    """The fields that a rule has."""
    yield Field(rule.verb, rule.names)
    if rule.parents:
        yield Field("in", rule.parents)
    if rule.replacements:
        yield Field("with", rule.replacements)


def with_field(rule: Rule, key: str, names: Sequence[Word]) -> Rule:
    if key == "in":
        return rule._replace(parents=tuple(names))
    if key == "with":
        return rule._replace(replacements=tuple(names))
    return rule._replace(names=tuple(names))


def unused_names(places: Places, rule: Rule, field: Field, operations: Operations) -> list[Word]:
    """The names in a field that stand for none of these operations of the rule."""
    if field.holds_subjects:
        subjects = {place.name for place in operations}

        def is_used(word: Word) -> bool:
            if word.path:
                return any(places.matches(word, place) for place in operations)
            return bool(expand([word.text], subjects))

        return [word for word in field.names if not is_used(word)]
    unused = list(field.names)
    for place, mask in operations.items():
        found = places.base.tables[place.name].field_names(rule.verb, mask)
        used = set(found.replacements if field.key == "with" else found.own)
        unused = [name for name in unused if not expand([name.text], used)]
        if not unused:
            break
    return unused
