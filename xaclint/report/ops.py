"""Every valid operation with its permission and verdict, sorted, a few thousand lines at a time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from xaclint.analysis.consistency import Analysis
from xaclint.operations.bits import members
from xaclint.operations.sets import Table


def render(analysis: Analysis, names: Iterable[str]) -> Iterator[str]:
    """Replaces are nearly all of the lines, so only they wait to be spelled, by their child."""
    lines: list[str] = []
    replaces: dict[str, list[tuple[Table, int, str]]] = defaultdict(list)
    for name in names:
        table = analysis.space.tables[name]
        grid = table.grid
        among_children = table.of_verb("replace")
        for mask, ending in _classes(analysis, table):
            lines += (f"{each}{ending}" for each in table.operations(mask & ~among_children))
            for child, row in zip(grid.names, grid.rows(mask & among_children), strict=True):
                if row:
                    replaces[child].append((table, row, f" in {name}{ending}"))
    lines.sort()
    yield "".join(line for line in lines if line < "replace")
    for child in sorted(replaces):
        start = f"replace {child} with "
        rows = replaces[child]
        yield "".join(
            sorted(
                start + t.grid.names[v] + ending for t, row, ending in rows for v in members(row)
            )
        )
    yield "".join(line for line in lines if line > "replace")


def _classes(analysis: Analysis, table: Table) -> Iterator[tuple[int, str]]:
    allowed, denied, yes, maybe = (
        operations.get(table.name, 0)
        for operations in (analysis.allowed, analysis.denied, analysis.achieved, analysis.possible)
    )
    permissions = {"allow": allowed, "deny": denied, "unset": table.valid & ~(allowed | denied)}
    verdicts = {"yes": yes, "maybe": maybe, "no": table.valid & ~(yes | maybe)}
    for permission, permitted in permissions.items():
        for verdict, judged in verdicts.items():
            if mask := permitted & judged:
                yield mask, f"\t{permission}\t{verdict}\n"
