"""The grammar for a policy: it has `/`, and tells undeclared names apart, as the policy does."""

from xaclint.files.diagnostics import InputError, error
from xaclint.operations.grammar import Grammar
from xaclint.policy.model import Policy, Rule
from xaclint.schema.model import Spelled


def grammar_for(policy: Policy, grammar: Grammar) -> Grammar:
    """Raises `InputError`. A misspelt name is left out, so that the lints find it unknown."""
    if any(map(_spells_top, (*policy.allow, *policy.deny))):
        grammar = grammar.with_top
    if grammar.schema.openings is None:
        return grammar
    from xaclint.policy.mentions import KnownNames, mentions_in

    mentions = list(mentions_in(policy))
    known = list(filter(KnownNames(grammar.schema, mentions).is_known, mentions))
    elements = frozenset(each.name for each in known if not each.is_attribute)
    attributes = frozenset(each.name for each in known if each.is_attribute)
    return specialised(grammar, Spelled(elements, attributes), policy)


def specialised(grammar: Grammar, spelled: Spelled, policy: Policy) -> Grammar:
    """Raises `InputError`, at the policy."""
    from xaclint.schema.stand_ins import MOST_STAND_INS, TooManyStandInsError

    try:
        return grammar.specialised(spelled)
    except TooManyStandInsError:
        message = f"the policy's globs overlap in more ways than the limit of {MOST_STAND_INS}"
        notes = (
            "note: the schema admits undeclared names, and each way needs a stand-in for them",
            "help: list names instead of the globs that have a `*` at both ends",
        )
        raise InputError(error("limit-exceeded", message, policy.schema.span, *notes)) from None


def _spells_top(rule: Rule) -> bool:
    return rule.spells_top or any(map(_spells_top, rule.exceptions))
