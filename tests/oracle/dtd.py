"""A DTD as plain data: a dict from each declared name to its Element."""

from typing import NamedTuple


class Particle(NamedTuple):
    """A name, or a group of parts joined by `,` or `|`, with a suffix: none, `?`, `*` or `+`."""

    name: str = ""
    joint: str = ","
    parts: tuple = ()
    suffix: str = ""


class Attribute(NamedTuple):
    name: str
    type: str  # as written: CDATA, ID, (u|v), ...
    mode: str  # #IMPLIED, #REQUIRED, #FIXED, or empty for a plain default
    default: str | None = None


class Element(NamedTuple):
    kind: str  # EMPTY, ANY, mixed (which covers #PCDATA alone) or children
    model: Particle = Particle()
    attributes: tuple = ()

    @property
    def holds_text(self):
        return self.kind in ("ANY", "mixed")


def any_of(names):
    """The model of any number of these children in any order."""
    return Particle(joint="|", parts=tuple(Particle(name) for name in names), suffix="*")


def child_model(dtd, name):
    return any_of(dtd) if dtd[name].kind == "ANY" else dtd[name].model


def names_in(particle):
    """Every mention of a name, repeats included."""
    if particle.name:
        return [particle.name]
    return [name for part in particle.parts for name in names_in(part)]


def enumeration(attribute):
    """The values of an enumerated type, or None for any other type."""
    _, bracket, values = attribute.type.partition("(")
    return values.rstrip(")").split("|") if bracket else None


def attribute_defaults(dtd):
    """For each element, the values that its attributes take when they are left out."""
    return {
        name: {a.name: a.default for a in element.attributes if a.default is not None}
        for name, element in dtd.items()
    }


def dtd_text(dtd):
    lines = []
    for name, element in dtd.items():
        lines.append(f"<!ELEMENT {name} {_content_text(element)}>\n")
        lines += [f"<!ATTLIST {name} {_attribute_text(a)}>\n" for a in element.attributes]
    return "".join(lines)


def _content_text(element):
    if element.kind == "children":
        return _particle_text(element.model)
    if element.kind == "mixed":
        names = names_in(element.model)
        return f"(#PCDATA | {' | '.join(names)})*" if names else "(#PCDATA)"
    return element.kind


def _particle_text(particle):
    if particle.name:
        return particle.name + particle.suffix
    joint = ", " if particle.joint == "," else " | "
    return f"({joint.join(map(_particle_text, particle.parts))}){particle.suffix}"


def _attribute_text(attribute):
    words = [attribute.name, attribute.type.replace("NOTATION(", "NOTATION ("), attribute.mode]
    if attribute.default is not None:
        escaped = "".join(f"&#{ord(c)};" if c in '"&<' else c for c in attribute.default)
        words.append(f'"{escaped}"')
    return " ".join(word for word in words if word)
