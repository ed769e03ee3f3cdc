"""Boxes and arrows for a schema's graph, an element's graph of steps, or one route."""

from typing import TYPE_CHECKING, Literal, NamedTuple

from xaclint.analysis.goals import ends
from xaclint.analysis.route_index import Example
from xaclint.analysis.routes import Detour
from xaclint.operations.grid import NO_CHILD, NO_CHILD_SIGN, Pair
from xaclint.operations.type_graph import TypeGraph

if TYPE_CHECKING:
    from xaclint.project.graphs import DiGraph

ArrowLook = Literal["plain", "route", "denied"]


class Box(NamedTuple):
    label: str
    look: Literal["plain", "marked", "leaking"] = "plain"


class Arrow(NamedTuple):
    source: str
    target: str
    label: str = ""
    look: ArrowLook = "plain"


class Picture(NamedTuple):
    title: str
    boxes: dict[str, Box]
    arrows: list[Arrow]


def graph_picture(drawn: "DiGraph") -> Picture:
    if "element" in drawn.graph:
        return _element_picture(drawn)
    return _schema_picture(drawn)


def _schema_picture(drawn: "DiGraph") -> Picture:
    title = "(-) something is denied at or below, (+) nothing is, ⊥ a bypass happens here"
    if not drawn.graph["whole"]:
        title += f" ({len(drawn)} of {drawn.graph['element_count']} elements shown)"
    boxes = {}
    for name, node in drawn.nodes.items():
        mark = f"(- at {node['marked_at']})" if "marked_at" in node else "(-)"
        if not node["marked"]:
            boxes[name] = Box(f"{name} (+)")
        elif node["findings"]:
            boxes[name] = Box(f"{name} {mark} ⊥", "leaking")
        else:
            boxes[name] = Box(f"{name} {mark}", "marked")
    _note_guards(boxes, drawn)
    arrows = []
    for parent, child in sorted(drawn.edges, key=lambda edge: drawn.edges[edge]["order"]):
        if drawn.edges[parent, child]["rebuilt"]:
            arrows.append(Arrow(parent, child, "rebuilt", "route"))
        else:
            arrows.append(Arrow(parent, child))
    return Picture(title, boxes, arrows)


def _element_picture(drawn: "DiGraph") -> Picture:
    boxes = {name: _child_box(name, marked=node["marked"]) for name, node in drawn.nodes.items()}
    _note_guards(boxes, drawn)
    allowed = []
    bypassed = []
    for source, target, edge in drawn.edges(data=True):
        if edge["bypassed"]:
            bypassed.append(Arrow(source, target, "denied", "denied"))
        elif edge["on_route"]:
            allowed.append(Arrow(source, target, edge["verb"], "route"))
        else:
            allowed.append(Arrow(source, target, edge["verb"]))
    element = drawn.graph["element"]
    title = f"steps in {element}: thick ones form a route, dashed ones are denied but achieved"
    if not (allowed or bypassed):
        title = f"no insert, delete or replace is allowed in {element}"
    elif not drawn.graph["whole"]:
        shown = len(boxes.keys() - {NO_CHILD_SIGN})
        title += f" ({shown} of {drawn.graph['child_count']} children shown)"
    if any(box.look == "marked" for box in boxes.values()):
        title += ". (-) something is denied at or below"
    return Picture(title, boxes, allowed + bypassed)


def _note_guards(boxes: dict[str, Box], drawn: "DiGraph") -> None:
    for name, node in drawn.nodes.items():
        if verbs := node.get("never"):
            label = f"{boxes[name].label} never {' or '.join(verbs.split())}"
            boxes[name] = boxes[name]._replace(label=label)


def _child_box(name: str, *, marked: bool) -> Box:
    if name == NO_CHILD_SIGN:
        return Box(f"{NO_CHILD_SIGN} no child")
    if marked:
        return Box(f"{name} (-)", "marked")
    return Box(name)


def route_picture(graph: TypeGraph, example: Example) -> Picture:
    route = example.route
    if isinstance(route, Detour):
        return _detour_picture(example)
    parent = graph.types[route.parent]
    boxes = {}
    for vertex in (vertex for pair in route.steps for vertex in pair):
        name = NO_CHILD_SIGN if vertex == NO_CHILD else parent.grid.names[vertex]
        boxes[str(vertex)] = _child_box(name, marked=route.rebuilds and vertex == route.goal.source)
    arrows = []
    for number, pair in enumerate(route.steps, 1):
        verb = parent.table.operation_of(pair).verb
        arrows.append(_arrow(pair, f"step {number}: {verb}", "route"))
    if route.rebuilds:
        boxes["denied"] = Box(str(example.step), "leaking")
        arrows.append(Arrow(str(route.goal.source), "denied", "denied, but achieved", "denied"))
    else:
        arrows.append(_arrow(ends(route.goal), "denied", "denied"))
    return Picture(f"steps in {parent.name}", boxes, arrows)


def _detour_picture(example: Example) -> Picture:
    """The documents in a row, with the denied step as the short cut from the first to the last."""
    last = len(example.steps)
    boxes = {str(number): Box(f"after step {number}") for number in range(last + 1)}
    boxes["0"] = Box("before", "marked")
    boxes[str(last)] = Box("after", "leaking")
    arrows = []
    for number, step in enumerate(example.steps, 1):
        arrows.append(Arrow(str(number - 1), str(number), f"step {number}: {step}", "route"))
    arrows.append(Arrow("0", str(last), f"denied: {example.step}", "denied"))
    return Picture("a detour through another place", boxes, arrows)


def _arrow(pair: Pair, label: str, look: ArrowLook) -> Arrow:
    source, target = pair
    return Arrow(str(source), str(target), label, look)
