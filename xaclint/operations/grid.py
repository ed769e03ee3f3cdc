"""Inserts, deletes and replaces among one element's children, as a square of bits.

Vertex 0 is "no child" and the others are the children, by name. The pair `(source, target)` takes
`source` out and puts `target` in its place: `(0, b)` is an insert and `(b, 0)` a delete.
"""

from collections.abc import Iterable, Iterator, Sequence

from xaclint.operations.bits import lowest, mask_of, members

NO_CHILD = 0
Pair = tuple[int, int]


class Grid:
    def __init__(self, children: Sequence[str]):
        self.names = ("", *children)
        self.vertex = {name: number for number, name in enumerate(children, 1)}
        self.size = len(self.names)
        self.children = (1 << self.size) - 2
        self._row_bytes = (self.size + 7) // 8
        self.stride = 8 * self._row_bytes
        self.bit_count = self.stride * self.size
        self.everything = (1 << self.bit_count) - 1

    def vertices(self, names: Iterable[str]) -> int:
        """The mask of those names that are children here."""
        return mask_of(self.vertex[name] for name in self.vertex.keys() & names)

    def bit(self, source: int, target: int) -> int:
        return 1 << (source * self.stride + target)

    def mask(self, pairs: Iterable[Pair]) -> int:
        rows = [0] * self.size
        for source, target in pairs:
            rows[source] |= 1 << target
        return self.pack(rows)

    def pairs(self, mask: int) -> Iterator[Pair]:
        rows = self.filled_rows(mask)
        return ((source, target) for source, targets in rows for target in members(targets))

    def rectangle(self, sources: int, targets: int) -> int:
        """Every pair from one of `sources` to one of `targets`."""
        if not (sources and targets):
            return 0
        if sources.bit_count() == 1:
            return targets << (lowest(sources) * self.stride)
        choices = {"0": bytes(self._row_bytes), "1": targets.to_bytes(self._row_bytes, "little")}
        return int.from_bytes(b"".join(map(choices.__getitem__, bin(sources)[:1:-1])), "little")

    def square(self, vertices: int) -> int:
        """Every pair of two different vertices among these."""
        rows = [0] * self.size
        for vertex in members(vertices):
            rows[vertex] = vertices ^ (1 << vertex)
        return self.pack(rows)

    def rows(self, mask: int) -> list[int]:
        """For each source, the mask of its targets."""
        width = self._row_bytes
        data = (mask & self.everything).to_bytes(width * self.size, "little")
        return [int.from_bytes(data[i : i + width], "little") for i in range(0, len(data), width)]

    def filled_rows(self, mask: int) -> Iterator[tuple[int, int]]:
        """Each source that has targets, with their mask. Quick when those lie close together."""
        if not (mask := mask & self.everything):
            return
        first, width = lowest(mask) // self.stride, self._row_bytes
        mask >>= first * self.stride
        data = mask.to_bytes((mask.bit_length() + 7) // 8, "little")
        for source, start in enumerate(range(0, len(data), width), first):
            if targets := int.from_bytes(data[start : start + width], "little"):
                yield source, targets

    def deleted(self, mask: int) -> int:
        """The children whose delete is in the mask."""
        return mask_of(vertex for vertex, row in self.filled_rows(mask) if row >> NO_CHILD & 1)

    def pack(self, rows: Iterable[int]) -> int:
        width = self._row_bytes
        return int.from_bytes(b"".join([row.to_bytes(width, "little") for row in rows]), "little")
