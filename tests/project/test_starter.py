import pytest

from tests.oracle import generate
from tests.support import FIXTURES, diagnostics, run, write


def assert_starts(schema, *flags):
    text = run("init", schema, *flags).out
    write("p.xac.yaml", text)
    assert run("check", "p.xac.yaml", "--allow-path", schema.parent, *flags).code == 0
    return text


def test_a_starter_uses_the_schemas_own_names(here):
    schema = write("my schema.dtd", (FIXTURES / "conference/schema.dtd").read_text())
    text = assert_starts(schema)
    assert "root: conference" in text
    assert "{edit: [name, abstract, title]}" in text
    assert diagnostics() == []


@pytest.mark.parametrize("seed", range(40))
def test_a_starter_is_always_consistent(here, seed):
    generate.random_case(seed).write(here)
    assert "default: deny" in assert_starts(here / "schema.dtd")


@pytest.mark.parametrize(
    ("name", "root"),
    [
        ("jats-1.4/JATS-journalpublishing1-4-mathml3.dtd", "article"),
        ("docbook-4.5/docbookx.dtd", "book"),
        ("dita-1.3/technicalContent/dtd/task.dtd", "task"),
        ("svg-1.1/svg11.dtd", "svg"),
        ("xhtml-1.0-strict/xhtml1-strict.dtd", "html"),
        ("kml-2.2/ogckml22.xsd", "kml"),
        ("maven-4.0.0/maven-4.0.0.xsd", "project"),
    ],
)
def test_the_root_of_a_real_schema_is_guessed(corpus, here, name, root):
    text = run("init", corpus / name, "--allow-path", corpus).out
    assert f"root: {root} " in text
    write("p.xac.yaml", text)
    assert run("check", "--allow-path", corpus).code == 0


def test_a_schema_may_be_named_by_its_public_id(here):
    entry = '<public publicId="-//T//DTD Conference//EN" uri="lib/s.dtd"/>'
    write(
        "catalog.xml",
        f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{entry}</catalog>',
    )
    write("lib/s.dtd", (FIXTURES / "conference/schema.dtd").read_text())
    write("p.xac.yaml", run("init", "-//T//DTD Conference//EN").out)
    assert run("check") == (0, "1 policy checked: consistent.\n", "")
    assert run("normalize", "-//T//DTD Conference//EN") == run("normalize", "lib/s.dtd")
    assert "no catalog maps `-//T//DTD Other//EN`" in run("init", "-//T//DTD Other//EN").err


def test_an_unknown_root_is_refused():
    result = run("init", FIXTURES / "conference/schema.dtd", "--root", "papr")
    assert result.code == 2
    assert "did you mean `paper`?" in result.err
