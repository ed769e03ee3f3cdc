"""Why operations are gained or lost, in words."""

from xaclint.difference.causes import Kind
from xaclint.difference.reach import Reach
from xaclint.difference.tally import Group
from xaclint.files.wording import count, quoted

# For each kind, what to say of a gain, and what of a loss.
_SENTENCES: dict[Kind, tuple[str, str]] = {
    "allow": ("`{detail}` now allows {them}", "`{detail}` allowed {them}"),
    "default": ("`default: allow` now reaches {them}", "`default: allow` reached {them}"),
    "deny": ("`{detail}` no longer denies {them}", "`{detail}` now denies {them}"),
    "guard": (
        "the guard `{detail}` no longer stops {them}",
        "the guard `{detail}` now stops {them}",
    ),
    "root": ("`{name}` can now be the root", "`{name}` can no longer be the root"),
    "element": ("`{name}` is a new element", "the element `{name}` is gone"),
    "child": ("{elements} may now hold {names}", "{elements} may no longer hold {names}"),
    "type": ("`{name}` can have a type that it could not", "`{name}` has lost a type"),
    "wildcard": (
        "{elements} admits more undeclared content",
        "{elements} admits less undeclared content",
    ),
    "list": (
        "{elements} admits further lists of children",
        "{elements} no longer admits some lists of children",
    ),
    "text": (
        "{elements} admits text that it did not{example}",
        "{elements} no longer admits some text{example}",
    ),
    "attribute": (
        "{elements} may now have the attribute `{name}`",
        "{elements} may no longer have the attribute `{name}`",
    ),
    "value": (
        "`{name}` in {elements} admits further values{example}",
        "`{name}` in {elements} no longer admits some values{example}",
    ),
    "omission": (
        "`{name}` is no longer required in {elements}",
        "`{name}` is now required in {elements}",
    ),
    "default-value": ("`{name}` has another default in {elements}",) * 2,
    "normalization": ("`{name}` in {elements} is normalized differently",) * 2,
}
_DOUBTS: dict[Kind, str] = {
    "type": "it is not known which type of `{name}` corresponds to which",
    "list": "the content model of {elements} has changed in a way that is not decided",
    "text": "the type of the text in {elements} has changed in a way that is not decided",
    "value": "the type of `{name}` in {elements} has changed in a way that is not decided",
    "constraint": "this `{name}` has changed, and its effect is not modelled",
    "stand-in": "`{name}` does not stand for the same names in both versions",
    "limit": "the comparison passes the limit of {detail}",
}


def cause_text(group: Group, *, is_gain: bool) -> str:
    cause = group.cause
    elements = f"`{cause.element}`"
    if len(group.elements) > 1:
        elements += f" and {count(len(group.elements) - 1, 'other element')}"
    template = _DOUBTS[cause.kind] if cause.is_doubt else _SENTENCES[cause.kind][not is_gain]
    return template.format(
        name=cause.name,
        names=quoted(group.names, most=3),
        detail=cause.detail,
        elements=elements,
        example=f", such as `{cause.detail}`" if cause.detail else "",
        them="it" if group.size == 1 else "them",
    )


def reach_text(reach: Reach, *, is_gain: bool) -> str:
    if not reach.examples:
        return f"in doubt: the patterns of `{reach.key}` overlap in too many ways to be compared"
    names = quoted(reach.examples, most=3)
    if reach.key == "members":
        return f"the role is {'now' if is_gain else 'no longer'} held by {names}"
    if reach.key == "documents":
        return f"the policy {'now' if is_gain else 'no longer'} governs files such as {names}"
    return f"members may {'now' if is_gain else 'no longer'} freely change files such as {names}"
