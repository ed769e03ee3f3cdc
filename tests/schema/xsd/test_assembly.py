from pathlib import Path

import pytest

from tests.schema.xsd.helpers import (
    assert_instances_validate,
    attributes,
    children,
    derived,
    element,
    load,
    operations,
    read,
    ref,
    refusal,
    sequence,
    text,
    write,
)
from xaclint.files import limits
from xaclint.files.diagnostics import InputError
from xaclint.schema.validation import Validator

XML_IMPORT = '<xs:import namespace="http://www.w3.org/XML/1998/namespace" {}/>'


def include(name):
    return f'<xs:include schemaLocation="{name}"/>'


def redefine(name, body, tag="redefine"):
    return f'<xs:{tag} schemaLocation="{name}">{body}</xs:{tag}>'


def catalog(entry):
    namespace = "urn:oasis:names:tc:entity:xmlns:xml:catalog"
    Path("catalog.xml").write_text(f'<catalog xmlns="{namespace}">{entry}</catalog>')


def test_files_that_include_one_another():
    write(include("../main.xsd") + "\n" + text("lid"), "parts/lid.xsd")
    schema = read(include("parts/lid.xsd") + element("box", sequence(ref("lid"))))
    assert [source.name for source in schema.sources] == ["main.xsd", "parts/lid.xsd"]
    assert str(schema.elements["lid"].span.location) == "parts/lid.xsd:3:1"


def test_one_file_adopted_into_two_namespaces():
    write(element("box", sequence(ref("lid"))) + text("lid"), "common.xsd")
    write(include("common.xsd"), "b.xsd", 'targetNamespace="urn:b" xmlns:b="urn:b"')
    schema = read(
        include("common.xsd") + '<xs:import namespace="urn:b" schemaLocation="b.xsd"/>',
        root='targetNamespace="urn:a" xmlns:a="urn:a"',
    )
    assert children(schema)["a:box"] == {"a:lid"}
    assert children(schema)["b:box"] == {"b:lid"}
    assert_instances_validate(schema)


def test_two_imports_of_one_namespace_both_count():
    for name in "ab":
        write(text(name) + text("same"), f"{name}.xsd", 'targetNamespace="urn:o"')
    imports = (f'<xs:import namespace="urn:o" schemaLocation="{name}.xsd"/>' for name in "ab")
    assert set(read("".join(imports)).elements) == {"a", "b", "same"}


@pytest.mark.parametrize("location", ['schemaLocation="https://example.org/o.xsd"', ""])
def test_import_needs_a_catalog_entry(location):
    user = element("r", sequence("\n", ref("o:a")))
    write(f'<xs:import namespace="urn:o" {location}/>{user}', root='xmlns:o="urn:o"')
    write(text("a"), "o.xsd", 'targetNamespace="urn:o"')
    with pytest.raises(InputError) as caught:
        load()
    (fault,) = caught.value.diagnostics
    assert (fault.code, fault.span.location.line) == ("unresolved-reference", 2)
    catalog(fault.notes[0].split("`")[1].replace("path/to/", "").replace("its-file", "o"))
    assert list(load().elements) == ["r", "a"]


@pytest.mark.parametrize("location", ["https://example.org/o.xsd", "gone/o.xsd"])
@pytest.mark.parametrize("entry", ["uri name", "system systemId", "public publicId"])
def test_an_import_that_leads_nowhere_is_met_by_the_entry_for_its_namespace(location, entry):
    write(f'<xs:import namespace="urn:o" schemaLocation="{location}"/>')
    write(text("a"), "o.xsd", 'targetNamespace="urn:o"')
    catalog(f'<{entry}="urn:o" uri="o.xsd"/>')
    schema = load()
    assert list(schema.elements) == ["a"]
    assert Validator(schema).validate('<a xmlns="urn:o"/>').valid


def test_an_imports_location_comes_before_its_namespace_even_in_the_cache():
    write('<xs:import namespace="urn:o" schemaLocation="own.xsd"/>')
    write(text("mapped"), "o.xsd", 'targetNamespace="urn:o"')
    catalog('<public publicId="urn:o" uri="o.xsd"/>')
    assert list(load(cache=True).elements) == list(load(cache=True).elements) == ["mapped"]
    write(text("own"), "own.xsd", 'targetNamespace="urn:o"')
    assert list(load(cache=True).elements) == ["own"]


@pytest.mark.parametrize("namespace", ['namespace="urn:o"', 'namespace="other"', ""])
def test_an_import_of_which_nothing_is_used_needs_no_file(namespace):
    schema = read(f"<xs:import {namespace}/>" + text("a"), root='targetNamespace="urn:m"')
    assert list(schema.elements) == ["a"]
    assert Validator(schema).validate('<a xmlns="urn:m"/>').valid


