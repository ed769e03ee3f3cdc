"""Real schemas that need no corpus: those that xmlschema ships, and the system's DocBook."""

import shutil
from pathlib import Path

import pytest
import xmlschema
from lxml import etree

from tests.needs import require
from tests.support import diagnostics, run, write

SHIPPED = Path(xmlschema.__file__).parent / "schemas"
DOCBOOK = Path("/usr/share/xml/docbook/schema/dtd/4.5/docbookx.dtd")


def policy(schema, root, child, parent, protected):
    """Lets a role insert and delete `child`, and so redo the `protected` operation within it."""
    return f"""
        xaclint: 1
        schema: "{schema}"
        root: {root}
        default: deny
        allow:
          - {{insert: {child}, in: {parent}}}
          - {{delete: {child}, in: {parent}}}
        deny:
          - {{{protected}}}
        """


def error_codes():
    return {each["code"] for each in diagnostics("p.xac.yaml") if each["severity"] == "error"}


def assert_leaks_until_repaired(operation, is_valid):
    assert error_codes() == {"reinsert-bypass"}
    assert run("check", "p.xac.yaml").code == 1

    attack = run("explain", "p.xac.yaml", operation, "--format", "json").json
    assert (attack["verdict"], attack["valid"]) == ("yes", True)
    assert [step["operation"].split()[0] for step in attack["steps"]] == ["delete", "insert"]
    documents = [attack["before"], *(step["document"] for step in attack["steps"])]
    assert documents[0] != documents[-1] == attack["after"]
    assert all(map(is_valid, documents))

    assert run("repair", "p.xac.yaml", "--write").code == 0
    assert run("check", "p.xac.yaml").code == 0
    assert run("explain", "p.xac.yaml", operation, "--format", "json").json["verdict"] == "no"


@pytest.mark.parametrize(
    ("file", "root", "child", "parent", "protected", "operation"),
    [
        ("XHTML/xhtml1-strict.xsd", "html", "p", "body", "set: href, in: a", "set href in a"),
        (
            "WSDL/wsdl.xsd",
            "definitions",
            "service",
            "definitions",
            "set: binding, in: port",
            "set binding in port",
        ),
        (
            "WSDL/soap-envelope.xsd",
            "Envelope",
            "Fault",
            "Body",
            "edit: faultstring",
            "edit faultstring",
        ),
        (
            "DSIG/xmldsig-core-schema.xsd",
            "Signature",
            "Reference",
            "SignedInfo",
            "edit: DigestValue",
            "edit DigestValue",
        ),
    ],
)
def test_an_xsd(here, file, root, child, parent, protected, operation):
    shutil.copy(SHIPPED / file, "s.xsd")
    write("p.xac.yaml", policy("s.xsd", root, child, parent, protected))
    reference = xmlschema.XMLSchema10(str(SHIPPED / file), allow="local")
    assert_leaks_until_repaired(operation, reference.is_valid)


def test_docbook_through_the_system_catalog(here):
    require(DOCBOOK.exists(), "docbook-xml is not installed")
    public_id = "-//OASIS//DTD DocBook XML V4.5//EN"
    write("p.xac.yaml", policy(public_id, "book", "copyright", "bookinfo", "edit: holder"))
    reference = etree.DTD(str(DOCBOOK))
    assert_leaks_until_repaired("edit holder", lambda text: reference.validate(etree.XML(text)))
