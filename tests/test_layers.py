"""Imports point one way, and only the command line and the API ask for the current folder."""

import ast
import os
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import xaclint
from tests.support import ROOT, case, leaves, run, write

PACKAGE = ROOT / "xaclint"
# A layer may import itself and those before it.
LAYERS = [
    "version",
    "files",
    "schema",
    "operations",
    "policy",
    "analysis",
    "attack",
    "change",
    "difference",
    "repair",
    "patch",
    "project",
    "report",
    "api",
    "cli",
    "__init__",
    "__main__",
]
# Each of these gives a path that starts at the current folder.
FOLDER_FUNCTIONS = {"cwd", "getcwd", "getcwdb", "abspath", "absolute", "chdir"}


def layer_of(file):
    return LAYERS.index(Path(file).parts[0].removesuffix(".py"))


def trees():
    for path in sorted(PACKAGE.rglob("*.py")):
        yield path.relative_to(PACKAGE).as_posix(), ast.parse(path.read_bytes())


def imported_modules(file, tree):
    """All that a file imports, inside functions and for type checking too."""
    package = ".".join(("xaclint", *Path(file).parent.parts))
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            if module == "xaclint":
                yield from (f"xaclint.{alias.name}" for alias in node.names)
            else:
                yield module


def wrong_imports(file, tree):
    for module in imported_modules(file, tree):
        top, _, rest = module.partition(".")
        layer = rest.partition(".")[0]
        if layer not in LAYERS:
            layer = "__init__"
        if top == "xaclint" and LAYERS.index(layer) > layer_of(file):
            yield file, module


def last_name(node):
    if isinstance(node, ast.Attribute):
        return node.attr
    if isinstance(node, ast.alias):
        return node.name
    return node.id if isinstance(node, ast.Name) else None


def asks_for_folder(node):
    if isinstance(node, ast.Attribute | ast.alias):
        return last_name(node) in FOLDER_FUNCTIONS
    if isinstance(node, ast.Call) and last_name(node.func) == "relpath":
        return len(node.args) + len(node.keywords) < 2
    return False


def test_imports_point_one_way():
    wrong = {each for file, tree in trees() for each in wrong_imports(file, tree)}
    assert wrong == set()


@pytest.mark.parametrize(
    "code",
    [
        "import xaclint.cli.main",
        "import xaclint",
        "from xaclint import report",
        "from xaclint import check",
        "from ..policy import model",
        "def f():\n    from xaclint.policy.model import Policy",
        "if TYPE_CHECKING:\n    from xaclint.operations import bits",
    ],
)
def test_a_wrong_import_is_seen_in_any_spelling(code):
    assert list(wrong_imports("schema/model.py", ast.parse(code)))


def test_lower_layers_do_not_ask_for_the_current_folder():
    places = []
    for file, tree in trees():
        if layer_of(file) < LAYERS.index("api"):
            places += [f"{file}:{node.lineno}" for node in ast.walk(tree) if asks_for_folder(node)]
    assert places == []


@pytest.mark.parametrize(
    "code", ["Path.cwd()", "os.path.relpath(p)", "p.absolute()", "from os.path import abspath"]
)
def test_asking_for_the_folder_is_seen_in_any_spelling(code):
    assert any(map(asks_for_folder, ast.walk(ast.parse(code))))


@pytest.fixture
def askers(here, monkeypatch):
    """The files of xaclint that come to `os.getcwd`, as any use of a relative path may."""
    case("<!ELEMENT r (a*)>" + leaves("a"), "default: deny\nallow: [{insert: a}, {delete: a}]", "d")
    write("catalog.xml", '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"/>')
    write("b.json", '{"xaclint-baseline": 1, "findings": []}')
    write("loose.dtd", leaves("z"))
    monkeypatch.setenv("XML_CATALOG_FILES", "catalog.xml")
    files = []

    def getcwd():
        frame = sys._getframe(1)
        while frame and not frame.f_code.co_filename.startswith(str(PACKAGE)):
            frame = frame.f_back
        if frame:
            files.append(Path(frame.f_code.co_filename).relative_to(PACKAGE).as_posix())
        return str(here)

    monkeypatch.setattr(os, "getcwd", getcwd)
    return files


@pytest.mark.parametrize(
    "command",
    [
        "check",
        "check d/../d/s.dtd --baseline b.json --catalog catalog.xml --format sarif",
        "check --write-baseline new.json --report gitlab=out.json --format github",
        "repair d --baseline b.json",
        "explain d/p.xac.yaml edit a --out documents",
        "init d/s.dtd --catalog catalog.xml",
    ],
)
def test_a_command_asks_for_the_folder_once(askers, command):
    assert run(*command.split(), "--allow-path", "d").code in (0, 1)
    assert askers == ["cli/main.py"]


def test_the_api_asks_for_the_folder_once(askers):
    report = xaclint.check("d", baseline="b.json", catalogs="catalog.xml")
    assert report["diagnostics"][0]["location"]["path"] == "d/p.xac.yaml"
    assert askers == ["api.py"]
