import random
import subprocess
import sys
from itertools import product
from xml.sax.saxutils import quoteattr

import pytest
from lxml import etree

from tests.schema.xsd.helpers import element, load, read, validator, write
from tests.support import case, permissions_of
from xaclint.files.diagnostics import InputError
from xaclint.schema.domains import may_have, normalized, other_values

pytestmark = pytest.mark.usefixtures("here")


def in_dtd(declaration):
    policy = case(f"<!ELEMENT r EMPTY><!ATTLIST r x {declaration}>", "")
    return permissions_of(policy).graph.schema.elements["r"].attributes[0]


def restriction(base, **facets):
    """A facet takes one value, or a list of them."""
    tags = ""
    for name, values in facets.items():
        for value in values if isinstance(values, list) else [values]:
            tags += f"<xs:{name} value={quoteattr(str(value))}/>"
    inner = f"<xs:restriction base='xs:{base}'>"
    if base.startswith("<"):
        inner = f"<xs:restriction>{base}"
    return f"<xs:simpleType>{inner}{tags}</xs:restriction></xs:simpleType>"


def union(*members):
    return f"<xs:simpleType><xs:union>{''.join(members)}</xs:union></xs:simpleType>"


def list_of(item):
    return f"<xs:simpleType><xs:list>{item}</xs:list></xs:simpleType>"


def in_xsd(simple, more=""):
    schema = read(element("r", f'<xs:attribute name="x" {more}>{simple}</xs:attribute>'))
    return schema.elements["r"].attributes[0]


def possible(attribute, *values):
    return [value for value in values if may_have(attribute, value)]


def is_valid(check, text):
    return check.validate(etree.Element("r", x=text))


STATE = union(
    restriction("NMTOKEN", enumeration=["final", "new"]), restriction("string", pattern=r"x-[^\s]+")
)


def test_a_dtd_collapses_all_but_cdata():
    assert normalized(in_dtd("CDATA #IMPLIED"), " a  b ") == " a  b "
    assert normalized(in_dtd("NMTOKENS #IMPLIED"), " a  b ") == "a b"


@pytest.mark.parametrize(
    ("declaration", "values"),
    [
        ("CDATA #IMPLIED", ["a", "1", "a b", " a", "", "é"]),
        ("ID #IMPLIED", ["a", "é"]),
        ("IDREFS #IMPLIED", ["a", "a b", "é"]),
        ("NMTOKEN #IMPLIED", ["a", "1", "é"]),
        ("(a | b) #IMPLIED", ["a"]),
        ("CDATA #FIXED ' a'", [" a"]),
        ("NMTOKENS #FIXED ' a  b'", ["a b"]),
    ],
)
def test_the_values_of_a_dtds_attribute(declaration, values):
    attribute = in_dtd(declaration)
    assert possible(attribute, "a", "1", "a b", " a", "", "é") == values
    others = other_values(attribute, values[:1])
    assert len(others) == (2 if len(values) > 1 else "|" in declaration)
    assert possible(attribute, *others) == others


@pytest.mark.parametrize(
    ("simple", "text", "value"),
    [
        (restriction("string"), " a\tb ", " a\tb "),
        (restriction("normalizedString"), " a\tb ", " a b "),
        (restriction("string", whiteSpace="collapse"), " a\t b ", "a b"),
        (restriction("boolean"), " 1 ", "true"),
        (restriction("int"), " 01", "01"),
        (list_of(restriction("int")), " 1\n 2", "1 2"),
        (union(restriction("boolean"), restriction("int")), "0", "false"),
        (union(restriction("int"), restriction("boolean")), "0", "0"),
        (union(restriction("int"), restriction("string")), " 1 ", "1"),
        (union(restriction("int"), restriction("string")), " a ", " a "),
        (STATE, " final ", "final"),
    ],
)
def test_normalized(simple, text, value):
    assert normalized(in_xsd(simple), text) == value


@pytest.mark.parametrize(
    ("simple", "admitted", "refused"),
    [
        (STATE, ["final", "x-mine", "x-é"], ["finl", "x-", "x-a b", " final", "é"]),
        (restriction("boolean"), ["true", "false"], ["1", "yes"]),
        (restriction("boolean", pattern="1"), ["true"], ["false", "1"]),
        (union(restriction("boolean"), restriction("int")), ["true", "2", "01"], ["1", "a"]),
        (restriction("int", enumeration=[1]), ["1", "01", "+1"], ["2", "1.0"]),
        (restriction("byte", minExclusive=0), ["1", "127"], ["0", "128"]),
        (restriction("decimal", totalDigits=3, fractionDigits=1), ["12.50"], ["1.25", "1234"]),
        (restriction("float", enumeration=["0.1"]), ["1e-1", "0.100000001"], ["0.2", "a"]),
        (restriction("ID"), ["a.b"], ["1", "a:b", "a b", ""]),
        (restriction("string", minLength=2, maxLength=3), ["ab", "abc"], ["a", "abcd"]),
        (restriction("string", pattern=r"\w"), ["a", "_", "+", "é"], ["-", "ab"]),
        (restriction("string", pattern=r"[a-z]{2}(-[A-Z]{2})?"), ["en-GB"], ["en_GB"]),
        (restriction("date"), ["2020-02-02Z"], ["today"]),
        (restriction("hexBinary", enumeration=["0a"]), ["0A"], ["0b"]),
        (list_of(restriction("token", enumeration=["a", "b"])), ["", "b a b"], ["a c"]),
        (restriction(STATE, enumeration=["new", "x-a"]), ["new", "x-a"], ["final", "x-b"]),
    ],
)
def test_may_have(simple, admitted, refused):
    assert possible(in_xsd(simple), *admitted, *refused) == admitted


