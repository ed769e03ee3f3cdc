import os
from pathlib import Path

import pytest

from tests.schema.dtd.support import catalog, load, module, read, refusal, write
from xaclint.files import resolve
from xaclint.files.access import Access
from xaclint.files.resolve import Resolver
from xaclint.schema.load import load_schema

PUBLIC = "-//Toy//DTD Box//EN"
URL = "http://toy.example/dtd/"
SECRET = "<!ELEMENT hidden-words EMPTY>"


def maps(target):
    return catalog(f'<public publicId="{PUBLIC}" uri="{target}"/>')


@pytest.fixture
def project(here, monkeypatch):
    """A project, beside a library that the system's catalog names and a file that none does."""
    entries = (
        f'<public publicId="{PUBLIC}" uri="library/box.dtd"/>',
        f'<rewriteSystem systemIdStartString="{URL}" rewritePrefix="library/"/>',
        '<rewriteURI uriStartString="urn:toy:" rewritePrefix="library"/>',
        '<system systemId="urn:own" uri="project/own.mod"/>',
        '<system systemId="urn:hop" uri="hop.mod"/>',
        '<delegateSystem systemIdStartString="urn:next" catalog="project/next.xml"/>',
    )
    files = {
        "system.xml": catalog(*entries),
        "secret.mod": SECRET,
        "library-private/secret.mod": SECRET,
        "library/box.dtd": '<!ENTITY % hook ""> %hook; <!ENTITY % lid SYSTEM "../lid.mod"> %lid;',
        "library/open.dtd": "<!ENTITY % chosen %identifier;> %chosen;",
        "lid.mod": "<!ELEMENT lid EMPTY>",
        "project/.git/config": SECRET,
    }
    write(here, files)
    monkeypatch.setattr(resolve, "SYSTEM_CATALOG", here / "system.xml")
    return here / "project"


def assert_confined(project, text, files=None):
    fault = refusal(read, project, text, files)
    assert fault.code == "outside-project"
    assert all("hidden-words" not in part.span.source.text for part in (fault, *fault.related))
    assert "hidden-words" not in fault.message


@pytest.mark.parametrize("reference", [module("box.dtd", PUBLIC), module(URL + "box.dtd")])
def test_a_trusted_file_and_its_own_modules_are_read(project, reference):
    assert list(read(project, reference).elements) == ["lid"]


@pytest.mark.parametrize(
    "system",
    [
        "../secret.mod",
        "../no-such-file.mod",
        "..\\secret.mod",
        "%2e%2e/secret.mod",
        "{top}/secret.mod",
        "file://{top}/secret.mod",
        "file:{top}/secret.mod",
        "../library/box.dtd",
        ".git/config",
        URL + "../secret.mod",
        URL + "%2e%2e%2fsecret.mod",
        URL + "..\\secret.mod",
        "urn:toy:/../secret.mod",
        "urn:toy:-private/secret.mod",
    ],
)
def test_a_reference_cannot_leave_the_project(project, system):
    assert_confined(project, module(system.format(top=project.parent)))


@pytest.mark.parametrize("system", ["own.mod", "urn:own", "urn:hop"])
def test_a_symlink_in_the_project_is_not_trusted_whoever_names_it(project, system):
    (project / "own.mod").symlink_to("../secret.mod")
    (project.parent / "hop.mod").symlink_to("project/own.mod")
    assert_confined(project, module(system))


def test_a_project_file_stays_untrusted_when_a_trusted_catalog_names_it(project):
    inner = '<!ENTITY % inner SYSTEM "../secret.mod"> %inner;'
    assert_confined(project, module("urn:own"), {"own.mod": inner})


@pytest.mark.parametrize(
    ("entity", "system"),
    [
        ("hook \"<!ENTITY &#37; s SYSTEM '../secret.mod'> &#37;s;\"", "box.dtd"),
        ("hook \"<!ENTITY &#37; lid SYSTEM '../secret.mod'>\"", "box.dtd"),
        ('lid SYSTEM "../secret.mod"', "box.dtd"),
        ("identifier \"SYSTEM '../secret.mod'\"", "open.dtd"),
    ],
)
def test_a_project_entity_does_not_borrow_the_trust_of_the_file_it_expands_in(
    project, entity, system
):
    assert_confined(project, f"<!ENTITY % {entity}>" + module(URL + system))


@pytest.mark.parametrize(
    "text",
    [
        maps("../secret.mod"),
        catalog('<nextCatalog catalog="../other.xml"/>'),
        catalog('<delegatePublic publicIdStartString="-" catalog="../other.xml"/>'),
        catalog(f'<group xml:base="../"><public publicId="{PUBLIC}" uri="secret.mod"/></group>'),
    ],
)
def test_a_project_catalog_cannot_widen_access(project, text):
    files = {"catalog.xml": text, "../other.xml": maps("secret.mod")}
    assert_confined(project, module("box.dtd", PUBLIC), files)


def test_a_project_catalog_stays_untrusted_when_a_trusted_one_links_to_it(project):
    entry = '<system systemId="urn:next" uri="../secret.mod"/>'
    assert_confined(project, module("urn:next"), {"next.xml": catalog(entry)})


def test_a_project_catalog_may_link_to_the_system_catalog(project):
    files = {"catalog.xml": catalog('<nextCatalog catalog="../system.xml"/>')}
    assert list(read(project, module("box.dtd", PUBLIC), files).elements) == ["lid"]