@pytest.mark.parametrize(
    "user",
    [
        '<xs:element name="r" type="o:T"/>',
        text("r", 'substitutionGroup="o:e"'),
        element("r", '<xs:group ref="o:G"/>'),
        element("r", '<xs:attribute ref="o:x"/><xs:attributeGroup ref="o:A"/>'),
    ],
)
def test_an_import_that_is_used_needs_a_file(user):
    write(f'<xs:import namespace="urn:o"/>\n{user}', root='xmlns:o="urn:o"')
    with pytest.raises(InputError) as caught:
        load()
    (fault,) = caught.value.diagnostics
    assert (fault.span.location.line, fault.related[0].span.location.line) == (2, 3)


@pytest.mark.parametrize("location", ["", 'schemaLocation="http://www.w3.org/2001/xml.xsd"'])
def test_xml_namespace_needs_no_file(location):
    schema = read(XML_IMPORT.format(location) + element("a", '<xs:attribute ref="xml:lang"/>'))
    assert operations(schema) == {"set xml:lang in a"}


def test_bundled_schema_stands_at_its_import():
    xlink = "http://www.w3.org/1999/xlink"
    schema = read(
        f'<xs:import namespace="{xlink}"/>\n'
        + element("a", '<xs:attributeGroup ref="x:simpleAttrs"/>'),
        root=f'xmlns:x="{xlink}"',
    )
    href = attributes(schema, "a")["href"]
    assert (href.namespace, str(href.span.location)) == (xlink, "main.xsd:2:1")
    assert len(schema.sources) == 1


def test_named_file_is_never_replaced_by_a_bundled_one():
    assert "does not exist" in refusal(XML_IMPORT.format('schemaLocation="xml.xsd"'))


def test_include_outside_the_project():
    write(text("secret"), "outside.xsd")
    write(include("../outside.xsd"), "project/main.xsd")
    with pytest.raises(InputError, match="outside-project"):
        load("project/main.xsd")


def test_wrong_namespace():
    write(text("a"), "o.xsd", 'targetNamespace="urn:o"')
    assert "is `urn:o`, not none" in refusal(include("o.xsd"))


def test_include_depth():
    for number in range(limits.INCLUDE_DEPTH + 2):
        write(include(f"{number + 1}.xsd"), f"{number}.xsd")
    assert "limit-exceeded" in refusal(include("0.xsd"))


def test_redefinitions_apply_innermost_first():
    base = f'<xs:complexType name="T">{sequence(text("a"))}</xs:complexType>'
    write(base + '<xs:element name="r" type="T"/>', "base.xsd")
    write(redefine("base.xsd", derived("T", "T", sequence(text("b")))), "middle.xsd")
    schema = read(redefine("middle.xsd", derived("T", "T", sequence(text("c")))))
    assert schema.productions["r"].parts == ("a", "b", "c")
    assert [schema.elements[key].span.source.name for key in "abc"] == [
        "base.xsd",
        "middle.xsd",
        "main.xsd",
    ]
    assert_instances_validate(schema)


@pytest.mark.parametrize("itself", ['<xs:group ref="G"/>', sequence('<xs:group ref="G"/>')])
def test_redefined_groups_and_simple_content(itself):
    simple = (
        '<xs:complexType name="S"><xs:simpleContent><xs:extension base="{}">{}</xs:extension>'
        "</xs:simpleContent></xs:complexType>"
    )
    write(
        f'<xs:group name="G">{sequence(text("a"))}</xs:group>'
        '<xs:attributeGroup name="A"><xs:attribute name="x"/></xs:attributeGroup>'
        + simple.format("xs:int", '<xs:attribute name="u"/>')
        + element("r", '<xs:group ref="G"/>', '<xs:attributeGroup ref="A"/>')
        + '<xs:element name="s" type="S"/>',
        "base.xsd",
    )
    changes = (
        f'<xs:group name="G">{sequence(itself, text("b"))}</xs:group><xs:attributeGroup name="A">'
        '<xs:attributeGroup ref="A"/><xs:attribute name="y"/></xs:attributeGroup>'
    ) + simple.format("S", '<xs:attribute name="v"/>')
    schema = read(redefine("base.xsd", changes))
    assert schema.productions["r"].parts == ("a", "b")
    assert (set(attributes(schema, "r")), set(attributes(schema, "s"))) == ({"x", "y"}, {"u", "v"})
    assert_instances_validate(schema)


def test_override_reaches_included_files():
    write(element("r", sequence(ref("a"))) + text("a"), "deep.xsd")
    write(include("deep.xsd"), "base.xsd")
    schema = read(redefine("base.xsd", element("a", sequence(text("b"))), "override"))
    assert children(schema) == {"r": {"a"}, "a": {"b"}, "b": set()}


def test_redefine_that_leads_back():
    assert "leads back to its own file" in refusal(redefine("main.xsd", ""))


def test_conditional_inclusion_reads_as_version_1_1():
    schema = read(
        '<xs:include schemaLocation="absent.xsd" vc:maxVersion="1.1"/>'
        + text("old", 'vc:maxVersion="1.1"')
        + text("new", 'vc:minVersion="1.1"'),
        root='xmlns:vc="http://www.w3.org/2007/XMLSchema-versioning"',
    )
    assert list(schema.elements) == ["new"]
