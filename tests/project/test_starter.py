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


def xsd(name, body, namespace="urn:main"):
    head = f'xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="{namespace}"'
    prefixes = 'xmlns:m="urn:main" xmlns:o="urn:other"'
    return write(name, f"<xs:schema {head} {prefixes}>{body}</xs:schema>")


def holder(name, *parts):
    model = f'<xs:sequence minOccurs="0">{"".join(parts)}</xs:sequence>'
    return f'<xs:element name="{name}"><xs:complexType>{model}</xs:complexType></xs:element>'


def fields(*names):
    return "".join(f'<xs:element name="{name}" type="xs:string"/>' for name in names)


def test_the_root_comes_from_the_file_that_was_named(here):
    stamp = holder("stamp", fields("ink"), '<xs:any namespace="##other" processContents="lax"/>')
    xsd("other.xsd", stamp + holder("album", '<xs:element ref="o:stamp"/>'), "urn:other")
    imported = '<xs:import namespace="urn:other" schemaLocation="other.xsd"/>'
    team = holder("team", '<xs:element ref="o:stamp"/>', '<xs:element ref="m:team"/>')
    assert "\nroot: team " in assert_starts(xsd("s.xsd", imported + team))


def test_a_wildcard_makes_no_element_a_root(here):
    extra = holder("extra", '<xs:any processContents="lax"/>')
    order = holder("order", fields("a", "b"), '<xs:element ref="m:extra"/>')
    text = assert_starts(xsd("s.xsd", extra + order + '<xs:element name="untyped"/>'))
    assert "\nroot: order " in text
    assert "foreign" not in text
    dtd = write("s.dtd", "<!ELEMENT extra ANY><!ELEMENT order (a, extra)><!ELEMENT a EMPTY>")
    assert "\nroot: order " in assert_starts(dtd)


def test_in_doubt_every_candidate_is_a_root(here):
    request, reply = holder("request", fields("a", "b")), holder("reply", fields("c", "d", "e"))
    schema = xsd("s.xsd", request + reply + fields("spare"))
    assert "\nroot: [reply, request] " in assert_starts(schema)
    assert "the root could be `reply` or `request`" in run("init", schema).err
    chosen = run("init", schema, "--root", "request")
    assert "\nroot: request " in chosen.out
    assert chosen.err == ""


def test_with_many_candidates_the_root_is_left_open(here):
    text = assert_starts(xsd("s.xsd", "".join(holder(f"part{n}", fields("a")) for n in range(30))))
    assert "\nroot:" not in text
    assert "# The likeliest are part0, part1," in text
