from pathlib import Path

import pytest

from tests.support import git, leaves, run, write

URL = "https://example.org/lib/o.xsd"


@pytest.fixture(autouse=True)
def project(here, monkeypatch):
    (here / "project").mkdir()
    monkeypatch.chdir("project")
    git("init")


def xsd(body, more=""):
    return f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" {more}>{body}</xs:schema>'


def catalog(entry):
    return f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{entry}</catalog>'


def write_importer(location):
    user = '<xs:element name="r" type="o:T"/>'
    write(
        "xsd/main.xsd", xsd(f'<xs:import namespace="urn:o" {location}/>{user}', 'xmlns:o="urn:o"')
    )


def write_imported(path, namespace="urn:o"):
    write(path, xsd('<xs:complexType name="T"/>', f'targetNamespace="{namespace}"'))


@pytest.mark.parametrize(
    ("location", "key"),
    [(f'schemaLocation="{URL}"', URL), (f'schemaLocation="{URL}"', "urn:o"), ("", "urn:o")],
)
def test_a_catalog_under_another_name_is_pointed_at(location, key):
    write_importer(location)
    write_imported("vendor/other.xsd")
    write("vendor/a-catalog.xml", catalog(f'<uri name="{key}" uri="gone.xsd"/>'))
    write("vendor/xmlcatalog.xml", catalog(f'<uri name="{key}" uri="other.xsd"/>'))
    assert "pass `--catalog vendor/xmlcatalog.xml`" in run("init", "xsd/main.xsd").err
    write("p.xac.yaml", run("init", "xsd/main.xsd", "--catalog", "vendor/xmlcatalog.xml").out)
    assert run("check", "p.xac.yaml").code == 0


@pytest.mark.parametrize("location", [f'schemaLocation="{URL}"', 'schemaLocation="o.xsd"', ""])
def test_the_copy_of_an_import_has_its_namespace(location):
    write_importer(location)
    write_imported("old/o.xsd", "urn:older")
    write_imported("vendor/renamed.xsd")
    assert "note: `vendor/renamed.xsd` may be the file" in run("init", "xsd/main.xsd").err


def test_the_copy_of_an_include_a_module_or_a_policys_schema_has_its_name():
    write("a/main.xsd", xsd('<xs:include schemaLocation="part.xsd"/>'))
    write("a/main.dtd", '<!ENTITY % m SYSTEM "https://example.org/m.mod">%m;')
    write("a/p.xac.yaml", "xaclint: 1\nschema: s.dtd\n")
    for user, name in [("main.xsd", "part.xsd"), ("main.dtd", "m.mod"), ("p.xac.yaml", "s.dtd")]:
        assert "may be the file" not in run("check", f"a/{user}").out
        write(f"b/c/{name}", leaves("a"))
        assert f"`b/c/{name}` may be the file" in run("check", f"a/{user}").out


def test_nothing_outside_the_project_is_pointed_at():
    write("main.dtd", '<!ENTITY % m SYSTEM "m.mod">%m;')
    write("../beside/m.mod", leaves("a"))
    Path("link").symlink_to("../beside")
    result = run("check", "main.dtd")
    assert result.code == 1
    assert "may be the file" not in result.out
