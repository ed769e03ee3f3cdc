"""`--staged`, `--rev` and `--tracked` judge what git holds, whatever lies on disk."""

import hashlib
import os
import shutil
from pathlib import Path

import pytest

import xaclint
from tests.support import case, diagnostics, git, leaves, run, write

OPEN = "<!ELEMENT r (a*)>" + leaves("a")
CLOSED = "<!ELEMENT r (a)>" + leaves("a")
RULES = "default: allow\ndeny: [{edit: a}]\n"
CATALOG = '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{}</catalog>'
LEAKS = ["reinsert-bypass"]
STAGED, HEAD, TRACKED = "--staged", "--rev=HEAD", "--tracked"
every_view = pytest.mark.parametrize("view", [STAGED, HEAD, TRACKED])


@pytest.fixture(autouse=True)
def repository(here, monkeypatch):
    (here / "top").mkdir()
    monkeypatch.chdir(here / "top")
    git("init")
    return here / "top"


def commit(folder="."):
    git("add", "-A", cwd=folder)
    git("commit", "-m", "change", cwd=folder)


def codes(*arguments):
    return [each["code"] for each in diagnostics(*arguments)]


def policy(schema, name="p.xac.yaml"):
    write(name, f"xaclint: 1\nschema: {schema}\n{RULES}")


def test_each_view_sees_its_own_version():
    case(OPEN, RULES)
    commit()
    write("s.dtd", CLOSED)
    commit()
    write("s.dtd", "<!ELEMENT r (a,>")
    git("add", ".")
    write("s.dtd", OPEN)
    assert codes("--rev", "HEAD~") == codes(TRACKED) == codes() == LEAKS
    assert codes(HEAD) == []
    assert codes(STAGED) == ["schema-syntax"]
    assert xaclint.check(rev="HEAD") == run("check", HEAD, "--format=json").json
    assert xaclint.check(staged=True) == run("check", STAGED, "--format=json").json
    with pytest.raises(xaclint.UsageError):
        xaclint.check(staged=True, rev="HEAD")


@every_view
def test_a_report_needs_no_file_on_disk(view):
    write("a b/schémas/s.dtd", '<!ENTITY % m PUBLIC "-//T//M//EN" "none">%m;')
    write("a b/schémas/m.mod", OPEN + "<!ELEMENT x (ghost?)>")
    write("a b/catalog.xml", CATALOG.format('<public publicId="-//T//M//EN" uri="schémas/m.mod"/>'))
    policy("../link/s.dtd", "roles/role.yaml")
    Path("link").symlink_to("a b/schémas")
    write("loose/other.dtd", CLOSED)
    write("roles/old/broken.xac.yaml", "xaclint: [")
    settings = 'exclude = ["old/"]\ncatalogs = ["../a b/catalog.xml"]\n'
    write("roles/.xaclint.toml", settings + 'severities.undeclared-child = "error"')
    commit()
    paths = [".", "roles", "roles/role.yaml", "a b/schémas/m.mod", "link", "link/../schémas"]
    expected = [run("check", path) for path in paths]
    assert all("reinsert-bypass" in result.out for result in expected)
    os.remove("link")
    for folder in ("a b", "roles", "loose"):
        shutil.rmtree(folder)
    assert [run("check", view, path) for path in paths] == expected


@every_view
def test_what_is_not_tracked_does_not_count(view):
    case(OPEN, RULES)
    policy("new.dtd", "q.xac.yaml")
    commit()
    write("new.dtd", CLOSED)
    write("draft.xac.yaml", "xaclint: [")
    write("intended.xac.yaml", "xaclint: [")
    git("add", "-N", "intended.xac.yaml", "new.dtd")
    write(".xaclint.toml", 'exclude = ["*"]')
    assert codes(view) == [*LEAKS, "unreadable-file"]
    assert "does not exist in" in diagnostics(view)[1]["message"]
    assert run("check", view, "draft.xac.yaml").code == 2


