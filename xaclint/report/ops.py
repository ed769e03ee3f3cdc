"""Every valid operation with its status and verdict, sorted, a few thousand lines at a time.

An operation gets a line for each status that it has somewhere, with its best verdict there.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from xaclint.analysis.consistency import Analysis
from xaclint.operations.bits import EMPTY, members, union
from xaclint.operations.grid import Grid, Vertices
from xaclint.operations.names import ElementName, Place
from xaclint.operations.table import OperationMask
from xaclint.report.phrases import line_path


class _Replaces(NamedTuple):
    """Some replaces of one child in one element, whose lines all end alike."""

    grid: Grid
    replacements: Vertices
    ending: str


def render(analysis: Analysis, names: Iterable[ElementName]) -> Iterator[str]:
    """Replaces are nearly all of the lines, so only they wait to be spelled, by their child."""
    lines: list[str] = []
    replaces: dict[str, list[_Replaces]] = defaultdict(list)
    for name in names:
        table = analysis.graph.tables[name]
        grid = table.grid
        every_replace = table.of_verb("replace")
        for mask, columns in _classes(analysis, name):
            lines += [f"{each}{columns}" for each in table.operations(mask & ~every_replace)]
            for child, targets in grid.filled_rows(table.pairs(mask & every_replace)):
                replaces[grid.names[child]].append(_Replaces(grid, targets, f" in {name}{columns}"))
    lines.sort()
    yield "".join(line for line in lines if line < "replace")
    for child_name in sorted(replaces):
        yield "".join(sorted(_replace_lines(child_name, replaces[child_name])))
    yield "".join(line for line in lines if line > "replace")


def _replace_lines(child: str, groups: list[_Replaces]) -> Iterator[str]:
    start = f"replace {child} with "
    for grid, replacements, ending in groups:
        for vertex in members(replacements):
            yield start + grid.names[vertex] + ending


def _classes(analysis: Analysis, name: ElementName) -> Iterator[tuple[OperationMask, str]]:
    """An element's operations, in sets whose lines have the same further columns."""
    places = analysis.graph.shallowest_places(name)
    statuses = {place: _by_status(analysis, place) for place in places}
    verdicts = {place: _by_verdict(analysis, place) for place in places}
    allowed, denied, unset = (
        union(statuses[place][status] for place in places) for status in ("allow", "deny", "unset")
    )
    has_several = allowed & denied | allowed & unset | denied & unset
    for status in ("allow", "deny", "unset"):
        listed: OperationMask = EMPTY
        for verdict in ("yes", "maybe", "no"):
            for place in places:
                mask = statuses[place][status] & verdicts[place][verdict] & ~listed
                listed |= mask
                if alone := mask & ~has_several:
                    yield alone, f"\t{status}\t{verdict}\n"
                for own, example in _examples(analysis, place, mask & has_several):
                    yield own, f"\t{status}\t{verdict}\t{example}\n"


def _examples(
    analysis: Analysis, place: Place, mask: OperationMask
) -> Iterator[tuple[OperationMask, str]]:
    """The operations, by the shortest path to a type in this place on which each is valid."""
    graph = analysis.graph
    for key in graph.shallowest_first(each.key for each in graph.types_at[place]):
        if own := mask & graph.types[key].valid:
            yield own, line_path(analysis, graph.line_from_root(key))
            mask ^= own


def _by_status(analysis: Analysis, place: Place) -> dict[str, OperationMask]:
    valid = analysis.graph.valid.get(place, EMPTY)
    allowed = analysis.allowed.get(place, EMPTY)
    denied = analysis.denied.get(place, EMPTY)
    return {"allow": allowed, "deny": denied, "unset": valid & ~(allowed | denied)}


def _by_verdict(analysis: Analysis, place: Place) -> dict[str, OperationMask]:
    yes = analysis.achieved.get(place, EMPTY)
    maybe = analysis.possible.get(place, EMPTY)
    return {"yes": yes, "maybe": maybe, "no": ~(yes | maybe)}
