"""A repository's own files cannot make xaclint read, or quote, what lies outside it."""

import os
from pathlib import Path

import pytest

from tests.support import diagnostics, git, leaves, run, write

SECRET = "<!ELEMENT hunter2 (oops,>"
CATALOG = '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{}</catalog>'


@pytest.fixture(params=["git", "no git"])
def outside(request, tmp_path, monkeypatch):
    """A folder beside the project, whose name starts with the project's."""
    (tmp_path / "project").mkdir()
    monkeypatch.chdir(tmp_path / "project")
    if request.param == "git":
        git("init")
    write(tmp_path / "project-other/secret.dtd", SECRET)
    write(tmp_path / "project-other/fine.dtd", leaves("a"))
    return tmp_path / "project-other"


def policy(schema, more=""):
    write("p.xac.yaml", f"xaclint: 1\nschema: {schema}\n{more}")


def assert_refused(code=1):
    for arguments in (["check"], ["check", "--format=sarif"], ["repair"], ["ops", "p.xac.yaml"]):
        result = run(*arguments)
        assert result.code == code
        assert "outside-project" in result.out + result.err
        assert "hunter2" not in result.out + result.err


@pytest.mark.parametrize(
    "form", ["../project-other/secret.dtd", "{}/secret.dtd", "file://{}/secret.dtd"]
)
def test_by_path(outside, form):
    policy(form.format(outside))
    assert_refused()


def test_by_a_link_to_a_file_or_folder(outside):
    Path("file.dtd").symlink_to(outside / "secret.dtd")
    Path("folder").symlink_to(outside)
    for schema in ("file.dtd", "folder/secret.dtd"):
        policy(schema)
        assert_refused()


def test_by_a_policy_that_is_a_link(outside):
    Path("p.xac.yaml").symlink_to(outside / "secret.dtd")
    assert_refused()


@pytest.mark.parametrize("how", ["policy", "nearby", "settings"])
def test_by_the_repositorys_own_catalog(outside, how):
    entry = f'<public publicId="-//T//DTD S//EN" uri="{outside}/secret.dtd"/>'
    write("catalog.xml" if how == "nearby" else "own.xml", CATALOG.format(entry))
    write(".xaclint.toml", 'catalogs = ["own.xml"]' if how == "settings" else "")
    policy("-//T//DTD S//EN", "catalog: own.xml" if how == "policy" else "")
    assert_refused()


def test_by_a_catalog_that_lies_outside(outside):
    write("s.dtd", leaves("a"))
    policy("s.dtd", "catalog: ../project-other/secret.dtd")
    assert_refused()


def test_by_settings_that_are_a_link(outside):
    write("s.dtd", leaves("a"))
    policy("s.dtd")
    Path(".xaclint.toml").symlink_to(outside / "secret.dtd")
    assert_refused(code=2)


def test_into_the_git_folder(outside):
    write(".git/secret.dtd", SECRET)
    policy(".git/secret.dtd")
    assert_refused()


def test_the_user_can_widen_it(outside):
    policy("../project-other/fine.dtd")
    assert run("check", "--allow-path", outside).code == 0
    entry = '<public publicId="-//T//DTD S//EN" uri="fine.dtd"/>'
    catalog = write(outside / "catalog.xml", CATALOG.format(entry))
    policy("-//T//DTD S//EN")
    assert (run("check").code, run("check", "--catalog", catalog).code) == (1, 0)


@pytest.mark.parametrize("name", ["s.dtd", "p.xac.yaml"])
def test_a_fifo_is_refused_without_waiting(here, name):
    policy("s.dtd")
    Path(name).unlink(missing_ok=True)
    os.mkfifo(name)
    (only,) = diagnostics("p.xac.yaml")
    assert "not a regular file" in only["message"]


def test_a_device_is_refused(here):
    policy(os.devnull)
    (only,) = diagnostics("--allow-path", os.devnull)
    assert "not a regular file" in only["message"]


def test_a_baseline_that_links_out_is_not_read_or_overwritten(outside):
    Path("baseline.json").symlink_to(outside / "secret.dtd")
    for flag in ("--baseline", "--write-baseline"):
        result = run("check", flag, "baseline.json")
        assert result.code == 2
        assert "hunter2" not in result.err
    assert (outside / "secret.dtd").read_text() == SECRET
