"""What `xaclint graph` draws, as networkx graphs whose nodes are element names.

Unless the `whole` graph is wanted, a large one is cut down to the part that findings involve.
docs/commands.md lists the attributes.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, pairwise
from typing import NamedTuple, TypeAlias

import networkx

from xaclint.analysis.bypasses import Bypass, find_bypasses
from xaclint.analysis.consistency import Analysis
from xaclint.analysis.goals import Goals, ends
from xaclint.analysis.route_index import RouteIndex
from xaclint.analysis.routes import BYPASS_CODES, BypassCode
from xaclint.operations.bits import EMPTY, has, members, only, union
from xaclint.operations.grid import (
    NO_CHILD,
    NO_CHILD_SIGN,
    ONLY_NO_CHILD,
    Grid,
    Pair,
    Pairs,
    Vertex,
    Vertices,
)
from xaclint.operations.names import ElementName, Key, Place
from xaclint.operations.sets import by_name
from xaclint.operations.table import OperationTable
from xaclint.operations.type_graph import Distances, TypeGraph
from xaclint.policy.examples import example_path
from xaclint.project.results import Checked

DiGraph: TypeAlias = "networkx.DiGraph[str]"

_MOST_NODES = 30
_MOST_EDGES = 80
_MOST_ROUTES = 8


def policy_graph(checked: Checked, element: str | None, *, whole: bool) -> DiGraph:
    if element is None:
        return _schema_graph(checked, whole=whole)
    return _element_graph(checked.analysis, ElementName(element), whole=whole)


def _schema_graph(checked: Checked, *, whole: bool) -> DiGraph:
    """The paper's marked DTD graph."""
    analysis = checked.analysis
    graph, names = analysis.graph, analysis.graph.names
    bypasses = find_bypasses(checked.permissions, analysis)
    nodes = list(graph.tables)
    edges = _named(graph, ((key, child) for key in graph.types for child in graph.children[key]))
    drawn: DiGraph = networkx.DiGraph(element_count=len(nodes), whole=True)
    if not whole and (len(nodes) > _MOST_NODES or len(edges) > _MOST_EDGES):
        lines = list(_lines_of_interest(analysis, bypasses))
        nodes = list(dict.fromkeys(names[key] for key in chain(*lines)))
        edges = _named(graph, chain(*map(pairwise, lines)))
        drawn.graph["whole"] = False

    marked_types = _marked(analysis)
    marked = {names[key] for key in marked_types}
    codes: dict[str, set[str]] = {}
    rebuilt = set()
    for bypass in bypasses:
        for key, goals in bypass.goals.items():
            codes.setdefault(names[key], set()).add(bypass.code)
            grid = graph.types[key].grid
            rebuilt.update([(names[key], grid.names[child]) for child in members(goals.rebuilds)])
    for name in nodes:
        findings = " ".join(sorted(codes.get(name, ())))
        guarded = _guarded(analysis, (each.key for each in graph.types_named(name)))
        drawn.add_node(name, marked=name in marked, findings=findings, **guarded)
        if name in marked and (where := _marked_only_at(analysis, name, marked_types)):
            drawn.nodes[name]["marked_at"] = where
    for order, edge in enumerate(edges):
        drawn.add_edge(*edge, rebuilt=edge in rebuilt, order=order)
    return drawn


def _marked(analysis: Analysis) -> Distances:
    """The types with something denied at or below them, whether or not guards protect it."""
    return analysis.graph.above(analysis.graph.owners(analysis.denied))


def _guarded(analysis: Analysis, keys: Iterable[Key]) -> dict[str, str]:
    """The attribute `never`, if guards match some of these types."""
    guarding = analysis.guarding
    if guarding is None:
        return {}
    guarded = {"add": guarding.never_added, "remove": guarding.never_removed}
    keys = set(keys)
    verbs = [verb for verb, types in guarded.items() if types & keys]
    return {"never": " ".join(verbs)} if verbs else {}


def _marked_only_at(analysis: Analysis, name: ElementName, marked_types: Distances) -> str | None:
    """An example path, if an element has something denied at or below it only in some places."""
    graph = analysis.graph
    marked = [each for each in graph.types_named(name) if each.key in marked_types]
    if {each.place for each in marked} == set(graph.places_named[name]):
        return None
    line = graph.line_from_root(graph.shallowest_first(each.key for each in marked)[0])
    return str(example_path(analysis.places, [graph.types[key] for key in line]))


def _named(graph: TypeGraph, edges: Iterable[tuple[Key, Key]]) -> list[tuple[str, str]]:
    return list(dict.fromkeys((graph.names[parent], graph.names[child]) for parent, child in edges))


