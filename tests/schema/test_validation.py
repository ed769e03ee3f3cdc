import itertools
import random
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.schema.dtd.support import load
from tests.support import ROOT, leaves, write
from xaclint.schema.validation import Validator

XS = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"'
XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
# libxml2 cannot compile this, so it sends a schema to xmlschema.
ONLY_11 = '<xs:complexType name="new"><xs:assert test="true()"/></xs:complexType>'
DTD = """
    <!ELEMENT r (m:a*, e?)>
    <!ATTLIST r xmlns CDATA #FIXED "urn:r" xmlns:m CDATA #IMPLIED xml:lang NMTOKEN #IMPLIED>
    <!ELEMENT m:a (#PCDATA)>
    <!ATTLIST m:a id ID #IMPLIED to IDREF #IMPLIED picture ENTITY #IMPLIED>
    <!ELEMENT a (#PCDATA)>
    <!ELEMENT e EMPTY>
    <!NOTATION gif PUBLIC "ISO 1:2">
    <!ENTITY logo SYSTEM "my logo.gif" NDATA gif>
"""


def by_dtd(text):
    return Validator(load(write("s.dtd", text)))


def xsd(body, name="s.xsd", root=""):
    return write(name, f"<xs:schema {XS} {root}>{body}</xs:schema>")


def by_xsd(body, root=""):
    return Validator(load(xsd(body, root=root)))


def holding(content, after=""):
    return f'<xs:element name="r"><xs:complexType>{content}</xs:complexType>{after}</xs:element>'


@pytest.mark.parametrize(
    ("document", "valid", "reason"),
    [
        ('<r xmlns="urn:r" xmlns:m="urn:m" xml:lang="en"><m:a>é</m:a></r>', True, ""),
        ('<r> <m:a id=" x " to="x" picture="logo"/> <e/> </r>', True, ""),
        ('<?xml version="1.0" encoding="UTF-16"?><!DOCTYPE r SYSTEM "gone.dtd"><r/>', True, ""),
        ("<r><m:a>&lt;&#58;<![CDATA[&x;]]><!-- &y; --></m:a></r>", True, ""),
        ("<r><a/></r>", False, "m:a"),
        ("<r><e/><m:a/></r>", False, "does not follow"),
        ("<r>text</r>", False, "does not follow"),
        ("<r><e> </e></r>", False, "EMPTY"),
        ("<z/>", False, "No declaration"),
        ('<r xmlns="urn:other"/>', False, "xmlns"),
        ('<r xmlns:n="urn:n"/>', False, "xmlns:n"),
        ('<r><m:a id="x"/><m:a id="x"/></r>', False, "already defined"),
        ('<r><m:a to="x"/></r>', False, "unknown ID"),
        ('<r><m:a picture="x"/></r>', False, "unknown entity"),
        ('<!DOCTYPE e SYSTEM "s.dtd"><r/>', False, "DOCTYPE"),
        ("<r>", False, "well-formed"),
        ("<a>\ud800</a>", False, "well-formed"),
        ("", False, "well-formed"),
        ("<!DOCTYPE r [<!ATTLIST r x CDATA #REQUIRED>]><r/>", None, "of its own"),
        ('<!DOCTYPE r SYSTEM "s.dtd"><r xml:lang="en&x;"/>', None, "`x`"),
        ('<?xml version="1.0" standalone="yes"?><!DOCTYPE r SYSTEM "s"><r/>', None, "standalone"),
    ],
)
def test_under_a_dtd(here, document, valid, reason):
    verdict = by_dtd(DTD).validate(document)
    assert verdict.valid is valid
    assert reason in (verdict.reason or "")


def test_a_fault_has_its_line(here):
    assert by_dtd(DTD).validate('<!-- é\n-->\n<r>\n<e x=""/></r>').line == 4
    validator = by_xsd(holding('<xs:sequence><xs:element name="a"/></xs:sequence>'))
    assert validator.validate("<!-- é\n-->\n<r>\n<b/></r>").line == 4


def test_a_default_reference_needs_its_target(here):
    validator = by_dtd('<!ELEMENT r EMPTY><!ATTLIST r id ID #IMPLIED to IDREF "x">')
    assert validator.validate('<r id="x"/>').valid is True
    assert validator.validate("<r/>").valid is False