@pytest.mark.parametrize("others", [0, 30])
def test_an_empty_file_that_is_staged_counts(others):
    for name in ["empty.xac.yaml", "intended.xac.yaml", *map(str, range(others))]:
        write(name, "")
    git("add", ".", ":!intended.xac.yaml")
    git("add", "-N", "intended.xac.yaml")
    assert [each["location"]["path"] for each in diagnostics(STAGED)] == ["empty.xac.yaml"]


@every_view
def test_an_untracked_folder_is_read_when_the_user_allows_it(view):
    policy("downloads/s.dtd")
    commit()
    write("downloads/s.dtd", OPEN)
    assert codes(view) == codes(view, "--allow-path", ".") == ["unreadable-file"]
    assert codes(view, "--allow-path", "downloads") == LEAKS


@pytest.mark.parametrize("index", ["--sparse-index", "--no-sparse-index"])
def test_a_policy_outside_a_sparse_checkout(index):
    write("schemas/s.dtd", CLOSED)
    policy("../schemas/s.dtd", "roles/p.xac.yaml")
    write("roles/empty", "")
    commit()
    git("sparse-checkout", "set", index, "schemas")
    write("schemas/s.dtd", OPEN)
    git("add", ".")
    assert codes(STAGED) == codes(TRACKED) == LEAKS
    assert codes() == codes("schemas/s.dtd") == ["uncertain-scan"]


@pytest.fixture
def submodule():
    """`lib`, recorded at a commit that leaks and checked out at one that does not."""
    git("init", "../library")
    for dtd in (CLOSED, OPEN):
        case(dtd, RULES, "../library")
        commit("../library")
    git("-c", "protocol.file.allow=always", "submodule", "add", "../library", "lib")
    policy("lib/s.dtd")
    commit()
    git("checkout", "HEAD~", cwd="lib")


@every_view
def test_a_submodule_counts_at_its_recorded_commit(submodule, view):
    assert codes() == []
    assert codes(view) == LEAKS * 2
    assert codes(view, "lib") == LEAKS
    git("submodule", "deinit", "-f", "lib")
    assert codes(view) == LEAKS * 2


@every_view
def test_a_submodule_that_is_not_there_is_no_pass(submodule, view):
    git("submodule", "deinit", "-f", "lib")
    shutil.rmtree(".git/modules")
    assert codes(view) == ["uncertain-scan", "git-failed"]
    write(".xaclint.toml", 'exclude = ["lib/"]')
    commit()
    assert codes(view) == ["git-failed"]


@every_view
@pytest.mark.parametrize("target", ["../secret.dtd", "{}/../secret.dtd", ".git/config", "s.dtd"])
def test_a_link_that_git_holds_leads_nowhere_else(repository, view, target):
    write("../secret.dtd", "<!ELEMENT hunter2 (,>")
    Path("s.dtd").symlink_to(target.format(repository))
    policy("s.dtd")
    commit()
    os.remove("s.dtd")
    assert codes(view) == ["unreadable-file" if target == "s.dtd" else "outside-project"]
    assert "hunter2" not in run("check", view).out


@every_view
def test_a_link_that_only_the_disk_has_is_not_followed(view):
    case(OPEN, RULES)
    commit()
    os.remove("s.dtd")
    Path("s.dtd").symlink_to(write("../other.dtd", CLOSED))
    assert codes(view) == LEAKS


def test_two_xsd_files_stay_two_when_the_disk_links_them():
    xsd = '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{}</xs:schema>'
    includes = '<xs:include schemaLocation="a.xsd"/><xs:include schemaLocation="b.xsd"/>'
    write("s.xsd", xsd.format(includes))
    for name in "ab":
        write(f"{name}.xsd", xsd.format(f'<xs:element name="{name}" type="xs:string"/>'))
    write("p.xac.yaml", "xaclint: 1\nschema: s.xsd\nallow: [{edit: [a, b]}]")
    commit()
    os.remove("b.xsd")
    Path("b.xsd").symlink_to("a.xsd")
    assert codes(STAGED) == codes(STAGED) == []