@pytest.mark.parametrize(
    ("simple", "more", "excluded", "others"),
    [
        (restriction("boolean"), "", ["true"], ["false"]),
        (restriction("boolean"), 'fixed="1"', [], ["true"]),
        (restriction("token", enumeration=[" a ", "b"]), "", ["a", "b"], []),
        (restriction("string"), 'fixed="a"', ["a"], []),
        (restriction("NMTOKENS"), 'fixed="a b"', ["a b"], [""]),
        (restriction("string", pattern="[YN]|no"), "", ["Y", "N"], ["no"]),
        (restriction("string", length=0), "", [], [""]),
        (restriction("int", enumeration=[1]), "", ["01"], []),
        (restriction("int"), 'fixed="-1"', ["-1"], []),
        (restriction("int", enumeration=["01", "02", "03"]), "", ["1", "2"], ["03"]),
        (restriction("int", enumeration=[1], pattern="[0-9]"), "", ["1"], []),
        (restriction("int", minInclusive=70, maxInclusive=72), "", ["70"], ["72", "71"]),
        (STATE, "", ["final", "new"], ["x-a", "x-b"]),
    ],
)
def test_other_values(simple, more, excluded, others):
    assert other_values(in_xsd(simple, more), excluded) == others


def test_a_pattern_that_would_backtrack_or_multiply_without_end():
    attribute = in_xsd(restriction("string", pattern=[r"(\p{L}?|.?){900}!", "([a-z]{9}){9}"]))
    assert may_have(attribute, "a" * 800 + "!")
    assert len(other_values(attribute, ["!"])) == 2


def test_a_domain_survives_the_cache():
    digits = restriction("int", maxExclusive=5, pattern="[0-9]")
    attribute = in_xsd(union(STATE, list_of(digits)))
    for _ in range(2):
        assert load(cache=True).elements["r"].attributes[0].domain == attribute.domain
    assert possible(load(cache=True).elements["r"].attributes[0], "1 4", "1 5") == ["1 4"]


def test_asking_needs_no_xmlschema():
    probe = "import sys, xaclint.schema.domains; sys.exit('xmlschema' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", probe]).returncode == 0


SAMPLES = {
    "string": ["a", " a", "a b", "", "1"],
    "normalizedString": ["a", " a", "a\tb"],
    "token": ["a", "a b", "true"],
    "NMTOKEN": ["a", "1", "-"],
    "NMTOKENS": ["a", "a b"],
    "NCName": ["a", "b"],
    "language": ["a", "en-GB"],
    "anyURI": ["a", "a:b"],
    "boolean": ["1", "false"],
    "int": ["1", "-1", "00"],
    "unsignedByte": ["1", "10"],
    "decimal": ["1", "1.50", ".1"],
    "double": ["1", "1e1", "INF", "NaN"],
    "date": ["2001-01-01", "2001-01-01Z"],
    "duration": ["P1D", "PT24H"],
    "hexBinary": ["0a", "11"],
    "base64Binary": ["AQ==", "true"],
}
PATTERNS = ["[ab1]", r"\d+", r"\w*", "a|1|true", r"[^\s]+", "(a{2})?a", "(a|b ?)*", r"[-\d]+"]
TEXTS = sorted(
    {text for texts in SAMPLES.values() for text in texts}
    | {"".join(letters) for n in range(3) for letters in product("ab10 +._", repeat=n)}
    | {"1.5", "1.0", "10.", "1E+1", "0A", "A Q==", "2001-01-01+00:00", " true ", "a  b", "é"}
)


def random_type(rng, depth=1):
    if depth and rng.random() < 0.4:
        kind = union(random_type(rng, 0), random_type(rng, 0))
        if rng.random() < 0.3:
            return restriction(
                kind, enumeration=rng.sample(TEXTS, 1) + ["1", "a"][: rng.randint(0, 2)]
            )
        return kind
    if depth and rng.random() < 0.2:
        return list_of(random_type(rng, 0))
    base = rng.choice(list(SAMPLES))
    facets = [
        {},
        {"enumeration": rng.sample(SAMPLES[base], 2)},
        {"pattern": rng.choice(PATTERNS)},
        {rng.choice(["length", "minLength", "maxLength", "totalDigits"]): rng.randint(1, 2)},
        {rng.choice(["minExclusive", "maxInclusive"]): SAMPLES[base][0]},
    ]
    return restriction(base, **rng.choice(facets))


def assert_covers_what_libxml2_accepts(seed):
    """Tells whether the random type was a valid one."""
    rng = random.Random(seed)
    more = rng.choice(["", "", "", 'fixed="1"'])
    write(element("r", f'<xs:attribute name="x" {more}>{random_type(rng)}</xs:attribute>'))
    try:
        check = validator()
        attribute = load().elements["r"].attributes[0]
    except (etree.XMLSchemaParseError, InputError):
        return False
    values = sorted({normalized(attribute, text) for text in TEXTS if is_valid(check, text)})
    assert possible(attribute, *values) == values, seed
    for kept in range(3):
        excluded = values[kept:]
        others = other_values(attribute, excluded)
        assert len(set(others) - set(excluded)) == len(others) >= len(values[:kept]), seed
    return True


def test_no_value_that_libxml2_accepts_is_ruled_out():
    assert sum(map(assert_covers_what_libxml2_accepts, range(80))) > 30
