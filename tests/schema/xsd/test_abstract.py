from tests.schema.xsd.helpers import element, ref, sequence, text, write
from tests.support import diagnostics
from tests.support import write as write_file

KIT = (
    element("kit", sequence(text("label"), ref("slot", 'minOccurs="0"'), ref("part")))
    + element("slot", sequence(ref("addOn")))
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
