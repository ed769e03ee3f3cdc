"""The names and globs that a policy spells, which undeclared content has to be told apart by."""

from collections.abc import Iterator

from xaclint.files.diagnostics import InputError, error
from xaclint.operations.grammar import Grammar
from xaclint.policy.globs import is_glob
from xaclint.policy.model import Policy, Rule
from xaclint.schema.model import Spelled
from xaclint.schema.stand_ins import MOST_STAND_INS, TooManyStandInsError
from xaclint.schema.vocabulary import declared_attributes, declared_elements


def grammar_for(policy: Policy, grammar: Grammar) -> Grammar:
    """The grammar with the undeclared content that this policy needs. Raises `InputError`."""
    schema = grammar.schema
    if schema.openings is None:
        return grammar
    elements: set[str] = set()
    attributes: set[str] = set()
    for rule in _with_exceptions((*policy.allow, *policy.deny)):
        own = attributes if rule.verb == "set" else elements
        own.update(word.text for word in rule.names)
        elements.update(word.text for word in (*rule.parents, *rule.replacements))
    known = {element.name for element in declared_elements(schema)}
    known.update(attribute.name for attribute in declared_attributes(schema))
    known.update(word for word in elements | attributes if is_glob(word))
    try:
        return grammar.specialised(
            Spelled(frozenset(elements & known), frozenset(attributes & known))
        )
    except TooManyStandInsError:
        message = f"the policy's globs overlap in more ways than the limit of {MOST_STAND_INS}"
        notes = (
            "note: the schema admits undeclared names, and each way needs a stand-in for them",
            "help: list names instead of the globs that have a `*` at both ends",
        )
        raise InputError(error("limit-exceeded", message, policy.schema.span, *notes)) from None


def _with_exceptions(rules: tuple[Rule, ...]) -> Iterator[Rule]:
    for rule in rules:
        yield rule
        yield from _with_exceptions(rule.exceptions)
