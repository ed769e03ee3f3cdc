"""Random XSDs in which one name, `s`, has several types.

The root `r` holds `f`, `s` and wildcards. An `s` holds the leaves `a`, `b` and `c`, in a way that
its position, its `xsi:type` or its attribute `k` decides. `y` and `z` are never declared.
"""

from typing import NamedTuple

XS = "http://www.w3.org/2001/XMLSchema"
LEAVES = ("a", "b", "c")
TYPES = ("T1", "T2", "T3")
OPTIONAL = ' minOccurs="0"'
OCCURS = ("", "", "", OPTIONAL, ' minOccurs="0" maxOccurs="unbounded"')


class TypedSchema(NamedTuple):
    text: str
    switch: str | None
    """The attribute of `s` that chooses its type."""


def random_schema(rng):
    kind = rng.choice(("sibling", "sibling", "xsi:type", "k", "wildcard", "wildcard"))
    types = "".join(_named_type(rng, name) for name in TYPES)
    base = '<xs:complexType name="Base" abstract="true"><xs:attribute name="k"/></xs:complexType>'
    shared = '<xs:complexType name="Leaf"/><xs:complexType name="Text" mixed="true"/>'
    # So that a policy may spell each name, whichever types are in use.
    names = "".join(f'<xs:element name="{name}" type="Leaf"/>' for name in ("f", *LEAVES))
    spare = f"<xs:complexType>{_group('sequence', names)}</xs:complexType>"
    shared += f'<xs:element name="spare">{spare}</xs:element>'
    declaration, content = _roots(rng, kind)
    root = f'<xs:element name="r"><xs:complexType>{content}</xs:complexType></xs:element>'
    text = f'<xs:schema xmlns:xs="{XS}">{root}\n{declaration}\n{base}{shared}\n{types}</xs:schema>'
    return TypedSchema(text, kind if kind in ("xsi:type", "k") else None)


def _roots(rng, kind):
    """The global declaration of `s`, and the content model of `r`."""
    flag = '<xs:element name="f" type="Leaf"{}/>'
    local = '<xs:element name="s" type="T2"/>'
    declaration = '<xs:element name="s" type="T1"/>'
    if kind == "sibling":
        moved = _group("sequence", flag.format(""), _wildcard(rng, ""))
        return declaration, _group("choice", local, moved)
    if kind == "wildcard":
        first = rng.choice((local, flag.format(""), ""))
        return declaration, _group("sequence", first, _wildcard(rng, rng.choice(OCCURS)))
    tests = ""
    if kind == "k":
        tests = "".join(f'<xs:alternative test="@k=\'{name}\'" type="{name}"/>' for name in TYPES)
    declaration = f'<xs:element name="s" type="Base">{tests}</xs:element>'
    reference = f'<xs:element ref="s"{rng.choice(("", OPTIONAL))}/>'
    return declaration, _group(rng.choice(("all", "sequence")), reference, flag.format(OPTIONAL))


def _named_type(rng, name):
    kind = rng.choice(("choice", "choice", "choice", "sequence", "all"))
    parts = []
    for leaf in rng.sample(LEAVES, 2):
        occurs = "" if kind == "choice" else rng.choice(("", OPTIONAL, OPTIONAL))
        leaf_type = "Text" if leaf == "a" else "Leaf"
        parts.append(f'<xs:element name="{leaf}" type="{leaf_type}"{occurs}/>')
    extension = f'<xs:extension base="Base">{_group(kind, *parts)}</xs:extension>'
    content = f"<xs:complexContent>{extension}</xs:complexContent>"
    return f'<xs:complexType name="{name}">{content}</xs:complexType>\n'


def _group(kind, *parts):
    return f"<xs:{kind}>{''.join(parts)}</xs:{kind}>"


def _wildcard(rng, occurs):
    processing = rng.choice(("strict", "lax", "skip"))
    return f'<xs:any processContents="{processing}"{occurs}/>'