def test_allowed_paths_are_read(project):
    schema = read(project, module("../lid.mod"), allowed=[project.parent / "lid.mod"])
    assert list(schema.elements) == ["lid"]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no FIFOs here")
def test_a_fifo_is_refused(project):
    os.mkfifo(project / "pipe")
    assert "not a regular file" in refusal(read, project, module("pipe")).message


def test_the_order_of_catalogs(project, monkeypatch):
    order = ["user", "policy", "beside", "above", "file", "variable"]
    files = {
        "user": ("user.xml", maps("user.mod")),
        "policy": ("policy.xml", maps("policy.mod")),
        "beside": ("dtd/catalog.xml", maps("../beside.mod")),
        "above": ("catalog.xml", maps("above.mod")),
        "file": ("dtd/box.dtd", "<!ELEMENT file EMPTY>"),
        "variable": ("variable.xml", maps("variable.mod")),
    }
    write(project, {f"{name}.mod": f"<!ELEMENT {name} EMPTY>" for name in order})
    write(project, {**dict(files.values()), "dtd/main.dtd": module("box.dtd", PUBLIC)})
    write(project, {"../catalog.xml": maps("secret.mod")})
    monkeypatch.setenv("XML_CATALOG_FILES", f"gone.xml {(project / 'variable.xml').as_uri()}")

    def winner():
        user = list(project.glob("user.xml"))
        named = [(path, None) for path in project.glob("policy.xml")]
        resolver = Resolver(Access([project], (), Path.cwd()), user, named)
        return list(
            load_schema(resolver.open_entry("dtd/main.dtd", project, None), resolver).elements
        )

    for name in order:
        assert winner() == [name]
        (project / files[name][0]).unlink()
    assert winner() == ["lid"]


@pytest.mark.parametrize("other", ["<catalog><book/></catalog>", "not XML", b"\xff\x81"])
def test_a_catalog_xml_of_another_kind_is_just_a_file(project, other):
    files = {"catalog.xml": other, "a.mod": "<!ELEMENT a EMPTY>"}
    assert list(read(project, module("a.mod"), files).elements) == ["a"]


@pytest.mark.parametrize(
    ("name", "code"), [("gone.xml", "unreadable-file"), ("books.xml", "invalid-catalog")]
)
def test_a_named_catalog_must_be_one(project, name, code):
    fault = refusal(
        read, project, "<!---->", {"books.xml": "<catalog/>"}, catalogs=[project / name]
    )
    assert fault.code == code


@pytest.mark.parametrize("reference", [PUBLIC, URL + "box.dtd"])
def test_an_entry_by_identifier(project, reference):
    resolver = Resolver(Access([project], (), Path.cwd()))
    assert resolver.locate_entry(reference, project, None) == project.parent / "library/box.dtd"
    schema = load_schema(resolver.open_entry(reference, project, None), resolver)
    assert list(schema.elements) == ["lid"]


@pytest.mark.parametrize(
    ("reference", "entry"),
    [
        ("-//Toy//DTD Other//EN", '<public publicId="-//Toy//DTD Other//EN"'),
        ("https://a.example/b.dtd", '<system systemId="https://a.example/b.dtd"'),
        ("//a.example/b.dtd", '<system systemId="//a.example/b.dtd"'),
    ],
)
def test_an_unresolved_identifier_shows_the_entry_to_add(project, reference, entry):
    fault = refusal(
        Resolver(Access([project], (), Path.cwd())).open_entry, reference, project, None
    )
    assert fault.code == "unresolved-reference"
    assert entry in fault.notes[0]


@pytest.mark.parametrize(
    ("name", "system"), [("a b.mod", "a%20b.mod"), ("50%25.mod", "50%25.mod"), ("d/é", "d\\é")]
)
def test_file_names_as_people_write_them(project, name, system):
    assert list(read(project, module(system), {name: "<!ELEMENT a EMPTY>"}).elements) == ["a"]


def test_a_module_in_the_wrong_case(project):
    write(project, {"Lid.mod": ""})
    if (project / "lid.mod").exists():
        pytest.skip("this file system ignores case")
    assert "`Lid.mod`" in refusal(read, project, module("lid.mod")).notes[0]


def test_touched_holds_what_was_looked_for_even_after_a_failure(project):
    write(project, {"dtd/main.dtd": module("gone.mod")})
    resolver = Resolver(Access([project], (), Path.cwd()))
    refusal(load_schema, resolver.open_entry("dtd/main.dtd", project, None), resolver)
    names = ["dtd/main.dtd", "dtd/gone.mod", "dtd/catalog.xml", "catalog.xml"]
    assert resolver.touched >= {project / name for name in names}


@pytest.mark.skipif(
    not Path("/usr/share/xml/docbook/schema/dtd/4.5").exists(), reason="docbook-xml is missing"
)
def test_debians_docbook_through_the_system_catalog(here):
    url = "http://www.oasis-open.org/docbook/xml/4.5/docbookx.dtd"
    public = "-//OASIS//DTD DocBook XML V4.5//EN"
    write(here, {"book.xml": f'<!DOCTYPE book PUBLIC "{public}" "{url}"><book/>'})
    assert len(load(here / "book.xml").elements) == 406
    assert Resolver(Access([here])).locate_entry(public, here, None).name == "docbookx.dtd"
