import pytest

from tests.schema.dtd.support import catalog, load, module, read, refusal, write
from xaclint.files import limits

PUBLIC = "-//Toy//ELEMENTS Lid//EN"
SYSTEM = "http://toy.example/v1/lid.mod"
MODULES = {"lib/lid.mod": "<!ELEMENT right EMPTY>", "wrong.mod": "<!ELEMENT wrong EMPTY>"}
BY_PUBLIC = f'<public publicId="{PUBLIC}" uri="lib/lid.mod"/>'
BY_SYSTEM = f'<system systemId="{SYSTEM}" uri="lib/lid.mod"/>'
BY_URI = f'<uri name="{SYSTEM}" uri="lib/lid.mod"/>'
WRONG = f'<public publicId="{PUBLIC}" uri="wrong.mod"/>'
NEXT = '<nextCatalog catalog="next.xml"/>'


def resolve(folder, text, following="", reference=None):
    files = {**MODULES, "catalog.xml": text, "next.xml": catalog(following)}
    return list(read(folder, reference or module(SYSTEM, PUBLIC), files).elements)


@pytest.mark.parametrize(
    ("entries", "following"),
    [
        (BY_PUBLIC + WRONG, ""),
        (WRONG + BY_SYSTEM, ""),
        (BY_URI, ""),
        (BY_PUBLIC.replace("S L", "S \n L"), ""),
        ('<rewriteSystem systemIdStartString="http://toy.example/v1/" rewritePrefix="lib/"/>', ""),
        (
            '<rewriteURI uriStartString="http://toy.example/" rewritePrefix="no/"/>'
            '<rewriteURI uriStartString="http://toy.example/v1" rewritePrefix="lib"/>',
            "",
        ),
        (
            '<systemSuffix systemIdSuffix=".mod" uri="wrong.mod"/>'
            '<systemSuffix systemIdSuffix="/lid.mod" uri="lib/lid.mod"/>',
            "",
        ),
        ('<uriSuffix uriSuffix="lid.mod" uri="lib/lid.mod"/>', ""),
        ('<delegatePublic publicIdStartString="-//Toy" catalog="next.xml"/>', BY_PUBLIC),
        ('<delegateSystem systemIdStartString="http:" catalog="next.xml"/>' + WRONG, BY_SYSTEM),
        ('<delegateURI uriStartString="http:" catalog="next.xml"/>', BY_URI),
        (NEXT + BY_PUBLIC, WRONG),
        ('<nextCatalog catalog="catalog.xml"/><nextCatalog catalog="gone.xml"/>' + NEXT, BY_URI),
        (f'<group prefer="system">{WRONG}</group>{NEXT}', BY_SYSTEM),
        (f'<other xmlns="urn:other">{WRONG}</other>{BY_PUBLIC}', ""),
        (
            f'<group xml:base="lib/deep/"><uri xml:base="../" name="{SYSTEM}" uri="lid.mod"/>'
            "</group>",
            "",
        ),
    ],
)
def test_entries(here, entries, following):
    assert resolve(here, catalog(entries), following) == ["right"]


def test_a_public_id_wrapped_in_a_urn(here):
    reference = module("urn:publicid:-:Toy:ELEMENTS+Lid:EN")
    assert resolve(here, catalog(BY_PUBLIC), reference=reference) == ["right"]


def test_a_catalog_with_a_doctype_an_entity_and_utf_16(here):
    doctype = '<!DOCTYPE catalog SYSTEM "catalog.dtd" [<!ENTITY lib "lib">]>'
    text = doctype + catalog(BY_PUBLIC.replace("lib/", "&lib;/"))
    assert resolve(here, text.encode("utf-16")) == ["right"]


