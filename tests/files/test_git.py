"""Running git on a stranger's repository, and reading its objects."""

import os
import shutil
from pathlib import Path

import pytest

from tests.support import case, diagnostics, git, leaves, run, write
from xaclint.files.access import Access
from xaclint.files.diagnostics import InputError
from xaclint.files.git import Git
from xaclint.files.snapshot import Snapshot

DTD = "<!ELEMENT r (a*)>" + leaves("a")
LEAK = "default: allow\ndeny: [{edit: a}]\n"


@pytest.fixture(autouse=True)
def top(here, monkeypatch):
    folder = here / "top"
    case(DTD, LEAK, folder)
    monkeypatch.chdir(folder)
    git("init", "-b", "main")
    commit()
    return folder


def commit():
    git("add", "-A")
    git("commit", "-m", "change")


def program(path):
    """A program that leaves the file `ran` beside the repository."""
    write(path, f"#!/bin/sh\n: > '{Path.cwd().parent}/ran'\nexit 1\n").chmod(0o755)
    return Path(path).absolute()


def assert_checks_and_runs_nothing(*paths):
    for flags in ([], ["--staged"], ["--tracked"], ["--rev=HEAD"]):
        assert "reinsert-bypass" in run("check", *paths, *flags).out
    assert not Path("../ran").exists()


@pytest.mark.parametrize("entry", ["", ".", "bin", "{top}/bin", "{top}/../alias", "{top}/../links"])
def test_git_never_comes_from_the_checkout(top, monkeypatch, entry):
    program("git")
    program("bin/git")
    Path("../alias").symlink_to(top / "bin")
    Path("../links").mkdir()
    Path("../links/git").symlink_to(top / "git")
    monkeypatch.setenv("PATH", entry.format(top=top) + os.pathsep + os.environ["PATH"])
    assert_checks_and_runs_nothing()


def test_nor_from_the_checkout_around_a_submodule(top, monkeypatch):
    git("clone", ".", "../library")
    git("-c", "protocol.file.allow=always", "submodule", "add", "../library", "lib")
    commit()
    monkeypatch.setenv("PATH", f"{program('bin/git').parent}{os.pathsep}{os.environ['PATH']}")
    assert_checks_and_runs_nothing("lib")


def test_a_repositorys_configuration_runs_nothing(top):
    write(".gitattributes", "* filter=a=b diff=x\n")
    write("empty", "")
    commit()
    Path("../empty").mkdir()
    hook = program("hooks/post-index-change")
    keys = ["core.fsmonitor", "core.pager", "diff.external", "diff.x.textconv"]
    for key in [*keys, "filter.a=b.clean", "filter.a=b.smudge", "filter.a=b.process"]:
        git("config", key, hook)
    git("config", "filter.a=b.required", "true")
    git("config", "core.hooksPath", hook.parent)
    git("config", "core.worktree", top.parent / "empty")
    # git compares the content of a file that is no older than the index.
    os.utime(".git/index", (1, 1))
    assert Git(top).changed_on_disk("HEAD") == ["hooks/post-index-change"]
    assert_checks_and_runs_nothing()


def test_a_folder_that_poses_as_a_repository_is_just_a_folder(top):
    case(DTD, LEAK, "inner")
    git("init", "--bare", "inner")
    write("inner/config", "[core]\nrepositoryformatversion = 0\nbare = false\nworktree = .\n")
    write("inner/info/exclude", "*\n")
    assert [each["location"]["path"] for each in diagnostics("inner")] == ["inner/p.xac.yaml"]


def test_a_partial_clone_fetches_nothing(top, monkeypatch):
    monkeypatch.delenv("GIT_NO_LAZY_FETCH", raising=False)
    blob = git("rev-parse", "HEAD:s.dtd").stdout.strip()
    os.remove(f".git/objects/{blob[:2]}/{blob[2:]}")
    git("config", "remote.origin.url", top)
    git("config", "remote.origin.promisor", "true")
    git("config", "remote.origin.uploadpack", program("../fetch"))
    assert [each["code"] for each in diagnostics("--staged")] == ["git-failed"]
    assert not Path("../ran").exists()