def test_a_document_too_deep_for_libxml2_is_not_called_invalid(here):
    assert by_dtd("<!ELEMENT r (r?)>").validate("<r>" * 5000 + "</r>" * 5000).valid is not False


def test_a_model_that_is_not_deterministic_hides_no_other_fault(here):
    validator = by_dtd("<!ELEMENT r ((a, b) | (a, a))>" + leaves("a", "b"))
    assert validator.validate("<r><a/> <a/></r>").valid is True
    assert validator.validate("<r><a/>text<a/></r>").valid is False
    assert validator.validate('<r><a/><a x=""/></r>').valid is False


def random_model(rng, depth):
    suffix = rng.choice(["", "", "?", "*", "+"])
    if depth == 0:
        return rng.choice("abc") + suffix
    parts = [random_model(rng, rng.randrange(depth)) for _ in range(rng.randint(1, 3))]
    return f"({rng.choice(',|').join(parts)}){suffix}"


@pytest.mark.parametrize("seed", range(40))
def test_any_model_accepts_what_its_regular_expression_does(here, seed):
    model = random_model(random.Random(seed), 3)
    validator = by_dtd(f"<!ELEMENT r {model}>" + leaves(*"abc"))
    for length in range(4):
        for children in itertools.product("abc", repeat=length):
            expected = bool(re.fullmatch(model.replace(",", ""), "".join(children)))
            document = "<r>" + "".join(f"<{name}/>" for name in children) + "</r>"
            assert validator.validate(document).valid is expected, (model, children)


ITEMS = '<xs:sequence><xs:element name="a" type="xs:{}" maxOccurs="9"/></xs:sequence>'
KEY = '<xs:key name="k"><xs:selector xpath="a"/><xs:field xpath="."/></xs:key>'
LINKS = '<xs:attribute name="id" type="xs:ID"/><xs:attribute name="to" type="{}"/>'
LINK_TYPE = '<xs:simpleType name="link"><xs:union memberTypes="xs:int xs:IDREF"/></xs:simpleType>'
TWICE = ("<r><a>x</a><a>y</a></r>", "<r><a>x</a><a>x</a></r>")
DANGLING = ('<r id="x" to="x"/>', '<r id="x" to="y"/>')


@pytest.mark.parametrize("extra", ["", ONLY_11], ids=["1.0", "1.1"])
@pytest.mark.parametrize(
    ("body", "good", "bad"),
    [
        (holding(ITEMS.format("int")), "<r><a>1</a></r>", "<r><a>x</a></r>"),
        (holding(ITEMS.format("int")), "<r><a>1</a></r>", "<r/>"),
        (holding(ITEMS.format("int")), "<r><a>1</a></r>", "<a>1</a>"),
        (holding(ITEMS.format("int")), "<r><a>1</a></r>", "<p:r/>"),
        (holding(ITEMS.format("string"), KEY), *TWICE),
        (holding(LINKS.format("xs:IDREF")), *DANGLING),
        (holding(LINKS.format("link")) + LINK_TYPE, *DANGLING),
        (
            holding(ITEMS.format("string")),
            f'<r {XS} {XSI}><a xsi:type="xs:token">x</a></r>',
            f'<r {XS} {XSI}><a xsi:type="xs:IDREF">x</a></r>',
        ),
    ],
)
def test_under_an_xsd(here, extra, body, good, bad):
    validator = by_xsd(body + extra)
    assert validator.validate(good) == (True, None, None)
    verdict = validator.validate(bad)
    assert verdict.valid is False
    assert verdict.reason


def test_ids_as_text_must_differ(here):
    assert [by_xsd(holding(ITEMS.format("ID"))).validate(each).valid for each in TWICE] == [
        True,
        False,
    ]


@pytest.mark.parametrize(("extra", "valid"), [("", False), (ONLY_11, None)])
def test_an_entity_value_is_never_valid_undeclared(here, extra, valid):
    validator = by_xsd(holding('<xs:attribute name="e" type="xs:ENTITY"/>') + extra)
    assert validator.validate("<r/>").valid is True
    assert validator.validate('<r e="x"/>').valid is valid


