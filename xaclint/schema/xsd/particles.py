"""Builds content models in their simplest form, and asks questions of them."""

from collections.abc import Callable, Iterable, Iterator

from xaclint.schema.normal import EMPTY, PCDATA, Group, Particle

IMPOSSIBLE = Group("choice")
_ONCE = (1, 1)


def sequence(parts: Iterable[Particle]) -> Particle:
    flat = _flatten("sequence", parts)
    if IMPOSSIBLE in flat:
        return IMPOSSIBLE
    return flat[0] if len(flat) == 1 else Group("sequence", tuple(flat))


def choice(parts: Iterable[Particle]) -> Particle:
    flat = list(dict.fromkeys(_flatten("choice", parts)))
    if EMPTY in flat:
        return repeat(choice(part for part in flat if part != EMPTY), 0, 1)
    return flat[0] if len(flat) == 1 else Group("choice", tuple(flat))


def interleave(parts: Iterable[Particle]) -> Particle:
    flat = [part for part in _flatten("interleave", parts) if part != EMPTY]
    if IMPOSSIBLE in flat or len(flat) < 2:
        return sequence(flat)
    return Group("interleave", tuple(flat))


def repeat(part: Particle, low: int, high: int | None) -> Particle:
    if high == 0 or part == EMPTY or (part == IMPOSSIBLE and low == 0):
        return EMPTY
    if (low, high) == _ONCE or part == IMPOSSIBLE:
        return part
    if isinstance(part, Group) and part[2:] == _ONCE:
        return part._replace(low=low, high=high)
    return Group("sequence", (part,), low, high)


COMBINE = {"sequence": sequence, "choice": choice, "interleave": interleave}


def _flatten(kind: str, parts: Iterable[Particle]) -> list[Particle]:
    flat: list[Particle] = []
    for part in parts:
        if isinstance(part, Group) and part.kind == kind and part[2:] == _ONCE:
            flat.extend(part.parts)
        else:
            flat.append(part)
    return flat


def substitute(model: Particle, replacement: Callable[[str], Particle]) -> Particle:
    if isinstance(model, str):
        return replacement(model)
    parts = [substitute(part, replacement) for part in model.parts]
    return repeat(COMBINE[model.kind](parts), model.low, model.high)


def leaves(model: Particle) -> Iterator[str]:
    pending = [model]
    while pending:
        part = pending.pop()
        if isinstance(part, str):
            yield part
        else:
            pending.extend(reversed(part.parts))


def can_be_empty(model: Particle) -> bool:
    if isinstance(model, str):
        return False
    combine = any if model.kind == "choice" else all
    return model.low == 0 or combine(map(can_be_empty, model.parts))


def any_number_of(children: Iterable[str]) -> Particle:
    return repeat(choice(children), 0, None)


def with_text(model: Particle) -> Particle | None:
    """The model as a DTD would mix it with text, where a DTD can."""
    if model == EMPTY:
        return PCDATA
    if isinstance(model, str) or model[2:] != (0, None):
        return None
    body = COMBINE[model.kind](model.parts)
    return any_number_of([PCDATA, *leaves(body)]) if _is_one_child(body) else None


def is_plain_interleave(model: Particle, names: Callable[[str], set[str]]) -> bool:
    """Whether each part repeats a choice of children whose names no other part has."""
    if isinstance(model, str) or model.kind != "interleave":
        return False
    seen: set[str] = set()
    for part in model.parts:
        while isinstance(part, Group) and len(part.parts) == 1:
            part = part.parts[0]
        own: set[str] = set().union(*map(names, leaves(part)))
        if not _is_one_child(part) or not seen.isdisjoint(own):
            return False
        seen |= own
    return model.high == 1


def has_interleave(model: Particle) -> bool:
    if isinstance(model, str):
        return False
    return model.kind == "interleave" or any(map(has_interleave, model.parts))


def _is_one_child(model: Particle) -> bool:
    if isinstance(model, str):
        return True
    return model.kind == "choice" and all(isinstance(part, str) for part in model.parts)
