import subprocess
import sys
from pathlib import Path

import pytest

from tests.schema.xsd.helpers import derived, element, load, ref, sequence, text, write
from xaclint.files.diagnostics import InputError
from xaclint.files.source import Source
from xaclint.schema.xsd import translate

CATALOG = '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{}</catalog>'
MAIN = "project/main.xsd"


@pytest.fixture(autouse=True)
def folder(here, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(here / "cache"))
    write(text("lid", 'nillable="true"'), "project/part.xsd")
    write(
        '<xs:include schemaLocation="part.xsd"/>'
        '<xs:import namespace="http://www.w3.org/1999/xlink"/>'
        + element("box", sequence(ref("lid", 'maxOccurs="5"'), '<xs:element name="b" type="B"/>'))
        + '<xs:complexType name="B"><xs:anyAttribute processContents="lax"/></xs:complexType>'
        + derived("E", "B"),
        MAIN,
    )
    return here / "cache" / "xaclint" / "xsd"


def cached():
    return load(MAIN, cache=True)


def plain(value):
    """The value with paths for sources, which compare by identity."""
    if isinstance(value, Source):
        return value.path
    if isinstance(value, dict):
        return [(key, plain(item)) for key, item in value.items()]
    return (type(value), *map(plain, value)) if isinstance(value, tuple) else value


def test_hit_gives_the_same_schema(monkeypatch):
    built = cached()
    assert built.openings
    monkeypatch.delattr(translate, "translate")
    assert plain(cached()) == plain(built)


def test_hit_does_not_import_xmlschema():
    cached()
    script = (
        "import sys; from tests.schema.xsd.helpers import load;"
        f"print('box' in load('{MAIN}', cache=True).elements, 'xmlschema' in sys.modules)"
    )
    start = f"import sys; sys.path.insert(0, {str(Path(__file__).parents[3])!r});"
    output = subprocess.check_output([sys.executable, "-c", start + script], text=True)
    assert output.split() == ["True", "False"]


@pytest.mark.parametrize("name", [MAIN, "project/part.xsd"])
def test_changed_file_is_seen(name):
    cached()
    path = Path(name)
    path.write_text(path.read_text().replace("</xs:schema>", text("new") + "</xs:schema>"))
    assert "new" in cached().elements


@pytest.mark.parametrize(
    ("name", "root"),
    [
        ("part.xsd", ""),
        ("http://www.w3.org/1999/xlink", 'targetNamespace="http://www.w3.org/1999/xlink"'),
    ],
)
def test_new_catalog_entry_is_seen(name, root):
    cached()
    write(text("new") + text("lid"), "project/other.xsd", root)
    Path("project/catalog.xml").write_text(CATALOG.format(f'<uri name="{name}" uri="other.xsd"/>'))
    assert "new" in cached().elements


def test_confinement_holds_on_a_hit(here):
    cached()
    part = Path("project/part.xsd")
    part.rename("outside.xsd")
    part.symlink_to(here / "outside.xsd")
    with pytest.raises(InputError, match="outside-project"):
        cached()


@pytest.mark.parametrize(
    "damage",
    [
        lambda b: b"",
        lambda b: b[: len(b) // 2],
        lambda b: b.replace(b'"lid"', b'"lit"'),
        lambda b: b"\xff\n[\n",
    ],
)
def test_damaged_entry_is_replaced(folder, damage):
    expected = plain(cached())
    (entry,) = folder.iterdir()
    whole = entry.read_bytes()
    entry.write_bytes(damage(whole))
    assert plain(cached()) == expected
    assert [path.read_bytes() for path in folder.iterdir()] == [whole]


def test_folder_that_cannot_be_made():
    Path("cache").write_text("a file")
    assert "box" in cached().elements


def test_nothing_is_kept_when_off_or_inside_the_repository(here):
    (here / ".git").mkdir()
    load(MAIN, cache=False)
    load(MAIN, project=here, cache=True)
    assert not Path("cache").exists()