@pytest.mark.parametrize(
    ("test", "valid"),
    [
        ("count(a) = 1", True),
        ("count(a) = 2", False),
        ("count(1 to 3) = 3", None),
        ("doc-available('s.xsd')", None),
        ("doc-available(: a comment :)('s.xsd')", None),
        ("matches(a, '(x*)*y')", None),
        ("a[a[a[a[a[a]]]]]", None),
        ("count(", None),
    ],
)
def test_an_assertion(here, test, valid):
    validator = by_xsd(holding(ITEMS.format("string") + f'<xs:assert test="{test}"/>'))
    assert validator.validate("<r><a/></r>").valid is valid


def test_a_declaration_for_either_version_counts(here):
    root = 'xmlns:vc="http://www.w3.org/2007/XMLSchema-versioning"'
    validator = by_xsd(holding('<xs:attribute name="old" vc:maxVersion="1.1"/>'), root)
    assert validator.validate('<r old=""/>').valid is True
    assert validator.validate('<r other=""/>').valid is False
    assertion = '<xs:assert test="true()" vc:minVersion="1.1"/>'
    validator = by_xsd(holding(f'<xs:attribute name="old" vc:maxVersion="1.1"/>{assertion}'), root)
    assert validator.validate('<r old=""/>').valid is True


def test_an_ambiguous_xsd_gives_no_wrong_verdict(here):
    a, b, c = (f'<xs:element name="{name}" type="xs:string"/>' for name in "abc")
    ways = f"<xs:sequence>{a}{b}</xs:sequence><xs:sequence>{a}{c}</xs:sequence>"
    validator = by_xsd(holding(f"<xs:choice>{ways}</xs:choice>"))
    assert validator.validate("<r><a/><b/></r>").valid is True
    assert validator.validate("<r><a/><c/></r>").valid is not False
    assert validator.validate("<r><a/></r>").valid is not True


def modular_xsd(extra):
    """Two files for one namespace, an include from a folder, and an import that names no file."""
    for name in "ab":
        xsd(f'<xs:element name="{name}" type="xs:int"/>', f"{name}.xsd", 'targetNamespace="urn:o"')
    xsd('<xs:import namespace="urn:o" schemaLocation="../b.xsd"/>', "my parts/more.xsd")
    links = (
        '<xs:import namespace="urn:o" schemaLocation="a.xsd"/>'
        '<xs:import namespace="http://www.w3.org/XML/1998/namespace"/>'
        '<xs:include schemaLocation="my parts/more.xsd"/>'
    )
    content = '<xs:sequence><xs:any processContents="lax"/></xs:sequence>'
    return xsd(links + holding(content + '<xs:attribute ref="xml:lang"/>') + extra)


@pytest.mark.parametrize("extra", ["", ONLY_11], ids=["1.0", "1.1"])
def test_files_are_not_read_again_even_from_the_cache(here, extra):
    schemas = [load(modular_xsd(extra)) for _ in range(2)]
    for path in Path().rglob("*.xsd"):
        path.unlink()
    for validator in map(Validator, schemas):
        assert validator.validate('<r xml:lang="en"><b xmlns="urn:o">1</b></r>').valid is True
        assert validator.validate('<r><b xmlns="urn:o">x</b></r>').valid is False


@pytest.mark.parametrize("extra", ["", ONLY_11], ids=["1.0", "1.1"])
def test_a_schema_that_the_document_names_is_not_read(here, extra):
    other = xsd('<xs:element name="a"/>', "other.xsd", 'targetNamespace="urn:o"').absolute()
    validator = by_xsd(holding("<xs:sequence><xs:any/></xs:sequence>") + extra)
    document = f'<r {XSI} xsi:schemaLocation="urn:o {other.as_uri()}"><a xmlns="urn:o"/></r>'
    assert validator.validate(document).valid is False


def test_an_entity_in_an_annotation_is_not_read(here):
    secret = write("secret.txt", "<unclosed").absolute()
    body = '<xs:annotation><xs:appinfo>&e;</xs:appinfo></xs:annotation><xs:element name="r"/>'
    doctype = f'<!DOCTYPE xs:schema [<!ENTITY e SYSTEM "{secret.as_uri()}">]>'
    validator = Validator(load(write("s.xsd", f"{doctype}<xs:schema {XS}>{body}</xs:schema>")))
    assert "unclosed" not in (validator.validate("<r/>").reason or "")


def test_check_does_not_import_lxml():
    code = "import sys, xaclint; xaclint.check('fixtures/conference'); print('lxml' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == "False\n"
