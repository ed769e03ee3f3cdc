"""A picture as a Mermaid flowchart."""

import re

from xaclint.report.picture import Picture

_ARROWS = {"plain": "-->", "route": "==>", "denied": "-.->"}
_LOOKS = {
    "legend": "fill:none,stroke:none",
    "marked": "fill:#fff3cd,stroke:#b58900,color:#000",
    "leaking": "fill:#f8d7da,stroke:#c62828,stroke-width:2px,color:#000",
}


def mermaid(picture: Picture) -> str:
    ids = {key: f"n{number}" for number, key in enumerate(picture.boxes)}
    lines = ["flowchart LR", f'  legend["{_escape(picture.title)}"]:::legend']
    for key, (label, look) in picture.boxes.items():
        lines.append(f'  {ids[key]}["{_escape(label)}"]' + (f":::{look}" if look in _LOOKS else ""))
    for source, target, label, kind in picture.arrows:
        text = f'|"{_escape(label)}"|' if label else ""
        lines.append(f"  {ids[source]} {_ARROWS[kind]}{text} {ids[target]}")
    lines += (f"  classDef {look} {style}" for look, style in _LOOKS.items())
    if red := [str(n) for n, arrow in enumerate(picture.arrows) if arrow.look != "plain"]:
        lines.append(f"  linkStyle {','.join(red)} stroke:#c62828")
    return "\n".join(lines) + "\n"


def _escape(text: str) -> str:
    """Labels are Markdown, where `_` can start emphasis and `fa:fa-x` names an icon."""
    unsafe = r"[^\w .,:()+⊥∅-]|\b_|_\b|:(?=fa-)"
    return re.sub(unsafe, lambda found: f"#{ord(found[0])};", text)