@pytest.mark.parametrize(
    ("text", "code", "cause", "line"),
    [
        (catalog("<public"), "invalid-catalog", "not well-formed", 3),
        (catalog('<public uri="a"/>'), "invalid-catalog", "`publicId`", 2),
        ('<!DOCTYPE c [<!ENTITY e SYSTEM "x">]>' + catalog(), "invalid-catalog", "plain text", 1),
        ('<!DOCTYPE c [<!ENTITY e "&f;">]>' + catalog(), "invalid-catalog", "plain text", 1),
        (
            f'<!DOCTYPE c [<!ENTITY e "{"x" * 3000}">]>' + catalog("&e;" * 3000),
            "limit-exceeded",
            "expand",
            1,
        ),
        (catalog("<group>" * 50), "limit-exceeded", "nest", 2),
        (catalog(f'<group xml:base="{"x" * 3000}"/>'), "limit-exceeded", "xml:base", 2),
        (catalog(BY_URI.replace("lib/", "https://a.example/")), "unresolved-reference", "fetch", 2),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_faulty_catalogs(here, text, code, cause, line):
    fault = refusal(resolve, here, text)
    assert (fault.code, *fault.span.location[:2]) == (code, "catalog.xml", line)
    assert cause in fault.message


@pytest.mark.parametrize("limit", ["INCLUDE_DEPTH", "CATALOG_FILES", "CATALOG_LINKS"])
def test_links_are_bounded(here, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 5)
    write(here, {f"{n}.xml": catalog(f'<nextCatalog catalog="{n + 1}.xml"/>') for n in range(9)})
    assert refusal(resolve, here, catalog('<nextCatalog catalog="0.xml"/>')).code == (
        "limit-exceeded"
    )


def test_a_failure_mentions_the_linked_catalogs_that_were_missing(here):
    assert "`gone.xml`" in refusal(resolve, here, catalog(NEXT.replace("next.", "gone."))).notes[-1]


def test_an_entry_for_a_missing_file_is_shown(here):
    fault = refusal(resolve, here, catalog(BY_PUBLIC.replace("lib/", "")))
    assert fault.related[0].span.text == BY_PUBLIC.replace("lib/", "")


def rewrite(prefix, base=""):
    start = 'systemIdStartString="http://toy.example/v1/"'
    return f'<group xml:base="{base}"><rewriteSystem {start} rewritePrefix="{prefix}"/></group>'


@pytest.mark.parametrize(
    "entry",
    [
        rewrite(".", "lib/"),
        rewrite("lib/."),
        rewrite("lib/deep/.."),
        rewrite("..", "lib/deep/other.xml"),
        rewrite("", "lib/"),
        rewrite("./", "lib/."),
        rewrite("lib/", "deep/.."),
    ],
)
def test_prefixes_and_bases_are_made_absolute_before_use(here, entry):
    assert resolve(here, catalog(entry)) == ["right"]


def test_a_rooted_path_under_a_remote_base_is_remote(here):
    entry = rewrite(f"{here}/lib/", "https://toy.example/v2/")
    assert "nothing is ever fetched" in refusal(resolve, here, catalog(entry)).message


@pytest.mark.parametrize("broken", ["<catalog", "<books/>", b"\xff\x81", None])
def test_a_linked_catalog_that_cannot_be_read_is_passed_over(here, broken):
    write(here, {"broken.xml/inner": ""} if broken is None else {"broken.xml": broken})
    link = '<nextCatalog catalog="broken.xml"/>'
    assert resolve(here, catalog(link + NEXT), BY_SYSTEM) == ["right"]
    assert "`broken.xml`" in refusal(resolve, here, catalog(link)).notes[-1]


def test_a_linked_catalog_that_a_validator_would_use_is_not_passed_over(here):
    write(here, {"odd.xml": '<!DOCTYPE c [<!ENTITY e "&f;">]>' + catalog(BY_SYSTEM)})
    links = '<nextCatalog catalog="odd.xml"/>' + NEXT
    assert refusal(resolve, here, catalog(links), WRONG).code == "invalid-catalog"


@pytest.mark.parametrize("later", ["next", "above", "machine"])
@pytest.mark.parametrize(
    "delegate",
    ['delegateSystem systemIdStartString="http:"', 'delegatePublic publicIdStartString="-"'],
)
def test_a_failed_delegation_ends_the_search(here, monkeypatch, delegate, later):
    files = {
        "dtd/catalog.xml": catalog('<nextCatalog catalog="first.xml"/>' + NEXT),
        "dtd/first.xml": catalog(f'<{delegate} catalog="empty.xml"/>'),
        "dtd/empty.xml": catalog(),
        "dtd/main.dtd": module(SYSTEM, PUBLIC),
    }
    name = {"next": "dtd/next.xml", "above": "catalog.xml", "machine": "own.xml"}[later]
    files[name] = catalog(WRONG.replace("wrong.mod", f"{here}/wrong.mod"))
    monkeypatch.setenv("XML_CATALOG_FILES", "own.xml")
    write(here, files | MODULES)
    fault = refusal(load, here / "dtd/main.dtd", here)
    assert fault.code == "unresolved-reference"
    assert "dtd/first.xml:2:1 delegates" in fault.notes[-1]
