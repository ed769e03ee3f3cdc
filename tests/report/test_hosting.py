"""Reports name files as their code host does, and patches apply to any clone."""

import re
from pathlib import Path

import pytest

from tests.support import case, git, leaves, run, write

DTD = "<!ELEMENT r (a*)>" + leaves("a")
LEAK = "default: allow\ndeny:\n  - {edit: a}\n"
pytestmark = pytest.mark.usefixtures("here")


def named_files(*arguments):
    """The policy's name in each format that a code host reads."""
    names = set()
    for name, pattern in {
        "sarif": r'"uri": "(.*\.yaml)"',
        "gitlab": r'"path": "(.*)"',
        "github": r"file=([^,]*\.yaml),",
        "patch": r"--- a/(.*)",
        "markdown": r"--- a/(.*)",
    }.items():
        found = re.findall(pattern, run("check", "--format", name, *arguments).out)
        assert found
        names.update(found)
    return names


@pytest.mark.parametrize("outer_repository", [False, True])
@pytest.mark.parametrize(
    ("folder", "path"), [(".", "app"), ("app", "."), ("app/roles", "."), ("other", "../app")]
)
def test_paths_start_at_the_files_own_repository(monkeypatch, outer_repository, folder, path):
    if outer_repository:
        git("init")
    git("init", "app")
    git("init", "other")
    case(DTD, LEAK, "app/roles")
    monkeypatch.chdir(folder)
    assert named_files(path) == {"roles/p.xac.yaml"}


def test_a_submodule_is_a_folder_of_the_repository_that_is_checked(monkeypatch):
    git("init")
    case(DTD, LEAK, "lib")
    for arguments in (["init"], ["add", "."], ["commit", "-m", "start"]):
        git(*arguments, cwd="lib")
    git("submodule", "add", "./lib", "lib")
    assert named_files() == {"lib/p.xac.yaml"}
    monkeypatch.chdir("lib")
    assert named_files() == {"p.xac.yaml"}


def test_a_schema_in_another_repository_is_not_taken_for_a_file_of_this_one():
    git("init", "app")
    git("init", "schemas")
    write("schemas/s.dtd", DTD)
    write("app/p.xac.yaml", f"xaclint: 1\nschema: ../schemas/s.dtd\n{LEAK}")
    arguments = ["check", "app", "--allow-path", "schemas", "--format"]
    assert "s.dtd" not in run(*arguments, "github").out
    assert re.findall(r'"uri": "(.*?:)?.*s\.dtd"', run(*arguments, "sarif").out)[0] == "file:"


def test_sarif_grows_in_proportion_to_the_findings():
    def size(count):
        numbers = range(count)
        dtd = "".join(f"<!ELEMENT r{n} (a{n}*)>" + leaves(f"a{n}") for n in numbers)
        allow = "".join(f"- {{insert: a{n}}}\n- {{delete: a{n}}}\n" for n in numbers)
        deny = "".join(f"- {{edit: a{n}}}\n" for n in numbers)
        case(dtd, f"allow:\n{allow}deny:\n{deny}")
        result = run("check", "--format", "sarif")
        assert len(result.json["runs"][0]["results"]) >= count
        assert result.out.count('"fixes"') == 1
        return len(result.out)

    assert size(40) < 2.1 * size(20)


@pytest.mark.parametrize("conversion", ["autocrlf", "attribute", "none", "turned off"])
def test_a_patch_of_a_file_with_crlf_applies_here_and_to_what_git_holds(conversion):
    git("init")
    git("config", "core.autocrlf", str(conversion in ("autocrlf", "turned off")))
    attributes = {"attribute": "*.yaml text eol=crlf", "turned off": "*.yaml -text"}
    write(".gitattributes", attributes.get(conversion, ""))
    policy = case(DTD, LEAK)
    policy.write_bytes(policy.read_bytes().replace(b"\n", b"\r\n"))
    git("add", ".")
    assert run("check", "--format", "patch").out == run("repair").out
    Path("fix.diff").write_bytes(run("repair").out.encode())
    git("apply", "--cached", "fix.diff")
    git("apply", "fix.diff")
    assert run("check").code == run("check", "--staged").code == 0
    assert policy.read_bytes().count(b"\n") == policy.read_bytes().count(b"\r\n")