def test_a_file_in_lfs_is_read_from_disk_only_if_it_is_that_version():
    digest = hashlib.sha256(OPEN.encode()).hexdigest()
    case(f"version https://git-lfs.github.com/spec/v1\noid sha256:{digest}\nsize 1\n", RULES)
    commit()
    write("s.dtd", OPEN)
    assert codes(STAGED) == LEAKS
    write("s.dtd", CLOSED)
    assert codes(STAGED) == ["git-failed"]


@every_view
@pytest.mark.parametrize("flags", [[], ["--baseline", "b.json"]])
def test_a_baseline_is_the_one_that_git_holds(view, flags):
    case(OPEN, RULES)
    write(".xaclint.toml", "" if flags else 'baseline = "b.json"')
    commit()
    assert run("check", view, "--write-baseline", "b.json").code == 0
    assert run("check", view, *flags).code == 2
    commit()
    os.remove("b.json")
    assert run("check", view, *flags).code == 0


def test_the_fixer_rewrites_only_files_of_which_git_has_a_copy():
    text = case(OPEN, RULES).read_text()
    Path("link.xac.yaml").symlink_to("draft.xac.yaml")
    commit()
    drafts = [write(f"{name}.xac.yaml", text) for name in ("draft", "intended")]
    git("add", "-N", "intended.xac.yaml")
    run("repair", "--write", TRACKED)
    xaclint.repair(write=True, tracked=True)
    assert [draft.read_text() for draft in drafts] == [text, text]
    assert run("check", "p.xac.yaml").code == 0


def test_the_fixer_does_not_write_a_policy_that_is_not_on_disk():
    case(OPEN, RULES)
    commit()
    os.remove("p.xac.yaml")
    assert "write-failed" in run("repair", "--write", TRACKED).err
    assert not Path("p.xac.yaml").exists()


def test_from_a_subfolder_from_outside_and_through_a_link(repository, monkeypatch):
    case(OPEN, RULES, "one")
    case(CLOSED, RULES, "two")
    commit()
    write("one/s.dtd", CLOSED)
    monkeypatch.chdir("two")
    assert (codes(STAGED), codes(STAGED, "..")) == ([], LEAKS)
    monkeypatch.chdir(repository.parent)
    Path("alias").symlink_to("top")
    assert codes(STAGED, "top") == codes(STAGED, "alias") == codes(HEAD, "alias/one") == LEAKS


def test_a_repository_that_only_the_environment_names(repository, monkeypatch):
    case(OPEN, RULES)
    commit()
    write("s.dtd", CLOSED)
    monkeypatch.setenv("GIT_DIR", str(Path(".git").rename(repository.parent / "store")))
    assert codes(STAGED) == codes(HEAD) == LEAKS


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--rev", "nothing"], "names no commit"),
        (["--rev", ""], "names no commit"),
        (["--rev", "HEAD:s.dtd"], "names no commit"),
        (["--rev=--all"], "names no commit"),
        ([STAGED, ".", "../elsewhere"], "outside the repository"),
        ([STAGED, "../elsewhere"], "outside the repository"),
    ],
)
def test_what_cannot_be_checked_is_refused(arguments, words):
    case(CLOSED, RULES)
    case(CLOSED, RULES, "../elsewhere")
    commit()
    result = run("check", *arguments)
    assert result.code == 2
    assert words in result.err


def test_an_index_with_a_conflict_is_refused():
    case(CLOSED, RULES)
    commit()
    entry = git("ls-files", "-s", "s.dtd").stdout.replace(" 0\t", " 2\t")
    git("rm", "--cached", "s.dtd")
    git("update-index", "--index-info", input=entry)
    assert "`s.dtd` has a merge conflict" in run("check", STAGED).err


def test_without_a_repository_or_without_git_nothing_passes(monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "git was not found" in run("check", STAGED).err
    shutil.rmtree(".git")
    result = run("check", STAGED)
    assert (result.code, "not in a git repository" in result.err) == (2, True)
