import pytest

from tests.schema.xsd.helpers import element, read, sequence, text


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (element("r", sequence('\n<xs:any processContents="lax"/>')), "`r` hold elements"),
        (element("r", sequence('\n<xs:any processContents="skip" minOccurs="0"/>')), "`r` hold"),
        (element("r", sequence('\n<xs:any namespace="urn:x"/>')), "matches no element"),
        (element("r", '\n<xs:anyAttribute processContents="lax"/>'), "`r` carry attributes"),
        (
            element("r", '<xs:openContent>\n<xs:any processContents="lax"/></xs:openContent>'),
            "hold",
        ),
        ('\n<xs:element name="r"/>', "`anyType` lets `r`"),
    ],
)
def test_warning_stands_at_its_cause(body, words):
    (found,) = read(body).warnings
    assert (found.code, str(found.span.location)) == ("not-modelled", "main.xsd:3:1")
    assert words in found.message


def test_many_of_one_kind_make_one_warning():
    wildcard = sequence('<xs:any processContents="skip" minOccurs="0"/>')
    (found,) = read("\n".join(element(f"e{n}", wildcard) for n in range(5))).warnings
    assert found.notes[0] == "note: likewise in 4 more places, at lines 3, 4, 5 and 6"


def test_what_only_forbids_documents_needs_no_warning():
    key = '<xs:key name="k"><xs:selector xpath="a"/><xs:field xpath="."/></xs:key>'
    kind = (
        f'<xs:complexType>{sequence(text("a"))}<xs:anyAttribute/><xs:assert test="a"/>'
        "</xs:complexType>"
    )
    schema = read(f'<xs:element name="r">{kind}{key}</xs:element>')
    assert not schema.warnings
    assert len(schema.elements["r"].inexact) == 2
