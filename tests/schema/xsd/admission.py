"""Whether a normal form has room for a document, judged from its productions alone."""

from lxml import etree

from xaclint.schema.model import Spelled
from xaclint.schema.undeclared import specialise
from xaclint.schema.vocabulary import attribute_vocabulary, element_vocabulary, expanded_name

XSI = "{http://www.w3.org/2001/XMLSchema-instance}"
# These are no operation where they give an element no child or attribute.
HINTS = {XSI + name for name in ("type", "schemaLocation", "noNamespaceSchemaLocation")}


def spelling_out(schema, root):
    """The schema as a policy has it that spells every name of the document."""
    elements = element_vocabulary(schema, ()).spellings
    attributes = attribute_vocabulary(schema, ()).spellings
    nodes = list(root.iter(etree.Element))
    tags = {elements.get(node.tag, etree.QName(node).localname) for node in nodes}
    names = {attributes.get(n, etree.QName(n).localname) for node in nodes for n in node.attrib}
    return specialise(schema, Spelled(frozenset(tags), frozenset(names)))


class Admission:
    def __init__(self, schema):
        self.schema = schema
        spelled = schema.openings.spelled if schema.openings else Spelled()
        self.elements = element_vocabulary(schema, spelled.elements)
        self.attributes = attribute_vocabulary(schema, spelled.attributes)
        self.known = {}

    def admits(self, root):
        roots = [key for key, element in self.schema.elements.items() if element.top_level]
        return any(self.fits(root, key) for key in roots)

    def fits(self, node, key):
        if (node, key) not in self.known:
            element = self.schema.elements[key]
            self.known[node, key] = (
                self.is_named(node.tag, element, element.admitted, self.elements)
                and self.attributes_fit(node, element)
                and self.content_fits(node, element)
            )
        return self.known[node, key]

    def is_named(self, name, declared, is_undeclared, vocabulary):
        if expanded_name(declared) == name:
            return True
        return bool(is_undeclared) and vocabulary.name_of(name) == declared.name

    def attributes_fit(self, node, element):
        for name in set(node.attrib) - HINTS:
            candidates = element.attributes
            if not any(self.is_named(name, a, a.undeclared, self.attributes) for a in candidates):
                return False
        for attribute in element.attributes:
            value = node.get(expanded_name(attribute))
            if attribute.required and value is None:
                return False
            names_type = attribute.required and attribute.effect == "retypes"
            if names_type and _local(value) not in map(_local, attribute.values.samples):
                return False
        return not element.nilled or node.get(XSI + "nil").strip() in ("true", "1")

    def content_fits(self, node, element):
        text = (node.text or "") + "".join(child.tail or "" for child in node)
        if text.strip() and element.text is None:
            return False
        children = list(node.iterchildren(etree.Element))
        return len(children) in self.ends(self.schema.productions[element.key], children, {0})

    def ends(self, production, children, starts):
        """Where in the list of children a match that begins at one of `starts` can end."""
        kind, parts, low, high = production
        if kind == "choice":
            return set().union(*(self.after(part, children, starts) for part in parts))
        if kind == "interleave":
            return {len(children)} if self.interleaves(parts, children) else set()
        if kind in ("star", "counted"):
            low, high = (0, None) if kind == "star" else (low, high)
            return self.repeated(parts[0], low, high, children, starts)
        for part in parts:
            starts = self.after(part, children, starts)
        return starts

    def after(self, key, children, starts):
        if not starts:
            return starts
        if key not in self.schema.elements:
            return self.ends(self.schema.productions[key], children, starts)
        return {at + 1 for at in starts if at < len(children) and self.fits(children[at], key)}

    def repeated(self, key, low, high, children, starts):
        for _ in range(min(low, len(children) + 1)):
            starts = self.after(key, children, starts)
        reached = set(starts)
        while starts and (high is None or low < high):
            starts = self.after(key, children, starts) - reached
            reached |= starts
            low += 1
        return reached

    def interleaves(self, parts, children):
        """No two parts share a name, so each child has only one part that could take it."""
        left = list(children)
        for part in parts:
            own = [child for child in left if self.can_hold(part, child)]
            left = [child for child in left if child not in own]
            if len(own) not in self.after(part, own, {0}):
                return False
        return not left

    def can_hold(self, key, child):
        if key in self.schema.elements:
            return self.fits(child, key)
        return any(self.can_hold(part, child) for part in self.schema.productions[key].parts)


def _local(qname):
    return qname.strip().rpartition(":")[2]
