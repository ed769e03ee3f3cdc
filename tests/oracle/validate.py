"""Validators for `replay`.

Each takes a document's text, and returns True or raises an AssertionError that gives the reason.
Its `defaults` holds the DTD's attribute defaults.
"""

from io import BytesIO
from pyexpat import ExpatError, ParserCreate

from lxml import etree

from tests.oracle.dtd import attribute_defaults, child_model, dtd_text, enumeration
from tests.oracle.reader import read_declarations

# Stands in for the colon, so that libxml2 takes a prefixed name as one word, as a DTD does.
COLON = "\N{MIDDLE DOT}"


def generated_validator(dtd, roots=None):
    """Validates against plain data whose names have no prefix. Models may be non-deterministic."""

    def faults(root):
        return [fault for element in root.iter() for fault in _faults(dtd, element)]

    return _validator(dtd, roots, faults)


def dtd_validator(path, catalogs=(), roots=None):
    """Validates with libxml2, IDs included, against a DTD file and its modules.

    Prefixes must also be bound wherever the DTD allows it, since other tools need that.
    """
    original, named = read_declarations(path, catalogs)
    dtd = {_word(name): _without_colons(element) for name, element in original.items()}
    # Flattened, since libxml2 skips a missing module and refuses DITA's entities.
    loaded = etree.DTD(BytesIO((named + dtd_text(dtd)).encode()))

    def faults(root):
        if loaded.validate(root):
            return [fault for element in root.iter() for fault in _unbound(dtd, element)]
        return ["libxml2 refuses it", *(error.message for error in loaded.error_log)]

    return _validator(original, roots, faults)


def _validator(dtd, roots, find_faults):
    def is_valid(text):
        try:
            root = _parse(text)
        except ExpatError as error:
            raise AssertionError(f"invalid: {error}\n{text}") from None
        faults = find_faults(root)
        if roots and root.tag not in map(_word, roots):
            faults.append(f"the root is `{root.tag}`")
        if faults:
            raise AssertionError(f"invalid: {'; '.join(faults).replace(COLON, ':')}\n{text}")
        return True

    is_valid.defaults = attribute_defaults(dtd)
    return is_valid


def _word(name):
    return name.replace(":", COLON)


def _without_colons(element):
    def renamed(particle):
        parts = tuple(map(renamed, particle.parts))
        return particle._replace(name=_word(particle.name), parts=parts)

    attributes = tuple(a._replace(name=_word(a.name)) for a in element.attributes)
    return element._replace(model=renamed(element.model), attributes=attributes)


def _parse(text):
    builder = etree.TreeBuilder()
    parser = ParserCreate()
    parser.StartElementHandler = lambda name, attributes: builder.start(
        _word(name), {_word(key): value for key, value in attributes.items()}
    )
    parser.EndElementHandler = lambda name: builder.end(_word(name))
    parser.CharacterDataHandler = builder.data
    parser.Parse(text, True)
    return builder.close()


def _unbound(dtd, element):
    scope = [element, *element.iterancestors()]
    for name in (element.tag, *element.attrib):
        prefix, colon, _ = name.partition(COLON)
        binding = f"xmlns{COLON}{prefix}"
        if not colon or prefix in ("xml", "xmlns") or any(binding in e.attrib for e in scope):
            continue
        if any(a.name == binding for e in scope for a in dtd[e.tag].attributes):
            yield f"the prefix of `{name}` is not bound"


def _faults(dtd, element):
    name = element.tag
    if name not in dtd:
        yield f"`{name}` is not declared"
        return
    children = [child.tag for child in element]
    if not matches(child_model(dtd, name), children):
        yield f"`{name}` cannot hold {children}"
    text = "".join(element.xpath("text()"))
    if dtd[name].kind == "EMPTY" and (text or len(element)):
        yield f"`{name}` must be empty"
    elif text.strip(" \t\r\n") and not dtd[name].holds_text:
        yield f"`{name}` cannot hold text"
    declared = {attribute.name: attribute for attribute in dtd[name].attributes}
    for key in sorted({*declared, *element.attrib}):
        if key not in declared or not _may_be(declared[key], element.get(key)):
            yield f"`{key}` in `{name}` cannot be {element.get(key)!r}"


def _may_be(attribute, value):
    if value is None:
        return attribute.mode != "#REQUIRED"
    if attribute.mode == "#FIXED":
        return value == attribute.default
    if attribute.type == "NMTOKEN":
        return len(value.split()) == 1
    values = enumeration(attribute)
    return values is None or value in values


def matches(particle, names):
    return len(names) in _ends(particle, names, {0})


def _ends(particle, names, starts):
    """Where a match of the particle can end, if it begins at one of the starts."""
    ends = _ends_once(particle, names, starts)
    if particle.suffix in ("*", "+"):
        while more := _ends_once(particle, names, ends) - ends:
            ends = ends | more
    return ends | starts if particle.suffix in ("?", "*") else ends


def _ends_once(particle, names, starts):
    if particle.name:
        return {i + 1 for i in starts if i < len(names) and names[i] == particle.name}
    if particle.joint == "|":
        return {end for part in particle.parts for end in _ends(part, names, starts)}
    for part in particle.parts:
        starts = _ends(part, names, starts)
    return starts
