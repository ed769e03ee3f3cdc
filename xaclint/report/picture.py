"""What to draw: the paper's marked DTD graph, one element's graph of steps, or one route."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, pairwise
from typing import Literal, NamedTuple

from xaclint.analysis.bypasses import Bypass, Example, Finder
from xaclint.analysis.consistency import Analysis
from xaclint.analysis.routes import CODES, Route
from xaclint.operations.bits import members, union
from xaclint.operations.grid import NO_CHILD, Pair
from xaclint.operations.sets import Table

_MOST_NODES = 30
_MOST_EDGES = 80
_MOST_ROUTES = 8


class Box(NamedTuple):
    label: str
    look: Literal["plain", "marked", "leaking"] = "plain"


class Arrow(NamedTuple):
    source: str
    target: str
    label: str = ""
    look: Literal["plain", "route", "denied"] = "plain"


class Picture(NamedTuple):
    title: str
    boxes: dict[str, Box]
    arrows: list[Arrow]


def schema_picture(analysis: Analysis, bypasses: Sequence[Bypass]) -> Picture:
    space = analysis.space
    rebuilt = {
        (key, child)
        for bypass in bypasses
        for key, children in bypass.rebuilt.items()
        for child in space.child_keys(key, children)
    }
    leaking = {key for bypass in bypasses for key in bypass.routes}
    title = "(-) something is denied at or below, (+) nothing is, ⊥ a bypass happens here"
    keys = list(space.types)
    edges = [(key, child) for key in keys for child in sorted(space.types[key].children)]
    if len(keys) > _MOST_NODES or len(edges) > _MOST_EDGES:
        lines = list(_lines(analysis, bypasses))
        keys = list(dict.fromkeys(chain(*lines)))
        edges = list(dict.fromkeys(edge for line in lines for edge in pairwise(line)))
        title += f" ({len(keys)} of {len(space.types)} elements shown)"

    def box(key: str) -> Box:
        name = space.grammar.names[key]
        if key not in analysis.marked:
            return Box(f"{name} (+)")
        return Box(f"{name} (-) ⊥", "leaking") if key in leaking else Box(f"{name} (-)", "marked")

    arrows = [Arrow(*e, "rebuilt", "route") if e in rebuilt else Arrow(*e) for e in edges]
    return Picture(title, {key: box(key) for key in keys}, arrows)


def _lines(analysis: Analysis, bypasses: Sequence[Bypass]) -> Iterator[list[str]]:
    """Lines of descent from a root through some findings, or with none, to what is denied."""
    space, finder = analysis.space, Finder(analysis)

    def from_root(key: str) -> list[str]:
        above = space.above([key])
        return space.descent(
            min((r for r in space.roots if r in above), key=above.__getitem__), above
        )

    examples = [bypass.example for bypass in bypasses]
    for bypass in bypasses:
        routes = bypass.routes
        for key in space.shallowest_first(routes)[:_MOST_ROUTES]:
            examples.append(finder.example(bypass.code, bypass.operations, {key: routes[key]}))
    shown: set[str] = set()
    for _, route, descent in examples:
        if len(shown) < _MOST_NODES:
            line = [*from_root(route.parent), *descent]
            shown.update(line)
            yield line
    if not bypasses:
        owners = space.shallowest_first(space.owners(analysis.denied))
        yield from map(from_root, (owners or space.roots)[:_MOST_ROUTES])


def element_picture(analysis: Analysis, name: str) -> Picture:
    space, finder = analysis.space, Finder(analysis)
    table, keys = space.tables[name], [each.element.key for each in space.named[name]]
    grid = table.grid
    found = [
        (code, key, goals)
        for code in CODES
        for key, goals in finder.routes(code, analysis.denied).items()
        if key in keys
    ]
    allowed = analysis.allowed.get(name, 0) & grid.everything
    title = f"steps in {name}: thick ones form a route, dashed ones are denied but achieved"
    if grid.size <= _MOST_NODES and allowed.bit_count() <= _MOST_EDGES:
        steps = union(finder.router(key).participants(goals) for _, key, goals in found)
        achieved = union(goals.pairs for _, _, goals in found)
        can_be_absent = bool(table.valid & grid.children)
        vertices = grid.children | can_be_absent << NO_CHILD
    else:
        routes = [
            finder.route(code, key, goal)
            for code, key, goals in found
            for goal in islice(finder.router(key).goals(goals), _MOST_ROUTES // 2)
        ]
        steps = grid.mask(pair for route in routes for pair in route.steps)
        achieved = grid.mask(route.goal for route in routes if not route.rebuilds)
        allowed = steps or grid.mask(islice(grid.pairs(allowed), _MOST_NODES))
        vertices = union(1 << vertex for pair in grid.pairs(allowed) for vertex in pair)
        title += f" ({(vertices & grid.children).bit_count()} of {grid.size - 1} children shown)"
    if not allowed:
        title = f"no insert, delete or replace is allowed in {name}"
    marked = union(space.child_vertices(key, analysis.marked) for key in keys)
    arrows = [
        _arrow(table, pair)._replace(look="route" if grid.bit(*pair) & steps else "plain")
        for pair in grid.pairs(allowed)
    ]
    arrows += [
        _arrow(table, p)._replace(label="denied", look="denied") for p in grid.pairs(achieved)
    ]
    if marked & vertices:
        title += ". (-) something is denied at or below"
    return Picture(title, _boxes(table, members(vertices), marked), arrows)


def route_picture(analysis: Analysis, example: Example) -> Picture:
    operation, route, descent = example
    table = analysis.space.types[route.parent].table
    vertices = dict.fromkeys(vertex for pair in route.steps for vertex in pair)
    boxes = _boxes(table, vertices, route.rebuilds << route.goal[0])
    arrows = list(_numbered(table, route))
    if descent:
        boxes["denied"] = Box(str(operation), "leaking")
        arrows.append(Arrow(str(route.goal[0]), "denied", "denied, but achieved", "denied"))
    else:
        arrows.append(_arrow(table, route.goal)._replace(label="denied", look="denied"))
    return Picture(f"steps in {table.name}", boxes, arrows)


def _numbered(table: Table, route: Route) -> Iterator[Arrow]:
    for number, pair in enumerate(route.steps, 1):
        arrow = _arrow(table, pair)
        yield arrow._replace(label=f"step {number}: {arrow.label}", look="route")


def _arrow(table: Table, pair: Pair) -> Arrow:
    return Arrow(str(pair[0]), str(pair[1]), table.step(pair).verb)


def _boxes(table: Table, vertices: Iterable[int], marked: int) -> dict[str, Box]:
    def box(vertex: int) -> Box:
        if vertex == NO_CHILD:
            return Box("∅ no child")
        name = table.grid.names[vertex]
        return Box(f"{name} (-)", "marked") if marked >> vertex & 1 else Box(name)

    return {str(vertex): box(vertex) for vertex in vertices}
