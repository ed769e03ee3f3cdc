"""Attack documents keep an XSD's identity constraints, and say so when they cannot."""

import pytest

from tests.policy.test_undeclared import MANY, policy, valid_attack
from tests.schema.xsd.helpers import element, sequence, text, write
from tests.support import run

pytestmark = pytest.mark.usefixtures("here")

THREE = 'minOccurs="3" maxOccurs="unbounded"'


def constraint(kind, selector, *fields, name="k", more=""):
    inside = "".join(f'<xs:field xpath="{field}"/>' for field in fields)
    return f'<xs:{kind} name="{name}" {more}><xs:selector xpath="{selector}"/>{inside}</xs:{kind}>'


def box(content, *constraints, denied):
    kind = f"<xs:complexType>{content}</xs:complexType>"
    write(f'<xs:element name="box">{kind}{"".join(constraints)}</xs:element>')
    policy(f"default: allow\ndeny: [{denied}]", "box")


def attribute(name, kind="string", use="optional"):
    return f'<xs:attribute name="{name}" type="xs:{kind}" use="{use}"/>'


@pytest.mark.parametrize("kind", ["string", "int", "date", "NCName", "decimal"])
@pytest.mark.parametrize("constraint_kind", ["key", "unique"])
def test_texts_differ(kind, constraint_kind):
    items = f'<xs:element name="item" type="xs:{kind}" {THREE}/>'
    box(sequence(items), constraint(constraint_kind, "item", "."), denied="{edit: item}")
    valid_attack("edit item")


@pytest.mark.parametrize("use", ["optional", "required"])
@pytest.mark.parametrize("operation", ["edit note", "set code in item"])
def test_attributes_are_there_and_differ(use, operation):
    item = element("item", sequence(text("note")), attribute("code", "int", use), THREE)
    key = constraint("key", ".//item", "@code")
    box(sequence(item), key, denied="{edit: note}, {set: code}")
    valid_attack(operation)


def test_fields_in_children_and_in_pairs():
    item = element("item", sequence(text("first"), text("last"), text("note")), more=THREE)
    box(sequence(item), constraint("key", "item", "first", "last"), denied="{edit: [note, last]}")
    valid_attack("edit note")
    valid_attack("edit last")


@pytest.mark.parametrize("operation", ["edit note", "set to in link"])
def test_a_keyref_gets_a_target(operation):
    item = element("item", "", attribute("code"), MANY)
    link = element("link", sequence(text("note")), attribute("to", use="required"), MANY)
    keyref = constraint("keyref", "link", "@to", name="r", more='refer="k"')
    key = constraint("key", "item", "@code")
    box(sequence(item, link), key, keyref, denied="{edit: note}, {set: to}")
    valid_attack(operation)


def test_ids_and_references_as_text():
    ids = '<xs:element name="id" type="xs:ID" minOccurs="2" maxOccurs="2"/>'
    link = element(
        "link", sequence('<xs:element name="to" type="xs:IDREF"/>', text("note")), more=MANY
    )
    box(sequence(ids, link), denied="{edit: [note, to]}")
    valid_attack("edit note")
    valid_attack("edit to")


def test_a_key_that_cannot_hold_is_told():
    item = element("item", sequence(text("note")), attribute("on", "boolean", "required"), THREE)
    box(sequence(item), constraint("key", "item", "@on"), denied="{edit: note}")
    explained = run("explain", "p.xac.yaml", "edit note")
    assert "this valid document" not in explained.out
    assert "Duplicate key" in explained.err
