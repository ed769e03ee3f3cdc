import os
import shutil
from pathlib import Path

import pytest

from tests.support import FIXTURES, case, diagnostics, git, leaves, run, write
from xaclint.project import workspace

DTD = "<!ELEMENT r (a*)>" + leaves("a")
LEAK = "allow: [{insert: a}, {delete: a}]\ndeny: [{edit: a}]\n"
SOUND = "allow: [{edit: a}]\n"


def policies(*arguments):
    return [each["path"] for each in run("check", "--format", "json", *arguments).json["policies"]]


@pytest.fixture(params=["git", "no git", "git cannot run"])
def project(request, here, monkeypatch):
    if request.param != "no git":
        git("init")
    if request.param == "git cannot run":
        monkeypatch.setenv("PATH", "")
    return here


def test_a_scan_finds_policies_by_name_or_by_their_first_key(project):
    write("s.dtd", DTD)
    for name in ("a.xac.yaml", "deep/er/b.XAC.YML", "roles.yaml", ".hidden/c.xac.yaml"):
        write(name, f"xaclint: 1\nschema: {project}/s.dtd\n")
    write("ci.yml", "xaclint:\n  script: xaclint check\n")
    write("broken.yml", "xaclint: 1\nallow: [\n")
    expected = [".hidden/c.xac.yaml", "a.xac.yaml", "broken.yml", "deep/er/b.XAC.YML", "roles.yaml"]
    assert policies() == expected
    assert run("check").code == 1


@pytest.mark.parametrize("project", ["git", "no git"], indirect=True)
def test_gitignore_is_honoured_but_a_named_path_is_checked(project):
    write(".gitignore", "build/\n*.yaml\n!p.xac.yaml\n")
    write("sub/.gitignore", "/old\n")
    for folder in ("build", "sub", "sub/old"):
        case(DTD, SOUND, folder)
    write("sub/other.xac.yaml", "broken")
    assert policies() == policies("sub") == ["sub/p.xac.yaml"]
    assert policies("build") == ["build/p.xac.yaml"]
    assert policies("sub/other.xac.yaml") == ["sub/other.xac.yaml"]


def test_nested_repositories_and_submodules_are_scanned(here):
    git("init")
    for name in ("nested", "module"):
        case(DTD, SOUND, name)
        git("init", cwd=name)
    git("add", ".", cwd="module")
    git("commit", "-m", "start", cwd="module")
    git("submodule", "add", "./module", "module")
    assert policies() == ["module/p.xac.yaml", "nested/p.xac.yaml"]


def test_a_repository_that_was_added_without_being_a_submodule_is_scanned(here):
    git("init")
    case(DTD, SOUND, "sub.d")
    for arguments in (["init"], ["add", "."], ["commit", "-m", "start"]):
        git(*arguments, cwd="sub.d")
    assert policies() == ["sub.d/p.xac.yaml"]
    git("add", "sub.d")
    assert policies() == ["sub.d/p.xac.yaml"]


def test_a_named_folder_that_is_ignored_but_partly_tracked_is_scanned(here):
    git("init")
    write(".gitignore", "build/\n")
    case(DTD, SOUND, "build")
    git("add", "-f", "build/s.dtd")
    assert policies("build") == ["build/p.xac.yaml"]


def test_links_to_folders_of_the_project_are_followed_once(project):
    case(DTD, SOUND, "common")
    Path("roles").mkdir()
    Path("roles/team").symlink_to("../common")
    Path("common/loop").symlink_to("..")
    assert policies("roles") == policies() == ["common/p.xac.yaml"]


def test_a_policy_has_the_same_schema_through_a_linked_folder(here):
    write("s.dtd", "<!ELEMENT r (a, a)>" + leaves("a"))
    write("x/s.dtd", DTD)
    write("x/real/p.xac.yaml", "xaclint: 1\nschema: ../s.dtd\ndefault: allow\ndeny: [{edit: a}]")
    Path("link").symlink_to("x/real")
    for path in ("x/real/p.xac.yaml", "link/p.xac.yaml", "link/../real/p.xac.yaml"):
        assert [each["code"] for each in diagnostics(path)] == ["reinsert-bypass"]


def test_a_tracked_policy_that_was_deleted_is_gone(here):
    git("init")
    policy = case(DTD, LEAK)
    git("add", ".")
    policy.unlink()
    assert policies() == []


@pytest.mark.parametrize(
    "named", ["schemas/s.dtd", "schemas/a.mod", "schemas/catalog.xml", "schemas"]
)
def test_naming_a_schema_checks_the_policies_that_use_it(project, named):
    write("schemas/s.dtd", '<!ELEMENT r (a*)><!ENTITY % a PUBLIC "-//T//A//EN" "none">%a;')
    write("schemas/a.mod", leaves("a"))
    entry = '<public publicId="-//T//A//EN" uri="a.mod"/>'
    namespace = "urn:oasis:names:tc:entity:xmlns:xml:catalog"
    write("schemas/catalog.xml", f'<catalog xmlns="{namespace}">{entry}</catalog>')
    write("roles/p.xac.yaml", f"xaclint: 1\nschema: ../schemas/s.dtd\n{LEAK}")
    case(DTD, SOUND, "unrelated")
    assert policies(named) == ["roles/p.xac.yaml"]
    assert run("check", named).code == 1


