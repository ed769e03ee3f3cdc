"""Differences that the model cannot weigh. Every step that they could concern counts as gained."""

from collections.abc import Iterator

from xaclint.difference.causes import Cause
from xaclint.policy.model import Policy
from xaclint.schema.model import Schema


def constraint_doubts(new: Schema, old: Schema) -> list[Cause]:
    """A key or assertion of the old schema that the new lacks, or an `alternative` of just one."""
    if new is old or old.dtd_models is not None:
        return []
    from xaclint.schema.xsd.constraints import constraints_in, freed_elements

    own = constraints_in(new) if new.dtd_models is None else {}
    former = constraints_in(old)
    differing = [each for identity, each in former.items() if identity not in own]
    for identity, each in own.items():
        if each.tag == "alternative" and identity not in former:
            differing.append(each)
    differing = differing or freed_elements(new, old)
    return [Cause("constraint", each.span, name=each.tag, is_doubt=True) for each in differing]


def stand_in_doubts(policy: Policy) -> Iterator[Cause]:
    """For a policy that is read with further names than its own.

    A rule that spells a stand-in means those names too, but they now stand for themselves.
    """
    from xaclint.policy.mentions import mentions_in
    from xaclint.schema.stand_ins import FOREIGN_ATTRIBUTE, FOREIGN_ELEMENT

    for mention in mentions_in(policy):
        has_word = FOREIGN_ELEMENT in mention.name or FOREIGN_ATTRIBUTE in mention.name
        if has_word and "*" not in mention.name:
            yield Cause("stand-in", mention.word.span, name=mention.name, is_doubt=True)
