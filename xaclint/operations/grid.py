"""Inserts, deletes and replaces among one element's children, as a square of bits.

Vertex 0 is "no child" and the others are the children, by name. The pair `(source, target)` takes
`source` out and puts `target` in its place: `(0, b)` is an insert and `(b, 0)` a delete.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NewType

from xaclint.operations.bits import EMPTY, Mask, lowest, mask_of, members, only
from xaclint.operations.names import ElementName

Vertex = NewType("Vertex", int)
Vertices = Mask[Vertex]
Pair = tuple[Vertex, Vertex]
PairNumber = NewType("PairNumber", int)
Pairs = Mask[PairNumber]

NO_CHILD = Vertex(0)
ONLY_NO_CHILD = only(NO_CHILD)
NO_CHILD_SIGN = "∅"


class Grid:
    """Numbers the pairs row by row: one row for each source, padded to whole bytes."""

    def __init__(self, children: Sequence[ElementName], stand_ins: Iterable[str] = ()):
        self.names = (ElementName(""), *children)
        self.vertex: dict[str, Vertex] = {}
        for number, name in enumerate(children, 1):
            self.vertex[name] = Vertex(number)
        self._bit_of = {name: 1 << vertex for name, vertex in self.vertex.items()}
        self.stand_ins = self.vertices(stand_ins)
        """The children that stand for many names. Each can replace itself, as another name."""
        self.size = len(self.names)
        self.every_vertex = Vertices((1 << self.size) - 1)
        self.children = self.every_vertex ^ ONLY_NO_CHILD
        self._row_bytes = (self.size + 7) // 8
        self._row_bits = 8 * self._row_bytes
        self.bit_count = self._row_bits * self.size
        self.every_pair = Pairs((1 << self.bit_count) - 1)

    def vertices(self, names: Iterable[str]) -> Vertices:
        """The mask of those names that are children here."""
        # This runs for every type and rule, so the loop is left to `sum`.
        return Vertices(sum(map(self._bit_of.__getitem__, self._bit_of.keys() & names)))

    def bit(self, source: Vertex, target: Vertex) -> Pairs:
        return Pairs(1 << (source * self._row_bits + target))

    def pair(self, number: int) -> Pair:
        """The pair whose bit has this number."""
        source, target = divmod(number, self._row_bits)
        return Vertex(source), Vertex(target)

    def mask(self, pairs: Iterable[Pair]) -> Pairs:
        rows: list[Vertices] = [EMPTY] * self.size
        for source, target in pairs:
            rows[source] |= only(target)
        return self.pack(rows)

    def pairs(self, mask: Pairs) -> Iterator[Pair]:
        for source, targets in self.filled_rows(mask):
            for target in members(targets):
                yield source, target

    def rectangle(self, sources: Vertices, targets: Vertices) -> Pairs:
        """Every pair from one of `sources` to one of `targets`."""
        if not (sources and targets):
            return EMPTY
        if sources.bit_count() == 1:
            return Pairs(int(targets) << (lowest(sources) * self._row_bits))
        row_for_digit = {
            "0": bytes(self._row_bytes),
            "1": int(targets).to_bytes(self._row_bytes, "little"),
        }
        digits = bin(int(sources))[:1:-1]
        data = b"".join(map(row_for_digit.__getitem__, digits))
        return Pairs(int.from_bytes(data, "little"))

    def moving(self, children: Vertices, *, brings: bool) -> Pairs:
        """The pairs that put one of these children in, or take one out."""
        if brings:
            return self.rectangle(self.every_vertex, children)
        return self.rectangle(children, self.every_vertex)

    def square(self, vertices: Vertices) -> Pairs:
        """Every pair of two different names among these vertices."""
        rows: list[Vertices] = [EMPTY] * self.size
        for vertex in members(vertices):
            rows[vertex] = vertices ^ (only(vertex) & ~self.stand_ins)
        return self.pack(rows)

    def rows(self, mask: Pairs) -> list[Vertices]:
        """For each source, the mask of its targets."""
        width = self._row_bytes
        data = int(mask).to_bytes(width * self.size, "little")
        starts = range(0, len(data), width)
        return [Vertices(int.from_bytes(data[at : at + width], "little")) for at in starts]

    def filled_rows(self, mask: Pairs) -> Iterator[tuple[Vertex, Vertices]]:
        """Each source that has targets, with their mask. Quick when those lie close together."""
        if not mask:
            return
        width = self._row_bytes
        first_source = lowest(mask) // self._row_bits
        bits = int(mask) >> (first_source * self._row_bits)
        data = bits.to_bytes((bits.bit_length() + 7) // 8, "little")
        for source, start in enumerate(range(0, len(data), width), first_source):
            targets = int.from_bytes(data[start : start + width], "little")
            if targets:
                yield Vertex(source), Vertices(targets)

    def inserted(self, mask: Pairs) -> Vertices:
        """The children whose insert is in the mask."""
        return Vertices(mask) & self.children

    def deleted(self, mask: Pairs) -> Vertices:
        """The children whose delete is in the mask."""
        return mask_of(source for source, row in self.filled_rows(mask) if row & ONLY_NO_CHILD)

    def pack(self, rows: Iterable[Vertices]) -> Pairs:
        """The inverse of `rows`."""
        width = self._row_bytes
        data = b"".join([int(row).to_bytes(width, "little") for row in rows])
        return Pairs(int.from_bytes(data, "little"))
