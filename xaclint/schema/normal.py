"""Lowers content models into the paper's structured form (Definition 1) by adding helper types.

Erasing the helpers' tags gives each element exactly its original language.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Literal, NamedTuple

from xaclint.schema.model import Production

PCDATA = "#PCDATA"


class Group(NamedTuple):
    """A content model as it was written. A `str` part is an element's key, or `PCDATA`.

    An `interleave` is always an element's whole model, occurs at most once, and has parts that
    each repeat one child or a choice of children.
    """

    kind: Literal["sequence", "choice", "interleave"]
    parts: "tuple[Group | str, ...]" = ()
    low: int = 1
    high: int | None = 1


Particle = Group | str
EMPTY = Group("sequence")
_SUFFIXES = {(0, 1): "opt", (0, None): "list", (1, None): "list1"}


def lower(models: Mapping[str, Particle]) -> tuple[dict[str, Production], dict[str, str]]:
    """The productions of the elements and their helpers, and the element behind each helper."""
    taken = set(models)
    taken.update(*_leaves(set(models.values())))
    productions: dict[str, Production] = {}
    origins: dict[str, str] = {}
    for key, model in models.items():
        lowering = _Lowering(key, taken)
        productions[key] = lowering.production(model)
        productions.update(lowering.helpers)
        origins.update(dict.fromkeys(lowering.helpers, key))
    return productions, origins


def _leaves(particles: Iterable[Particle]) -> Iterator[list[str]]:
    pending = [tuple(particles)]
    while pending:
        parts = pending.pop()
        leaves = [part for part in parts if isinstance(part, str)]
        if len(leaves) < len(parts):
            pending.extend(part.parts for part in parts if not isinstance(part, str))
        yield leaves


def _unwrap(particle: Particle) -> Particle:
    """Drops parentheses that say nothing."""
    while isinstance(particle, Group) and len(particle.parts) == 1 and particle[2:] == (1, 1):
        particle = particle.parts[0]
    return particle


class _Lowering:
    """One element's helpers. Their names depend on that declaration alone, short of a clash."""

    def __init__(self, owner: str, taken: set[str]):
        self.owner = owner
        self.taken = taken
        self.helpers: dict[str, Production] = {}
        self.known: dict[tuple[Production, int], str] = {}
        self.numbers: dict[str, int] = {}

    def production(self, particle: Particle) -> Production:
        particle = _unwrap(particle)
        if isinstance(particle, str):
            return Production("text") if particle == PCDATA else Production("sequence", (particle,))
        kind, parts, low, high = particle
        if high == 0 or (not parts and (kind != "choice" or low == 0)):
            return Production("empty")
        if (low, high) == (1, 1):
            keys = [p if isinstance(p, str) and p != PCDATA else self.key(p) for p in parts]
            return Production(kind, self.distinct(keys))
        body = _unwrap(Group(kind, parts))
        if body == PCDATA:
            return Production("text")
        part = self.key(body)
        if (low, high) == (0, 1):
            return Production("choice", self.distinct([part, self.key(EMPTY)]))
        if high is not None or low > 1:
            return Production("counted", (part,), low, high)
        star = Production("star", (part,))
        if low == 0:
            return star
        return Production("sequence", (part, self.helper(star, self.stem(body, "list"))))

    def key(self, particle: Particle) -> str:
        """The element itself, or a helper that stands for the particle."""
        particle = _unwrap(particle)
        if isinstance(particle, str) and particle != PCDATA:
            return particle
        production = self.production(particle)
        if isinstance(particle, str) or particle[2:] == (1, 1) or not production.parts:
            return self.helper(production, production.kind)
        body = _unwrap(Group(particle.kind, particle.parts))
        suffix = _SUFFIXES.get((particle.low, particle.high), "counted")
        return self.helper(production, self.stem(body, suffix))

    def stem(self, body: Particle, suffix: str) -> str:
        return f"{body if isinstance(body, str) else body.kind}-{suffix}"

    def distinct(self, keys: list[str]) -> tuple[str, ...]:
        """Wraps each repeated key, since a structured production names a type once."""
        if len(set(keys)) == len(keys):
            return tuple(keys)
        seen: dict[str, int] = {}
        result = []
        for key in keys:
            copy = seen[key] = seen.get(key, 0) + 1
            stem = f"{key.removeprefix(self.owner + '.')}-again"
            wrapper = Production("sequence", (key,))
            result.append(key if copy == 1 else self.helper(wrapper, stem, copy))
        return tuple(result)

    def helper(self, production: Production, stem: str, copy: int = 1) -> str:
        if (production, copy) not in self.known:
            name = base = f"{self.owner}.{stem.replace(':', '-')}"
            while name in self.taken:
                self.numbers[base] = self.numbers.get(base, 1) + 1
                name = f"{base}-{self.numbers[base]}"
            self.taken.add(name)
            self.helpers[name] = production
            self.known[production, copy] = name
        return self.known[production, copy]
