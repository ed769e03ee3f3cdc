"""Prints a schema's normal form as a structured DTD."""

import os
import re
from collections.abc import Iterator

from xaclint.files.wording import quoted
from xaclint.schema.model import Attribute, Element, Production, Schema, claim_key

_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
)
_WIDTH = 100


def print_dtd(schema: Schema) -> str:
    printer = _Printer(schema)
    blocks = [list(schema.notations), *map(printer.block, schema.elements.values())]
    return "\n".join("\n".join(block) + "\n" for block in blocks if block)


class _Printer:
    def __init__(self, schema: Schema):
        self.schema = schema
        self.helpers: dict[str, list[str]] = {}
        for helper, origin in schema.origins.items():
            self.helpers.setdefault(origin, []).append(helper)
        self.taken = set(schema.productions)
        self.taken.update(*(production.parts for production in schema.productions.values()))

    def block(self, element: Element) -> list[str]:
        """An element with its attributes, then its helpers."""
        production = self.schema.productions[element.key]
        if element.text and production.kind == "empty":
            production = Production("text")
        origin = f"from `{element.name}` at {self.place(element)}"
        lines = [_comment(remark) for remark in self.remarks(element, production)]
        lines += self.declare(element.key, production, origin)
        if element.attributes:
            attributes = "".join(f"\n  {attribute_definition(each)}" for each in element.attributes)
            lines.append(f"<!ATTLIST {element.key}{attributes}>")
        for helper in self.helpers.get(element.key, ()):
            lines.append(_comment(f"helper {origin}"))
            lines += self.declare(helper, self.schema.productions[helper], origin)
        return lines

    def place(self, element: Element) -> str:
        """Relative to the entry file, so that the output does not depend on the current folder."""
        source = element.span.source
        try:
            path = os.path.relpath(source.path, self.schema.sources[0].path.parent)
        except ValueError:  # another drive
            path = source.path.name
        return f"{path.replace(os.sep, '/')}:{source.position(element.span.start)[0]}"

    def remarks(self, element: Element, production: Production) -> Iterator[str]:
        if element.key != element.name:
            yield f"`{element.key}` is a type of the element `{element.name}`"
        has_text = element.text and not element.text.tolerated
        if has_text and production.kind != "text" and not self.has_text_helper(element):
            yield "not exact: text may also stand between the children"
        for remark in element.inexact:
            yield f"not exact: {remark}"

    def has_text_helper(self, element: Element) -> bool:
        helpers = self.helpers.get(element.key, ())
        return any(self.schema.productions[helper].kind == "text" for helper in helpers)

    def declare(self, key: str, production: Production, origin: str) -> list[str]:
        """Declares one type. What a DTD cannot express becomes a model that accepts more."""
        kind, parts, low, high = production
        if kind == "choice" and not parts:
            remark = f"no content is valid in `{key}`; a DTD can say so only by endless nesting"
            return [_comment(remark), _element(key, Production("sequence", (key,)))]
        if kind == "interleave":
            remark = f"not exact: each of {quoted(parts)} occurs once, in any order"
            extra, inner = claim_key(f"{key}.any", self.taken), Production("choice", parts)
            outer = Production("star", (extra,))
        elif kind == "counted":
            times = f"{low} or more" if high is None else f"{low} to {high}"
            remark = f"not exact: `{parts[0]}` occurs {low if low == high else times} times"
            if low == 0:
                return [_comment(remark), _element(key, Production("star", parts))]
            extra, inner = claim_key(f"{key}.more", self.taken), Production("star", parts)
            outer = Production("sequence", (*parts, extra))
        else:
            return [_element(key, production)]
        helper = [_comment(f"helper {origin}"), _element(extra, inner)]
        return [_comment(remark), _element(key, outer), *helper]


def _element(key: str, production: Production) -> str:
    kind, parts = production[:2]
    if kind == "text":
        return f"<!ELEMENT {key} (#PCDATA)>"
    if not parts:
        return f"<!ELEMENT {key} EMPTY>"
    if kind == "star":
        return f"<!ELEMENT {key} ({parts[0]}*)>"
    separator = "," if kind == "sequence" else " |"
    words = [*(part + separator for part in parts[:-1]), f"{parts[-1]})>"]
    lines = [f"<!ELEMENT {key} ({words[0]}"]
    for word in words[1:]:
        if len(lines[-1]) + len(word) < _WIDTH:
            lines[-1] += f" {word}"
        else:
            lines.append(f"  {word}")
    return "\n".join(lines)


def attribute_definition(attribute: Attribute) -> str:
    if attribute.default is None or (attribute.required and not attribute.fixed):
        default = "#REQUIRED" if attribute.required else "#IMPLIED"
    else:
        default = f'{"#FIXED " if attribute.fixed else ""}"{attribute.default.translate(_ESCAPES)}"'
    return f"{attribute.name} {attribute.declared} {default}"


def _comment(text: str) -> str:
    if not text.isprintable():
        text = "".join(each if each.isprintable() else "?" for each in text)
    return f"<!-- {re.sub('-(?=-)', '- ', text)} -->"
