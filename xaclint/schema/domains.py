"""What attribute tests need to know about the values that an attribute can have."""

import re
from collections.abc import Collection

from xaclint.schema.model import Attribute

_BOOLEANS = {"1": "true", "0": "false"}


def normalized(attribute: Attribute, text: str) -> str:
    """The value of an attribute written as `text`, as tests see it."""
    domain = attribute.domain
    if domain.white_space != "preserve":
        text = re.sub(r"[\t\n\r]", " ", text)
    if domain.white_space == "collapse":
        text = re.sub(" +", " ", text).strip(" ")
    if domain.base == "boolean":
        return _BOOLEANS.get(text, text)
    return text


def may_have(attribute: Attribute, value: str) -> bool:
    """Whether the attribute may have this normalized value. False is a proof."""
    every = _every_value(attribute)
    if every is not None:
        return value in every
    return normalized(attribute, value) == value


def other_values(attribute: Attribute, excluded: Collection[str]) -> list[str]:
    """Up to two normalized values outside `excluded`. Fewer is a proof that there are no more."""
    candidates = _every_value(attribute)
    if candidates is None:
        candidates = [normalized(attribute, sample) for sample in attribute.values.samples]
        candidates += [f"value{number}" for number in range(1, len(excluded) + 3)]
    others = [value for value in dict.fromkeys(candidates) if value not in excluded]
    return others[:2]


def _every_value(attribute: Attribute) -> list[str] | None:
    if attribute.domain.base == "boolean":
        return ["true", "false"]
    if attribute.domain.listed is None:
        return None
    return [normalized(attribute, text) for text in attribute.domain.listed]
