import pytest

from tests.schema.xsd.helpers import element, ref, sequence, text, write
from tests.support import diagnostics
from tests.support import write as write_file

KIT = (
    element("kit", sequence(text("label"), ref("slot", 'minOccurs="0"'), ref("part")))
    + element("slot", sequence(ref("addOn"), ref("hook")))
    + element("rack", sequence(ref("slot")))
    + text("addOn", 'abstract="true"')
    + text("part", 'abstract="true"')
    + text("bolt", 'substitutionGroup="part"')
    + text("nut", 'substitutionGroup="part"')
    + '<xs:complexType name="Open" abstract="true"/><xs:element name="hook" type="Open"/>'
    + element("wall", sequence(ref("hook")))
)


def messages(rules, body=KIT):
    write(body)
    write_file("p.xac.yaml", f"xaclint: 1\nschema: main.xsd\n{rules}\n")
    return [each["message"] for each in diagnostics()]


def test_room_for_an_extension_gets_no_warning():
    assert messages("allow: [{edit: label}]") == []


def test_endless_nesting_beside_it_still_does():
    (only,) = messages("allow: [{edit: label}]", KIT + element("loop", sequence(ref("loop"))))
    assert only.startswith("`loop` has no finite instance")


NO_SUBSTITUTE = "needs an abstract child for which the schema has no substitute"


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ("deny: [{all: slot}]", f"`slot` {NO_SUBSTITUTE}, so it can never occur"),
        ("deny: [{all: wall}]", f"`wall` {NO_SUBSTITUTE}"),
        ("root: rack", f"`rack` {NO_SUBSTITUTE}, so it cannot be the root"),
        ("deny: [{edit: addOn}]", "`addOn` is abstract, so it never occurs; nothing in the schema"),
        ("deny: [{all: hook}]", "`hook` is abstract"),
        ("deny: [{edit: part}]", "`bolt` or `nut` can stand in its place"),
        ("deny: [{edit: kit/part}]", "`bolt` or `nut` can stand in its place"),
        ("root: part", "`bolt` or `nut` can stand in its place"),
    ],
)
def test_a_policy_that_names_what_is_abstract_is_told_so(rules, cause):
    (only,) = messages(rules)
    assert cause in only
