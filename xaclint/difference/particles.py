"""Content models as they were written, for what automata only approximate: `all` and counts."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from xaclint.operations.expression import WIDEST_REPEAT
from xaclint.schema.model import Production, Schema, Wildcard


class Particle(NamedTuple):
    kind: str
    """`name`, `sequence`, `choice`, `interleave`, or `repeat` for counts on a repeat."""
    parts: "tuple[Particle, ...]" = ()
    name: str = ""
    low: int = 1
    high: int | None = 1


_NOTHING = Particle("sequence")
_IMPOSSIBLE = Particle("choice")
Spelling = Callable[[str], str | None]
"""Gives what to write for the key of a child, or None to leave the child out."""


def particle_of(schema: Schema, key: str, spelling: Spelling) -> Particle:
    # `x+` uses its helper twice, which would double the work at each level of nesting.
    @cache
    def particle(owner: str) -> Particle:
        production = schema.productions[owner]
        parts = []
        has_left_out = False
        for part in production.parts:
            if part in schema.origins:
                parts.append(particle(part))
            elif part not in schema.elements:
                parts.append(_IMPOSSIBLE)
            elif name := spelling(part):
                parts.append(Particle("name", name=name))
            else:
                has_left_out = True
        # Where a choice has other children, one that is left out is read as one of those.
        if has_left_out and not any(part == Particle("name", name=part.name) for part in parts):
            parts.append(_NOTHING)
        return _joined(production, parts)

    return particle(key)


def _joined(production: Production, parts: list[Particle]) -> Particle:
    if production.kind == "choice":
        parts = [part for part in parts if part != _IMPOSSIBLE]
        if not parts:
            return _IMPOSSIBLE
    kept = tuple(part for part in parts if part != _NOTHING)
    if not kept:
        return _NOTHING
    if production.kind == "star":
        return _repeated(kept[0], 0, None)
    if production.kind == "counted":
        return _repeated(kept[0], production.low, production.high)
    if production.kind == "choice":
        kept = tuple(dict.fromkeys(kept))
    elif production.kind == "sequence" and kept[1:] == (_repeated(kept[0], 0, None),):
        return _repeated(kept[0], 1, None)
    whole = kept[0] if len(kept) == 1 else Particle(production.kind, kept)
    if production.kind == "choice" and _NOTHING in parts:
        return _repeated(whole, 0, 1)
    return whole


def _repeated(body: Particle, low: int, high: int | None) -> Particle:
    if (body.low, body.high) != (1, 1):
        body = Particle("repeat", (body,))
    return body._replace(low=low, high=high)


def is_within(new: Particle, old: Particle) -> bool:
    """True is a proof that each list of the new model is one of the old."""
    if new == old:
        return True
    if new == _NOTHING:
        return _may_be_empty(old)
    is_as_rare = old.high is None or (new.high is not None and new.high <= old.high)
    if new.low >= old.low and is_as_rare and _is_body_within(_once(new), _once(old)):
        return True
    # One of the old group's parts may hold the whole of the new model.
    if old.low > 1 or old.kind == "name":
        return False
    if old.kind == "choice":
        return any(is_within(new, part) for part in old.parts)
    return _are_parts_within((new,), old)


def _once(particle: Particle) -> Particle:
    return particle._replace(low=1, high=1)


def _is_body_within(new: Particle, old: Particle) -> bool:
    if new.kind == "choice":
        options = set(old.parts) if old.kind == "choice" else set()
        return all(part in options or is_within(part, old) for part in new.parts)
    if new.kind == old.kind == "name":
        return new.name == old.name
    is_ordered_more = (new.kind, old.kind) == ("sequence", "interleave")
    return (new.kind == old.kind or is_ordered_more) and _are_parts_within(new.parts, old)


def _are_parts_within(parts: tuple[Particle, ...], old: Particle) -> bool:
    """Whether each part lies within another of the old group's, and the rest may be left out."""
    unused = list(old.parts)
    skipped: list[Particle] = []
    for part in parts:
        index = next((n for n, each in enumerate(unused) if is_within(part, each)), None)
        if index is None:
            return False
        del unused[index]
        if old.kind != "interleave":
            skipped += unused[:index]
            del unused[:index]
    return all(map(_may_be_empty, skipped + unused))


def _may_be_empty(particle: Particle) -> bool:
    if particle.low == 0:
        return True
    if particle.kind == "choice":
        return any(map(_may_be_empty, particle.parts))
    return particle.kind != "name" and all(map(_may_be_empty, particle.parts))


def has_exact_automaton(schema: Schema, key: str) -> bool:
    """Whether a type's automaton accepts just its valid lists."""
    for each in _with_helpers(schema, key):
        kind, parts, low, high = schema.productions[each]
        if kind == "interleave":
            return False
        if kind != "counted" or high is None or high <= max(low, 1):
            continue
        if high - low > WIDEST_REPEAT or parts[0] not in schema.elements:
            return False
    return True


def wildcards_in(schema: Schema, key: str) -> list[Wildcard]:
    """Those of a type's content model, in order."""
    wildcards = schema.openings.wildcards if schema.openings else {}
    if not wildcards:
        return []
    return [wildcards[each] for each in _with_helpers(schema, key) if each in wildcards]


def _with_helpers(schema: Schema, key: str) -> Iterator[str]:
    # `/` has no production.
    found = [key] if key in schema.productions else []
    seen = {key}
    for each in found:
        yield each
        for part in filter(schema.origins.__contains__, schema.productions[each].parts):
            if part not in seen:
                seen.add(part)
                found.append(part)
