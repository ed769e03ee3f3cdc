"""A picture in Graphviz's DOT language."""

from xaclint.report.picture import Picture

_BOXES = {
    "plain": "",
    "marked": ', fillcolor="#fff3cd"',
    "leaking": ', fillcolor="#f8d7da", color="#c62828", penwidth=2',
}
_ARROWS = {
    "plain": "",
    "route": ', color="#c62828", penwidth=2.5',
    "denied": ', color="#c62828", fontcolor="#c62828", style=dashed',
}


def dot(picture: Picture) -> str:
    ids = {key: f"n{number}" for number, key in enumerate(picture.boxes)}
    lines = [
        "digraph {",
        f'  graph [rankdir=LR, fontname="sans-serif", fontsize=11, label={_quote(picture.title)}];',
        '  node [shape=box, style="rounded,filled", fillcolor=white, fontname="sans-serif"];',
        '  edge [fontname="sans-serif", fontsize=11];',
    ]
    for key, (label, look) in picture.boxes.items():
        lines.append(f"  {ids[key]} [label={_quote(label)}{_BOXES[look]}];")
    for source, target, label, kind in picture.arrows:
        lines.append(f"  {ids[source]} -> {ids[target]} [label={_quote(label)}{_ARROWS[kind]}];")
    return "\n".join([*lines, "}", ""])


def _quote(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