def _lines_of_interest(analysis: Analysis, bypasses: Sequence[Bypass]) -> Iterator[list[Key]]:
    """Lines of descent from a root through some findings, or with none, to what is denied."""
    graph, index = analysis.graph, RouteIndex(analysis)
    if not bypasses:
        owners = graph.shallowest_first(graph.owners(analysis.denied)) or graph.roots
        yield from map(graph.line_from_root, owners[:_MOST_ROUTES])
        return
    examples = [bypass.example for bypass in bypasses]
    for bypass in bypasses:
        goals = bypass.goals
        for key in graph.shallowest_first(goals)[:_MOST_ROUTES]:
            examples.append(index.example(bypass.code, bypass.operations, {key: goals[key]}))
    shown: set[Key] = set()
    for example in examples:
        if len(shown) >= _MOST_NODES:
            return
        line = [*graph.line_from_root(example.route.parent), *example.descent]
        shown.update(line)
        yield line


class _Leak(NamedTuple):
    code: BypassCode
    parent: Key
    goals: Goals


class _Steps(NamedTuple):
    """The part of an element's graph of steps that is drawn."""

    vertices: Vertices
    allowed: Pairs
    on_routes: Pairs
    bypassed: Pairs


def _element_graph(analysis: Analysis, name: ElementName, *, whole: bool) -> DiGraph:
    """The paper's graph of one element's steps, with a node for "no child"."""
    graph, index = analysis.graph, RouteIndex(analysis)
    table, types = graph.tables[name], graph.types_named(name)
    grid = table.grid
    leaks = []
    for code in BYPASS_CODES:
        for key, goals in index.goals(code, analysis.denied).items():
            if graph.names[key] == name:
                leaks.append(_Leak(code, key, goals))
    allowed = union(each.pairs_among(analysis.permitted) for each in types)
    whole = whole or (grid.size <= _MOST_NODES and allowed.bit_count() <= _MOST_EDGES)
    if whole:
        steps = _all_steps(index, table, allowed, leaks)
    else:
        steps = _sample_of_steps(index, grid, allowed, leaks)

    def node(vertex: Vertex) -> str:
        return NO_CHILD_SIGN if vertex == NO_CHILD else grid.names[vertex]

    def add_edge(pair: Pair, *, bypassed: bool) -> None:
        verb = table.operation_of(pair).verb
        on_route = bool(grid.bit(*pair) & steps.on_routes)
        drawn.add_edge(*map(node, pair), verb=verb, bypassed=bypassed, on_route=on_route)

    drawn: DiGraph = networkx.DiGraph(element=name, child_count=grid.size - 1, whole=whole)
    marked_types = _marked(analysis)
    marked = union(graph.child_vertices(each.key, marked_types) for each in types)
    for vertex in members(steps.vertices):
        keys = graph.all_child_keys({each.key: only(vertex) for each in types})
        drawn.add_node(node(vertex), marked=has(marked, vertex), **_guarded(analysis, keys))
    # A step that is allowed in one place and bypassed in another is drawn as bypassed.
    for pair in grid.pairs(steps.allowed & ~steps.bypassed):
        add_edge(pair, bypassed=False)
    for pair in grid.pairs(steps.bypassed):
        add_edge(pair, bypassed=True)
    return drawn


def _all_steps(
    index: RouteIndex, table: OperationTable, allowed: Pairs, leaks: list[_Leak]
) -> _Steps:
    vertices = table.grid.children
    if table.grid.inserted(table.pairs(table.valid)):
        vertices |= ONLY_NO_CHILD
    on_routes: Pairs = EMPTY
    bypassed: Pairs = EMPTY
    for leak in leaks:
        steps = by_name(index.participants(leak.parent, leak.goals))
        on_routes |= table.pairs(steps.get(Place(table.name), EMPTY))
        bypassed |= leak.goals.chains | table.pairs(leak.goals.borrowed)
    return _Steps(vertices, allowed, on_routes, bypassed)


def _sample_of_steps(index: RouteIndex, grid: Grid, allowed: Pairs, leaks: list[_Leak]) -> _Steps:
    """A few routes, or with none, the first allowed steps."""
    routes = []
    for leak in leaks:
        for goal in islice(leak.goals.each(grid), _MOST_ROUTES // 2):
            routes.append(index.route(leak.code, leak.parent, goal))
    on_routes = grid.mask(pair for route in routes for pair in route.steps)
    bypassed = grid.mask(ends(route.goal) for route in routes if not route.rebuilds)
    shown = on_routes or grid.mask(islice(grid.pairs(allowed), _MOST_NODES))
    vertices = union(only(source) | only(target) for source, target in grid.pairs(shown))
    return _Steps(vertices, shown, on_routes, bypassed)
