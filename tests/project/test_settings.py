"""Settings as people write them, and the baselines that they name."""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import xaclint
from tests.support import COMMAND, ROOT, case, diagnostics, git, leaves, run, write
from xaclint.files.source import Source
from xaclint.project.toml_places import find_places

DTD = "<!ELEMENT r (a*)>" + leaves("a")
LEAK = "default: allow\ndeny: [{edit: a}]\n"
pytestmark = pytest.mark.usefixtures("here")


def recorded(path):
    return [entry["path"] for entry in json.loads(Path(path).read_text())["findings"]]


@pytest.mark.parametrize(
    ("patterns", "left"),
    [
        ('"./vendor/"', ["lib/vendor"]),
        ('"././vendor"', ["lib/vendor"]),
        ("'.\\lib\\vendor\\'", ["vendor"]),
        ('"*.yaml", "!./vendor/p.xac.yaml"', ["vendor"]),
    ],
)
def test_an_exclude_may_start_with_a_dot(patterns, left):
    write(".xaclint.toml", f"exclude = [{patterns}]")
    case(DTD, LEAK, "vendor")
    case(DTD, LEAK, "lib/vendor")
    assert [os.path.dirname(each["location"]["path"]) for each in diagnostics()] == left


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        (".xaclint.toml", 'exclude = ["é/"]\r\n'),
        ("pyproject.toml", '[tool.xaclint]\r\nexclude = ["é/"]\r\n'),
        ("pyproject.toml", 'tool = {"xaclint" = {exclude = ["é/"]}}'),
    ],
)
def test_settings_are_read_as_windows_saves_them(encoding, name, text):
    Path(name).write_bytes(text.encode(encoding))
    case(DTD, LEAK, "é")
    assert run("check").code == 0


@pytest.mark.parametrize(
    ("name", "text", "place"),
    [
        (".xaclint.toml", "# exlude is below\nexlude = []", "2:1"),
        (".xaclint.toml", 'exclude = ["catalogs"]\n"catalogs" = 1', "2:1"),
        (".xaclint.toml", 'exclude = ["""\nstrategy = 1\n"""]\nstrategy = 1', "4:1"),
        (".xaclint.toml", 'exclude = ["odd"]\nseverities = { odd = "off" }', "2:16"),
        (".xaclint.toml", 'exclude = [\n  "a",  # "\\\\"\n  "\\\\",\n]', "3:3"),
        (".xaclint.toml", "# baseline\nbaseline = 1979-05-27 07:32:00.5", "2:1"),
        (".xaclint.toml", '# b.json\nbaseline = "b.json"', "2:1"),
        ("pyproject.toml", "# [tool.xaclint]\n[tool.x]\nodd = 1\n[tool.xaclint]\nodd = 1", "5:1"),
        ("pyproject.toml", "[[a]]\nodd = 1\n[tool]\nxaclint . 'odd' = 1", "4:11"),
    ],
)
def test_an_error_points_at_its_key(name, text, place):
    Path(name).write_text(text)
    case(DTD, LEAK)
    result = run("check")
    assert result.code == 2
    assert f"{name}:{place}" in result.err


def test_every_key_of_a_real_file_is_placed():
    def assert_placed(table, address):
        for key, value in table.items():
            assert places[(*address, key)].text.strip("\"'") == key
            if isinstance(value, dict):
                assert_placed(value, (*address, key))

    text = (ROOT / "pyproject.toml").read_text()
    places = find_places(Source(Path(), text))
    assert_placed(tomllib.loads(text), ())


def test_the_baseline_of_the_settings_serves_every_way_of_running(monkeypatch):
    git("init")
    case(DTD, LEAK, "roles")
    write(".xaclint.toml", 'baseline = "accepted/b.json"')
    assert run("check", "--write-baseline").code == 0
    monkeypatch.chdir("roles")
    assert run("check").code == 0
    assert run("repair").out == ""
    assert xaclint.check()["accepted"] == 1
    assert xaclint.repair()["policies"][0]["patch"] == ""
    write("none.json", '{"xaclint-baseline": 1, "findings": []}')
    assert run("check", "--baseline", "none.json").code == 1


def test_each_policy_has_the_baseline_of_its_own_settings():
    write("s.dtd", DTD + "<!ELEMENT x (ghost?)>")
    for folder in ("one", "two", "three"):
        write(f"{folder}/p.xac.yaml", f"xaclint: 1\nschema: ../s.dtd\n{LEAK}")
    for folder in ("one", "two"):
        write(f"{folder}/.xaclint.toml", 'baseline = "b.json"')
    assert run("check", "--write-baseline", ".").code == 1
    assert recorded("one/b.json") == recorded("two/b.json") == ["../s.dtd", "p.xac.yaml"]
    assert run("check", "--strict", "one", "two").code == 0
    assert [each["location"]["path"] for each in diagnostics()] == ["s.dtd", "three/p.xac.yaml"]


@pytest.mark.parametrize("name", ["../b.json", ".git/b.json", "link/b.json", "p.xac.yaml"])
def test_settings_cannot_choose_any_file_to_write(here, monkeypatch, name):
    text = case(DTD, LEAK, "project").read_text()
    monkeypatch.chdir("project")
    Path("link").symlink_to("..")
    write(".xaclint.toml", f'baseline = "{name}"')
    assert run("check", "--write-baseline").code == 2
    assert list(here.rglob("b.json")) == []
    assert Path("p.xac.yaml").read_text() == text


def test_a_baseline_holds_through_a_linked_folder():
    case(DTD + "<!ELEMENT x (ghost?)>", LEAK, "real")
    write("real/.xaclint.toml", 'baseline = "b.json"')
    Path("link").symlink_to("real")
    run("check", "link", "--write-baseline")
    assert recorded("real/b.json") == ["p.xac.yaml", "s.dtd"]
    assert diagnostics("real") == diagnostics("link") == []


def test_writing_needs_a_file():
    case(DTD, LEAK)
    assert "needs a file" in run("check", "--write-baseline").err


def test_one_baseline_is_written_from_another():
    case(DTD, LEAK, "one")
    run("check", "--write-baseline", "a.json")
    case(DTD, LEAK, "two")
    for _ in range(2):
        assert run("check", "two", "--baseline=a.json", "--write-baseline", "new/b.json").code == 0
        assert recorded("a.json") == ["one/p.xac.yaml"]
        assert recorded("new/b.json") == ["../one/p.xac.yaml", "../two/p.xac.yaml"]
    assert run("check", "--baseline=a.json", "--write-baseline", "two/p.xac.yaml").code == 0
    assert recorded("a.json") == ["one/p.xac.yaml", "two/p.xac.yaml"]


def test_names_outside_ascii_under_an_ascii_locale():
    write("schéma.dtd", '<!ELEMENT r (é*)><!ENTITY % m SYSTEM "m%C3%B6d.mod">%m;')
    write("möd.mod", leaves("é"))
    write("rôle.xac.yaml", "xaclint: 1\nschema: schéma.dtd\ndefault: allow\ndeny: [{edit: é}]\n")
    write("privé/broken.xac.yaml", "[")
    write(".xaclint.toml", 'exclude = ["privé/"]')
    run("check", "--write-baseline", "b.json")

    def output(*command):
        locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
        return subprocess.run(command, env=os.environ | locale, capture_output=True).stdout.decode()

    for arguments in (["check"], ["explain", "rôle.xac.yaml", "edit é"]):
        assert output(*COMMAND, *arguments) == run(*arguments).out
    script = "import xaclint; r = xaclint.check(baseline='b.json'); print(r['diagnostics'])"
    assert output(sys.executable, "-c", script) == "[]\n"
