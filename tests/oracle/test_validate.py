from pathlib import Path

import pytest
import yaml

from tests.oracle.reader import read_dtd
from tests.oracle.validate import dtd_validator, generated_validator

FIXTURES = Path(__file__).parents[2] / "fixtures"
DTD = """
<!ELEMENT r (a, b?)>
<!ELEMENT a (#PCDATA | b)*>
<!ATTLIST a kind (u | v) #REQUIRED version CDATA #FIXED "1">
<!ELEMENT b EMPTY>
"""
DOCUMENTS = {
    "dita-1.3": '<task id="t"><title>é</title></task>',
    "docbook-4.5": "<book><title>é</title></book>",
    "jats-1.4": '<mml:math xmlns:mml="http://www.w3.org/1998/Math/MathML"><mml:mi/></mml:math>',
    "svg-1.1": '<svg><use xmlns:xlink="http://www.w3.org/1999/xlink" xlink:href="#a"/></svg>',
    "xhtml-1.0-strict": '<p xml:lang="en">one <em>two</em></p>',
}


@pytest.fixture(params=["generated", "libxml2"])
def is_valid(request, tmp_path):
    path = tmp_path / "schema.dtd"
    path.write_text(DTD)
    if request.param == "generated":
        return generated_validator(read_dtd(path), ["r"])
    return dtd_validator(path, roots=["r"])


def test_accepts_a_valid_document(is_valid):
    assert is_valid('<?xml version="1.0"?>\n<r>\n <a kind="u" version="1">x<b/>y</a>\n <b/></r>')


@pytest.mark.parametrize(
    "text",
    [
        "<b/>",
        "<r/>",
        '<r><a kind="u"></r>',
        '<r><b/><a kind="u"/></r>',
        '<r><a kind="u"/>text</r>',
        '<r><a kind="u"/><b> </b></r>',
        '<r><a kind="u"><ghost/></a></r>',
        "<r><a/></r>",
        '<r><a kind="w"/></r>',
        '<r><a kind="u" version="2"/></r>',
        '<r><a kind="u" other=""/></r>',
        '<r xmlns:p="urn:p"><a kind="u"/></r>',
    ],
)
def test_refuses_an_invalid_document(is_valid, text):
    with pytest.raises(AssertionError, match="invalid"):
        is_valid(text)


def test_a_non_deterministic_model_is_followed_exactly():
    is_valid = generated_validator(read_dtd(FIXTURES / "non-deterministic/schema.dtd"))
    assert is_valid("<r><a/><c/></r>")
    with pytest.raises(AssertionError, match="cannot hold"):
        is_valid("<r><a/><b/><c/></r>")


def test_a_prefix_is_part_of_the_name():
    is_valid = dtd_validator(FIXTURES / "reader-cases/prefixed-names/main.dtd")
    assert is_valid("<box><k:lid/><lid/></box>")
    with pytest.raises(AssertionError, match="invalid"):
        is_valid("<box><lid/><lid/></box>")


def test_a_prefix_must_be_bound_where_it_can_be(tmp_path):
    path = tmp_path / "schema.dtd"
    path.write_text('<!ELEMENT r (p:a)><!ATTLIST r xmlns:p CDATA "urn:p"><!ELEMENT p:a EMPTY>')
    assert dtd_validator(path)('<r xmlns:p="urn:p"><p:a/></r>')
    with pytest.raises(AssertionError, match="`p:a` is not bound"):
        dtd_validator(path)("<r><p:a/></r>")


def test_ids_are_unique_and_references_have_targets(tmp_path):
    path = tmp_path / "schema.dtd"
    path.write_text("<!ELEMENT r (r?)><!ATTLIST r id ID #IMPLIED to IDREF #IMPLIED>")
    is_valid = dtd_validator(path)
    assert is_valid('<r id="a"><r to="a"/></r>')
    for text in ('<r id="a"><r id="a"/></r>', '<r to="a"/>'):
        with pytest.raises(AssertionError, match="invalid"):
            is_valid(text)


def test_a_module_is_found_through_a_catalog_and_never_skipped(tmp_path):
    schema, catalog = tmp_path / "main.dtd", tmp_path / "catalog.xml"
    schema.write_text('<!ENTITY % m PUBLIC "-//T//M" "missing.mod">%m;')
    catalog.write_text('<catalog><public publicId="-//T//M" uri="r.mod"/></catalog>')
    (tmp_path / "r.mod").write_text("<!ELEMENT r EMPTY>")
    assert dtd_validator(schema, [catalog])("<r/>")
    with pytest.raises(FileNotFoundError):
        dtd_validator(schema)


@pytest.mark.parametrize(("folder", "text"), DOCUMENTS.items())
def test_real_dtds(corpus, folder, text):
    policy = yaml.safe_load(min((corpus / folder).glob("*.xac.yaml")).read_text())
    catalogs = list((corpus / folder).glob("catalog.xml"))
    is_valid = dtd_validator(corpus / folder / policy["schema"], catalogs)
    assert is_valid(text)
    root = text[text.rindex("</") + 2 : -1]
    with pytest.raises(AssertionError, match="invalid"):
        is_valid(text.replace(f"</{root}>", f"<{root}/><ghost/></{root}>"))