def test_paths_in_a_policy_may_have_spaces_and_backslashes(here):
    write("my schemas/S.DTD", DTD)
    write("my schemas/c.xml", '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"/>')
    write("p.xac.yaml", "xaclint: 1\nschema: my schemas\\S.DTD\ncatalog: my schemas\\c.xml\n")
    assert run("check") == (0, "1 policy checked: consistent.\n", "")


def test_each_schema_is_read_once(here, monkeypatch):
    reads, load = [], workspace.load_schema
    monkeypatch.setattr(workspace, "load_schema", lambda *a, **k: reads.append(a) or load(*a, **k))
    write("s.dtd", DTD + "<!ELEMENT x (ghost?)>")
    for number in range(3):
        write(f"{number}/p.xac.yaml", f"xaclint: 1\nschema: ../s.dtd\n{SOUND}")
    assert [each["code"] for each in diagnostics()] == ["undeclared-child"]
    assert len(reads) == 1


def test_a_schema_that_no_policy_covers_warns_when_scanned_and_fails_when_named(here):
    write("broken.dtd", "<!ELEMENT r (a,>")
    write("whole.dtd", '<!ENTITY % m "a*"><!ENTITY % p SYSTEM "a-part.dtd">%p;')
    write("a-part.dtd", "<!ELEMENT r (%m;)>" + leaves("a"))
    assert [(d["code"], d["severity"]) for d in diagnostics()] == [("schema-syntax", "warning")]
    result = run("check")
    assert result.code == 0
    assert "No policy covers `broken.dtd` and `whole.dtd`." in result.out
    assert "No policy found" in result.out
    assert run("check", "broken.dtd").code == 1


def xsd(body):
    return f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{body}</xs:schema>'


def test_a_scan_counts_the_xsds_that_no_policy_uses_and_builds_none(here, monkeypatch):
    reads, load = [], workspace.load_schema
    monkeypatch.setattr(workspace, "load_schema", lambda *a, **k: reads.append(a) or load(*a, **k))
    write("used.xsd", xsd('<xs:include schemaLocation="part.xsd"/>'))
    write("part.xsd", xsd('<xs:element name="r" type="xs:string"/>'))
    write("p.xac.yaml", "xaclint: 1\nschema: used.xsd\n")
    write("old/1.xsd", "broken")
    assert "No policy uses `old/1.xsd`, so it was not read." in run("check").out
    write("old/2.XSD", "broken")
    result = run("check", "--strict")
    assert result.code == 0
    assert "No policy uses 2 XSD files, so they were not read." in result.out
    assert {entry.name for entry, _ in reads} == {"used.xsd"}
    assert run("check", "old/1.xsd").code == run("check", ".", "old/1.xsd").code == 1


def test_the_parts_of_a_named_xsd_are_not_counted_as_unread(here):
    write("whole.xsd", xsd('<xs:include schemaLocation="part.xsd"/>'))
    write("part.xsd", xsd('<xs:element name="r" type="xs:string"/>'))
    assert "not read" not in run("check", ".", "whole.xsd").out


def test_a_schema_with_no_policy_has_no_verdict_to_qualify(here):
    wildcard = '<xs:sequence><xs:any namespace="urn:x" minOccurs="0"/></xs:sequence>'
    element = f'<xs:element name="r"><xs:complexType>{wildcard}</xs:complexType></xs:element>'
    write("s.xsd", xsd(element))
    assert diagnostics("s.xsd") == []


def test_naming_a_catalog_or_a_module_builds_only_the_xsds_that_spell_its_name(here):
    write("broken.xsd", "broken")
    write("whole.xsd", xsd('<xs:include schemaLocation="part.inc"/>'))
    write("part.inc", xsd('<xs:element name="r" type="Missing"/>'))
    assert [each["location"]["path"] for each in diagnostics("part.inc")] == ["part.inc"]
    catalog = '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{}</catalog>'
    write("catalog.xml", catalog.format(""))
    assert diagnostics("catalog.xml") == []
    write("catalog.xml", catalog.format("<uri/>"))
    assert [each["code"] for each in diagnostics("catalog.xml")] == ["invalid-catalog"]


@pytest.mark.parametrize("name", ["concise", "json", "sarif", "github"])
def test_finding_no_policy_is_said_in_every_format(here, name):
    result = run("check", "--format", name)
    assert result.code == 0
    assert "No policy found" in result.err


@pytest.mark.parametrize("name", ["missing.xac.yaml", "notes.txt", "ci.yml", "data.xml"])
def test_a_named_path_that_is_no_policy_or_schema_is_an_error(here, name):
    write("notes.txt", "words")
    write("ci.yml", "jobs: {}")
    write("data.xml", "<r/>")
    result = run("check", name, "--exit-zero")
    assert result.code == 2
    assert name in result.err


def test_a_missing_schema_is_an_error_at_the_policy(here):
    case(DTD, SOUND)
    os.remove("s.dtd")
    (only,) = diagnostics()
    assert (only["location"]["path"], only["location"]["line"]) == ("p.xac.yaml", 2)
    assert run("check", "--format", "json").json["policies"][0]["consistent"] is False


def test_a_document_with_a_doctype_is_a_schema(here):
    shutil.copyfile(FIXTURES / "reader-cases/internal-only/main.xml", "main.xml")
    assert "No policy covers `main.xml`" in run("check", "main.xml").out


def test_a_dangling_link_to_a_policy_is_reported(project):
    Path("p.xac.yaml").symlink_to("gone")
    assert [each["code"] for each in diagnostics()] == ["unreadable-file"]
