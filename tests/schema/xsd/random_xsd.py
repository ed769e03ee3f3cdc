"""Small random XSDs, and documents grown by asking the validators what they accept."""

import warnings
from contextlib import suppress
from copy import deepcopy

import xmlschema
from lxml import etree

from tests.schema.xsd.helpers import XS

XSI = "http://www.w3.org/2001/XMLSchema-instance"
VC = "http://www.w3.org/2007/XMLSchema-versioning"
NAMES = ("a", "b", "c")
TYPES = ("T0", "T1", "T2", "T3")
OCCURS = [(1, 1)] * 4 + [(0, 1)] * 4 + [(0, "unbounded"), (1, "unbounded"), (0, 0), (2, 3)]
NAMESPACES = ("##any", "##any", "##other", "##local", "##targetNamespace", "urn:x ##local")
BLOCKS = ("extension", "restriction", "#all")
CONDITIONS = (
    'vc:minVersion="1.1"',
    'vc:maxVersion="1.1"',
    'vc:typeAvailable="xs:error"',
    'vc:typeUnavailable="xs:error"',
)


class Writer:
    """About half of the schemas use XSD 1.1. Many are invalid, and validators refuse those."""

    def __init__(self, rng):
        self.rng = rng
        self.is_new = rng.random() < 0.4
        self.is_conditional = rng.random() < 0.2
        self.target = rng.choice(("", "urn:t"))

    def sometimes(self, chance, *texts):
        return f" {self.rng.choice(texts)} " if self.rng.random() < chance else ""

    def condition(self):
        return self.sometimes(0.2 * self.is_conditional, *CONDITIONS)

    def schema(self):
        root = f'xmlns:xs="{XS}" xmlns:vc="{VC}" elementFormDefault="qualified"'
        if self.target:
            root += f' targetNamespace="{self.target}" xmlns="{self.target}"'
        parts = [self.named_type(number) for number in range(len(TYPES))]
        parts.append(f'<xs:element name="r"><xs:complexType>{self.body()}</xs:complexType>')
        parts.append("</xs:element>")
        parts.append(self.declaration("a", self.head_options()))
        parts.append(self.declaration("b", self.sometimes(0.5, 'substitutionGroup="a"')))
        parts.append('<xs:attribute name="g" type="xs:int"/>')
        return f"<xs:schema {root}>\n" + "\n".join(parts) + "\n</xs:schema>"

    def head_options(self):
        blocks = [f'block="{each}"' for each in (*BLOCKS, "substitution")]
        return self.sometimes(0.3, *blocks) + self.sometimes(0.15, 'abstract="true"')

    def named_type(self, number):
        options = self.sometimes(0.2, *(f'block="{each}"' for each in BLOCKS))
        options += self.sometimes(0.1, 'abstract="true"')
        kind = self.rng.choice(("new", "extension", "extension", "restriction", "simple"))
        if kind == "simple":
            extension = f'<xs:extension base="xs:int">{self.attributes()}</xs:extension>'
            body = f"<xs:simpleContent>{extension}</xs:simpleContent>"
        elif kind == "new" or number == 0:
            options += self.sometimes(0.15, 'mixed="true"')
            body = self.body()
        else:
            inner = self.body() if kind == "extension" and self.rng.random() < 0.7 else ""
            base = self.rng.choice(TYPES[:number])
            body = f'<xs:complexContent><xs:{kind} base="{base}">{inner}</xs:{kind}>'
            body += "</xs:complexContent>"
        return f'<xs:complexType name="{TYPES[number]}"{options}>{body}</xs:complexType>'

    def body(self):
        opened = ""
        if self.is_new and self.rng.random() < 0.1:
            mode = self.rng.choice(("suffix", "interleave"))
            opened = f'<xs:openContent mode="{mode}"><xs:any{self.wildcard()}/></xs:openContent>'
        return opened + self.group(0) + self.attributes()

    def group(self, depth):
        kind = self.rng.choice(("sequence", "choice", "choice" if depth else "all"))
        occurs = self.occurs() if kind != "all" else self.sometimes(0.3, 'minOccurs="0"')
        names = self.rng.sample(NAMES, self.rng.choice((0, 1, 1, 2, 2, 2, 3)))
        parts = "".join(self.particle(name, depth, kind) for name in names)
        return f"<xs:{kind}{occurs}>{parts}</xs:{kind}>"

    def particle(self, name, depth, parent):
        is_limited = parent == "all" and not self.is_new
        options = self.sometimes(0.5, 'minOccurs="0"') if is_limited else self.occurs()
        options += self.condition()
        dice = self.rng.random()
        if dice < 0.15 and parent != "all" and not depth:
            return self.group(depth + 1)
        if dice < 0.35 and not is_limited:
            return f"<xs:any{self.wildcard()}{options}/>"
        if dice < 0.6 and name != "c":
            return f'<xs:element ref="{name}"{options}/>'
        return self.declaration(name, options)

    def declaration(self, name, options):
        simple = ["xs:string", "xs:int", "xs:anySimpleType", *["xs:anyAtomicType"] * self.is_new]
        kind = self.rng.choice([*TYPES, *TYPES, *simple, None])
        options += self.sometimes(0.2, 'nillable="true"')
        options += f' type="{kind}"' if kind else ""
        inside = ""
        if self.is_new and kind in (None, "T0") and self.rng.random() < 0.4:
            inside = f'<xs:alternative test="@x" type="{self.rng.choice(TYPES)}"/>'
        return f'<xs:element name="{name}"{options}>{inside}</xs:element>'

    def occurs(self):
        return ' minOccurs="{}" maxOccurs="{}"'.format(*self.rng.choice(OCCURS))

    def wildcard(self):
        processing = self.rng.choice(("strict", "lax", "skip"))
        return f' namespace="{self.rng.choice(NAMESPACES)}" processContents="{processing}"'

    def attributes(self):
        text = ""
        for name in self.rng.sample(("x", "y"), self.rng.choice((0, 0, 1))):
            use = self.sometimes(0.3, 'use="required"', 'use="prohibited"')
            text += f'<xs:attribute name="{name}"{use}{self.condition()}/>'
        if self.rng.random() < 0.25:
            text += f"<xs:anyAttribute{self.wildcard()}/>"
        return text


