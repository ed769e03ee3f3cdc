"""Each name that a policy spells, with the element that the policy puts it in."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xaclint.policy.globs import expand, is_glob
from xaclint.policy.model import Policy, Rule, Word
from xaclint.policy.paths import PathStep
from xaclint.schema.model import Schema
from xaclint.schema.stand_ins import FOREIGN_ATTRIBUTE, FOREIGN_ELEMENT
from xaclint.schema.vocabulary import declared_attributes, declared_elements

Steps = tuple[PathStep, ...]


class Mention(NamedTuple):
    name: str
    """A name or a glob."""
    word: Word
    holder: Steps
    """The path to the element that has it as a child or an attribute. Empty if none is given."""
    is_attribute: bool = False


def mentions_in(policy: Policy) -> Iterator[Mention]:
    for rule in (*policy.allow, *policy.deny):
        yield from mentions_in_rule(rule)
    for guard in policy.never:
        for word in guard.words:
            yield from _mentions_in_path(word)
        yield from _put_beside(guard.exceptions, [word.as_path.steps for word in guard.paths])


def mentions_in_rule(rule: Rule, outer: Sequence[Steps] = ()) -> Iterator[Mention]:
    """`outer` are the subjects of the rule whose `except` this one is."""
    for word in (*rule.subjects, *rule.under):
        yield from _mentions_in_path(word)
    subjects = [word.as_path.steps for word in rule.subjects] or list(outer)
    yield from _put_beside(rule.subjects, outer)
    if rule.verb not in ("edit", "all"):
        for word in (*rule.names, *rule.replacements):
            for steps in subjects or [()]:
                yield Mention(word.text, word, steps, is_attribute=rule.verb == "set")
    for exception in rule.exceptions:
        yield from mentions_in_rule(exception, subjects)


def _put_beside(exceptions: Sequence[Word], outer: Sequence[Steps]) -> Iterator[Mention]:
    """An exception is about some of the elements that `outer` match, so it has their parents."""
    for word in exceptions:
        for steps in outer:
            yield Mention(word.pattern, word, _holder(steps))


def _mentions_in_path(word: Word) -> Iterator[Mention]:
    steps = word.as_path.steps
    for count, step in enumerate(steps, 1):
        yield Mention(step.name, word, _holder(steps[:count]))
        for test in step.tests:
            yield Mention(test.comparison.attribute, word, steps[:count], is_attribute=True)


def _holder(steps: Steps) -> Steps:
    return steps[:-1] if steps[-1].direct else ()


class KnownNames:
    """Tells an undeclared name that a policy means from one that it has misspelt.

    Such a name is known once the policy puts it directly in an element that admits it.
    """

    def __init__(self, schema: Schema, mentions: Sequence[Mention]):
        elements = declared_elements(schema)
        self._elements = {element.name for element in elements}
        self._attributes = {attribute.name for attribute in declared_attributes(schema)}
        self._with_any_attribute = {each.name for each in elements if each.attribute_wildcards}
        self._with_any_child = set()
        for helper, wildcard in schema.openings.wildcards.items() if schema.openings else ():
            owner = schema.elements[schema.origins[helper]]
            if wildcard.processing != "strict" and not owner.admitted:
                self._with_any_child.add(owner.name)
        self._placed: set[tuple[str, bool]] = set()
        waiting = [each for each in mentions if self.is_undeclared(each)]
        while placed := list(filter(self.is_in_open_content, waiting)):
            self._placed.update((each.name, each.is_attribute) for each in placed)
            waiting = [each for each in waiting if not self.is_known(each)]

    def is_undeclared(self, mention: Mention) -> bool:
        declared = self._attributes if mention.is_attribute else self._elements
        return not (mention.name in declared or is_glob(mention.name))

    def is_known(self, mention: Mention) -> bool:
        if not self.is_undeclared(mention) or is_stand_in(mention.name):
            return True
        return (mention.name, mention.is_attribute) in self._placed

    def is_in_open_content(self, mention: Mention) -> bool:
        """Whether the element that it is put in admits what is not declared."""
        if mention.is_attribute:
            return self._is_open(mention.holder, self._with_any_attribute)
        return self._is_open(mention.holder, self._with_any_child)

    def _is_open(self, steps: Steps, with_wildcard: set[str]) -> bool:
        while steps:
            name = steps[-1].name
            is_undeclared = is_stand_in(name) or (name, False) in self._placed
            if is_undeclared or expand([name], with_wildcard):
                return True
            # Inside undeclared content, a declared name may be undeclared too.
            steps, with_wildcard = _holder(steps), self._with_any_child
        return False


def is_stand_in(name: str) -> bool:
    return FOREIGN_ELEMENT in name or FOREIGN_ATTRIBUTE in name
