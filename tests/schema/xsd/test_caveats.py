"""What is still not modelled is an assumption, and nothing else is."""

import pytest

from tests.schema.xsd.helpers import element, read, sequence, text

VC = 'xmlns:vc="http://www.w3.org/2007/XMLSchema-versioning"'
LAX = element("r", sequence('<xs:any processContents="lax" minOccurs="0"/>'))


def clashing_types(count):
    """Named types whose local `g` is not the global one."""
    content = sequence('<xs:element name="g" type="xs:int"/>')
    types = (f'<xs:complexType name="T{n}">{content}</xs:complexType>' for n in range(count))
    return text("g") + "".join(types)


@pytest.mark.parametrize(
    "body",
    [
        LAX,
        LAX + clashing_types(50),
        clashing_types(51),
        element("r", sequence('<xs:any processContents="skip"/>')),
        element("r", sequence('<xs:any namespace="urn:x"/>')),
        element("r", '<xs:anyAttribute processContents="lax"/>'),
        element("r", '<xs:openContent><xs:any processContents="lax"/></xs:openContent>'),
        '<xs:element name="r"/>',
    ],
    ids=range(8),
)
def test_undeclared_content_is_no_assumption(body):
    schema = read(body)
    assert not schema.assumptions


def test_too_many_types_for_undeclared_content():
    (found,) = read(f"{clashing_types(51)}\n{LAX}").assumptions
    assert (found.warning.code, found.warning.span.location.line) == ("not-modelled", 3)
    assert found.keys == ("r",)


def test_a_file_that_only_version_1_0_needs_is_missing():
    include = '<xs:include schemaLocation="absent.xsd" vc:maxVersion="1.1"/>'
    (found,) = read(include + text("r"), root=VC).assumptions
    assert "`absent.xsd` does not exist" in found.warning.message


def test_what_only_forbids_documents_needs_no_warning():
    key = '<xs:key name="k"><xs:selector xpath="a"/><xs:field xpath="."/></xs:key>'
    kind = f'<xs:complexType>{sequence(text("a"))}<xs:assert test="a"/></xs:complexType>'
    schema = read(f'<xs:element name="r">{kind}{key}</xs:element>')
    assert not schema.assumptions
    assert len(schema.elements["r"].inexact) == 2