def validators(text):
    """A test of documents for each validator that accepts the schema."""
    found = []
    with suppress(etree.XMLSchemaParseError):
        found.append(etree.XMLSchema(etree.fromstring(text)).validate)
    for version in (xmlschema.XMLSchema10, xmlschema.XMLSchema11):
        try:
            with warnings.catch_warnings(action="ignore"):
                found.append(_never_raising(version(text).is_valid))
        except xmlschema.XMLSchemaException:
            pass
    return found


def _never_raising(is_valid):
    def test(root):
        try:
            with warnings.catch_warnings(action="ignore"):
                return is_valid(root)
        except (xmlschema.XMLSchemaException, KeyError, TypeError):
            return False

    return test


def valid_documents(rng, target, tests, tries):
    """Changes valid documents at random, and keeps what any of the tests accepts."""
    prefixes = {"xsi": XSI, "xs": XS, None: target} if target else {"xsi": XSI, "xs": XS}
    seeds = [etree.Element(etree.QName(target or None, n), nsmap=prefixes) for n in "rrab"]
    kept = {}
    for _ in range(tries):
        root = deepcopy(rng.choice([*seeds, *kept.values()]))
        for _ in range(rng.choice((0, 1, 1, 1, 2, 2, 3))):
            _change(rng, target, rng.choice(list(root.iter())))
        text = etree.tostring(root)
        if text not in kept and any(test(root) for test in tests):
            kept[text] = root
    return list(kept.values())


def _change(rng, target, node):
    dice = rng.random()
    if dice < 0.55:
        namespace = rng.choice((target, target, target, "urn:x"))
        child = etree.Element(etree.QName(namespace or None, rng.choice((*NAMES, "z"))))
        node.insert(rng.randint(0, len(node)), child)
        if rng.random() < 0.5:
            _change(rng, target, child)
    elif dice < 0.65:
        node.text = rng.choice(("1", "1", "word"))
    elif dice < 0.8:
        names = ("x", "y", "z", etree.QName(target or None, "g"), "{urn:x}x")
        node.set(rng.choice(names), "1")
    elif dice < 0.93:
        # Below `xs:anyType` xmlschema forgets the schema, which the docs list as not modelled.
        node.set(f"{{{XSI}}}type", rng.choice((*TYPES, "xs:string")))
    else:
        node.set(f"{{{XSI}}}nil", "true")