def test_a_replaced_object_is_read_as_it_was_committed():
    other = git("hash-object", "-w", "--stdin", input=leaves("a")).stdout.strip()
    git("replace", git("rev-parse", "HEAD:s.dtd").stdout.strip(), other)
    assert_checks_and_runs_nothing()


@pytest.mark.parametrize("trouble", ["other owner", "no git", "damaged index", "damaged .git"])
@pytest.mark.parametrize("name", ["p.xac.yaml", "role.yml"])
def test_when_git_fails_an_ignored_policy_is_checked_and_that_is_said(monkeypatch, trouble, name):
    write(".gitignore", "build/\n")
    case(DTD, LEAK, "build").rename(f"build/{name}")
    write("build/other.yaml", "jobs: {}")
    git("add", "-f", "build")
    if trouble == "other owner":
        monkeypatch.setenv("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1")
        monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
        monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    elif trouble == "no git":
        monkeypatch.setenv("PATH", "")
    elif trouble == "damaged index":
        write(".git/index", "nonsense")
    else:
        git("init", "..")
        shutil.rmtree(".git/objects")
    warning, leak, _ = diagnostics()
    assert (warning["code"], leak["code"]) == ("uncertain-scan", "reinsert-bypass")
    assert warning["location"]["path"] == leak["location"]["path"] == f"build/{name}"
    assert warning["notes"][0].startswith("note: git ")
    assert run("check", "--staged").code == 2


def test_a_tracked_but_ignored_policy_is_found_from_any_folder(top, monkeypatch):
    write(".gitignore", "build/\n*.yaml\n")
    write("build/.gitignore", "*\n")
    case(DTD, LEAK, "build")
    git("add", "-f", "build")
    assert len(diagnostics("build")) == 1
    monkeypatch.chdir(top.parent)
    assert len(diagnostics()) == 2


def test_a_large_file_is_read_or_refused_and_the_next_is_still_right(top):
    data = b"<r>" + b"x" * (3 << 20) + b"</r>"
    Path("large.xml").write_bytes(data)
    commit()
    os.remove("large.xml")
    access = Access([top], files=Snapshot.of_commit(Git(top), "HEAD"))
    assert access.read(top / "large.xml", limit=len(data)) == data
    with pytest.raises(InputError, match="limit-exceeded"):
        access.read(top / "large.xml", limit=len(data) - 1)
    assert access.read(top / "s.dtd") == DTD.encode()


def test_modes_merge_bases_and_changes(top):
    repository = Git(top)
    start = repository.commit("HEAD")
    git("checkout", "-b", "topic")
    Path("s.dtd").chmod(0o755)
    Path("p.xac.yaml").rename("q.xac.yaml")
    Path("link").symlink_to("s.dtd")
    commit()
    assert repository.merge_base("main", "topic") == start
    old, new = (Snapshot.of_commit(repository, name) for name in ("main", "topic"))
    modes = {name: entry.mode for name, entry in new.tree.entries.items()}
    assert modes == {"link": "120000", "q.xac.yaml": "100644", "s.dtd": "100755"}
    assert new.changed_since(old) == ["link", "p.xac.yaml", "q.xac.yaml", "s.dtd"]
    assert Snapshot.of_index(repository).changed_since(new) == []

    git("update-index", "--assume-unchanged", "s.dtd")
    write("s.dtd", "changed")
    write("new/file", "")
    os.remove("link")
    assert repository.changed_on_disk("topic") == ["link", "new/file", "s.dtd"]
    git("checkout", "--orphan", "apart")
    commit()
    assert repository.merge_base("main", "apart") is None


def test_a_repository_with_sha_256(top):
    shutil.rmtree(".git")
    git("init", "--object-format=sha256")
    commit()
    write("intended.xac.yaml", "")
    git("add", "-N", ".")
    assert [each["code"] for each in diagnostics("--staged")] == ["reinsert-bypass"]
