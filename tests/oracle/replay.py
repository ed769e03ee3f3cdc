"""Checks an attack, as `xaclint explain --format json` prints it, from its documents alone."""

from pyexpat import ExpatError, ParserCreate
from typing import NamedTuple

from tests.oracle.validate import dtd_validator, generated_validator

__all__ = ["dtd_validator", "generated_validator", "replay"]

XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"


class Tree(NamedTuple):
    name: str
    text: str
    attributes: dict
    children: list


def replay(attack, is_allowed, is_valid, *, defaults=None, namespaces=None):
    """Raises AssertionError unless the attack's allowed steps imitate its operation.

    `is_valid` takes a document's text, and returns True, or else returns False or raises.
    `defaults` maps an element's name to its attributes' defaults, so that writing out a default
    is no change; when it is None, those of `is_valid.defaults` are used if there are any.
    `namespaces` is None for a DTD, whose names are compared as written. For an XSD it maps the
    prefixes that operations use to their URIs, and `{}` will do when they use local names only.
    """
    if defaults is None:
        defaults = getattr(is_valid, "defaults", {})

    def load(label, text):
        tree = _parse(label, text, defaults, namespaces is not None)
        _require(is_valid(text) is True, f"{label} is not valid")
        return tree

    def require_step(label, old, new, operation):
        done = _difference(old, new)
        _require(
            done and _spells(operation, done, namespaces),
            f"{label} is not one `{operation}`: found {' '.join(done or ['no single step'])}",
        )

    _require(attack["version"] == 1, "unknown version")
    before, after = load("`before`", attack["before"]), load("`after`", attack["after"])
    require_step("`after`", before, after, attack["operation"])
    current = before
    for number, step in enumerate(attack["steps"], 1):
        label = f"step {number}"
        _require(is_allowed(step["operation"]), f"{label}, `{step['operation']}`, is not allowed")
        following = load(label, step["document"])
        require_step(label, current, following, step["operation"])
        current = following
    _require(current == after, "the steps do not end at `after`")


def _require(condition, message):
    if not condition:
        raise AssertionError(message)


def _parse(label, text, defaults, expand_names):
    """The document as a Tree. An expanded name is its URI, a space and its local name."""
    parser = ParserCreate(namespace_separator=" " if expand_names else None)
    open_elements = [([], {}, [])]

    def end(name):
        pieces, attributes, children = open_elements.pop()
        own_text = "".join(pieces)
        # White space alone is indentation.
        own_text = own_text if own_text.strip(" \t\r\n") else ""
        tree = Tree(name, own_text, defaults.get(name, {}) | attributes, children)
        open_elements[-1][2].append(tree)

    parser.StartElementHandler = lambda _, attributes: open_elements.append(([], attributes, []))
    parser.EndElementHandler = end
    parser.CharacterDataHandler = lambda piece: open_elements[-1][0].append(piece)
    parser.SkippedEntityHandler = lambda name, _: _require(False, f"{label} uses entity `{name}`")
    try:
        parser.Parse(text, True)
    except ExpatError as error:
        raise AssertionError(f"{label} is not well-formed: {error}") from None
    return open_elements[0][2][0]


def _difference(old, new):
    """The words of the one operation that turns old into new, or None if no one does."""
    if old.name != new.name:
        return None
    changes = [
        ("set", key, "in", old.name)
        for key in old.attributes.keys() | new.attributes.keys()
        if old.attributes.get(key) != new.attributes.get(key)
    ]
    if old.text != new.text:
        changes.append(("edit", old.name))
    if old.children != new.children:
        changes.append(_child_difference(old.name, old.children, new.children))
    return changes[0] if len(changes) == 1 else None


def _child_difference(parent, old, new):
    for verb, longer, shorter in (("insert", new, old), ("delete", old, new)):
        for i, child in enumerate(longer):
            if longer[:i] + longer[i + 1 :] == shorter:
                return (verb, child.name, "in", parent)
    if len(old) != len(new):
        return None
    changed = [(was, now) for was, now in zip(old, new, strict=True) if was != now]
    if len(changed) != 1:
        return None
    was, now = changed[0]
    if was.name == now.name:
        return _difference(was, now)
    return ("replace", was.name, "with", now.name, "in", parent)


def _spells(operation, done, namespaces):
    words = operation.split(" ")
    return len(words) == len(done) and all(
        _names(word, found, namespaces) for word, found in zip(words, done, strict=True)
    )


def _names(word, found, namespaces):
    if namespaces is None:
        return word == found
    prefix, _, local = word.rpartition(":")
    uri, _, found_local = found.rpartition(" ")
    bound = {"xml": XML_NAMESPACE, **namespaces}
    return local == found_local and (not prefix or bound.get(prefix) == uri)
