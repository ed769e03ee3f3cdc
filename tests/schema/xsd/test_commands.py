"""Every command, run on XSDs as a user would."""

import io
import json
import shutil
from pathlib import Path

import pytest
from lxml import etree

from tests.oracle.generate import policy_text, random_case
from tests.schema.xsd.helpers import (
    assert_instances_validate,
    derived,
    element,
    load,
    sequence,
    text,
    validator,
    write,
)
from tests.schema.xsd.twins import xsd_text
from tests.support import run

MANY = 'minOccurs="0" maxOccurs="unbounded"'
OPTIONAL = 'minOccurs="0"'


def policy(allow, deny, schema="main.xsd", root=None):
    lines = ["xaclint: 1", f"schema: {schema}", *[f"root: {root}"] * bool(root), "allow:"]
    lines += [f"  - {{{rule}}}" for rule in allow]
    Path("p.xac.yaml").write_text("\n".join([*lines, "deny:", f"  - {{{deny}}}", ""]))


def reinserting(child, parent):
    return [f"{verb}: {child}, in: {parent}" for verb in ("insert", "delete")]


def assert_leaks_until_repaired(operation, schema="main.xsd"):
    status, report, _ = run("check", "p.xac.yaml", "--format", "json")
    assert status == 1
    assert json.loads(report)["policies"][0]["operations"]["bypassed"] > 0
    status, output, _ = run("explain", "p.xac.yaml", operation, "--format", "json")
    assert status == 0
    attack, check = json.loads(output), validator(schema)
    assert attack["before"] != attack["after"] == attack["steps"][-1]["document"]
    for document in [attack["before"], *(step["document"] for step in attack["steps"])]:
        assert check.validate(etree.fromstring(document.encode())), (document, check.error_log)
    assert run("repair", "p.xac.yaml", "--write").code == 0
    assert run("check", "p.xac.yaml").code == 0


def test_twins_give_identical_ops():
    for seed in range(25):
        case = random_case(seed)
        case.write(Path())
        Path("main.xsd").write_text(xsd_text(case.dtd))
        Path("twin.xac.yaml").write_text(policy_text(case.policy, "main.xsd"))
        status, lines, _ = run("ops", "policy.xac.yaml")
        assert (status, len(lines.splitlines())) == (0, len(case.policy.marks))
        assert run("ops", "twin.xac.yaml")[:2] == (0, lines), seed


@pytest.mark.parametrize(
    ("entry", "root", "child", "parent", "deny", "operation"),
    [
        (
            "maven-4.0.0/maven-4.0.0.xsd",
            "project",
            "dependency",
            "dependencies",
            "edit: version",
            "edit version",
        ),
        ("kml-2.2/ogckml22.xsd", "kml", "Placemark", "Folder", "edit: longitude", "edit longitude"),
        (
            "docbook-5.0-xsd/docbook.xsd",
            "book",
            "section",
            "chapter",
            "set: xml:lang, in: para",
            "set xml:lang in para",
        ),
    ],
)
def test_corpus(corpus, entry, root, child, parent, deny, operation):
    shutil.copytree((corpus / entry).parent, "schemas")
    schema = f"schemas/{Path(entry).name}"
    policy(reinserting(child, parent), deny, schema, root)
    assert_leaks_until_repaired(operation, schema)
    read = load(schema, cache=True)
    assert not read.assumptions
    assert_instances_validate(read, schema)
    status, normalized, _ = run("normalize", schema)
    assert status == 0
    assert root in {declared.name for declared in etree.DTD(io.StringIO(normalized)).elements()}


def test_one_type_of_a_name_does_not_taint_another():
    public = element("public", sequence(element("item", sequence(text("note")), more=MANY)))
    private = element("private", sequence(element("item", sequence(text("secret")), more=MANY)))
    write(element("r", sequence(public, private)))
    policy(reinserting("item", "public"), "edit: secret")
    assert run("check", "p.xac.yaml").code == 0
    policy(reinserting("item", "private"), "edit: secret")
    assert_leaks_until_repaired("edit secret")


def test_derived_type_holds_what_its_base_cannot():
    def schema(block):
        item = f'<xs:element name="item" type="B" {MANY} {block}/>'
        vault = '<xs:element name="vault" type="E"/>'
        types = '<xs:complexType name="B"/>' + derived("E", "B", sequence(text("secret")))
        write(
            types + element("r", sequence(vault, item)),
            root='targetNamespace="urn:m" xmlns="urn:m"',
        )

    policy(reinserting("item", "r"), "edit: secret")
    schema('block="extension"')
    assert run("check", "p.xac.yaml").code == 0
    schema("")
    assert_leaks_until_repaired("edit secret")


def test_nil_is_protected_like_any_attribute():
    write(
        element("r", sequence(element("item", sequence(text("a")), more=f'{MANY} nillable="true"')))
    )
    policy(reinserting("item", "r"), "set: xsi:nil, in: item")
    assert_leaks_until_repaired("set xsi:nil in item")


def test_content_that_only_nil_can_end():
    link = sequence(text("secret"), '<xs:element name="next" type="Node" nillable="true"/>')
    item = f'<xs:element name="item" type="Node" {MANY}/>'
    write(f'<xs:complexType name="Node">{link}</xs:complexType>' + element("r", sequence(item)))
    policy(reinserting("item", "r"), "edit: secret")
    assert_leaks_until_repaired("edit secret")


def test_wide_all():
    parts = "".join(text(f"c{n}", OPTIONAL if n % 2 else "") for n in range(40))
    write(element("r", f"<xs:all>{parts}</xs:all>"))
    policy(["delete: c1, in: r", "insert: c39, in: r"], "replace: c1, with: c39, in: r")
    assert_leaks_until_repaired("replace c1 with c39 in r")


def test_large_max_occurs():
    number = '<xs:element name="n" type="xs:negativeInteger" minOccurs="3" maxOccurs="99999"/>'
    write(element("r", sequence(number)))
    policy(reinserting("n", "r"), "edit: n")
    assert_leaks_until_repaired("edit n")
