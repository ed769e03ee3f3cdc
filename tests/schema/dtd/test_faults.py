import gc
import random

import pytest

from tests.schema.dtd.support import module, read, refusal
from xaclint.files.diagnostics import InputError

STANDALONE = '<?xml version="1.0" standalone="yes"?><!DOCTYPE a SYSTEM "m.mod"><a/>'


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("%typo;", "%typo;"),
        ("<!ELEMENT a (b %typo;)>", "%typo;"),
        ("<!ELEMENT a EMPTY><!ATTLIST a %typo;>", "%typo;"),
        ("<![%typo;[ <!ELEMENT a EMPTY> ]]>", "%typo;"),
        ('<!ENTITY % v "b %typo;">', "%typo;"),
        ('<!ENTITY % v "b | %typo;"><!ELEMENT a (%v;)>', "%typo;"),
        ('<!ENTITY % v "%typo;"><!ATTLIST a x ID #IMPLIED>', "%typo;"),
        ('<!ENTITY % v "%typo;"><!ENTITY % typo "too late">', "%typo;"),
        ('<!ENTITY % v "1"><!ENTITY % v "%typo;"><!ATTLIST a x ID #IMPLIED>', "%typo;"),
        ('<!ENTITY v "%typo;">', "%typo;"),
        ('<!ENTITY % u "&#37;typo;"><!ENTITY % v "b %u;">', "%u;"),
        ("<!ENTITY % u \"<!ENTITY &#37; v '&#37;typo;'>\">%u;", "%u;"),
        ('<!ATTLIST a x CDATA "&typo;">', "&typo;"),
        ("<!ENTITY % u \"x CDATA '&typo;'\"><!ATTLIST a %u;>", "%u;"),
    ],
)
@pytest.mark.parametrize("entry", [module("m.mod"), STANDALONE])
def test_an_undeclared_entity_is_never_skipped(here, text, place, entry):
    fault = refusal(read, here, entry, {"m.mod": text})
    assert (fault.code, fault.span.source.name) == ("unresolved-reference", "m.mod")
    assert "typo;` is not declared" in fault.message
    assert fault.span.text == place


@pytest.mark.parametrize("subset", ["%typo;", '<!ATTLIST a x CDATA "&typo;">'])
def test_an_undeclared_entity_in_an_internal_subset(here, subset):
    fault = refusal(read, here, f"<!DOCTYPE a [\n{subset}]><a/>")
    assert (fault.code, fault.span.text[1:]) == ("unresolved-reference", "typo;")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<!ELEMENT a - O (b)>", "SGML"),
        ("<!ELEMENT a O O (b)>", "SGML"),
        ("<!ELEMENT (a|b) EMPTY>", "SGML"),
        ("<!ELEMENT a (b & c)>", "SGML"),
        ("<!ELEMENT a (b) -(c)>", "SGML"),
        ("<!ELEMENT a (b) -- why -->", "SGML"),
        ("<!ATTLIST a n NUMBER #IMPLIED>", "SGML"),
        ('<!ENTITY nbsp CDATA "&#160;">', "SGML"),
        ('<!ENTITY % iso PUBLIC "ISO">', "SGML"),
        ('<!ENTITY % ho "- O"><!ELEMENT a %ho; (b)>', "SGML"),
        ("<!element a EMPTY>", "upper-case"),
        ("<!ELEMENT a (b | #PCDATA)*>", "starred choice"),
        ("<!ELEMENT a (b, c | d)>", "mixes `,` and `|`"),
        ("<!ELEMENT a (b c)>", "unexpected `c`"),
        ("<!ELEMENT a (b", "ends in the middle"),
        ("<![INCLUDE[ <!ELEMENT a EMPTY>", "ends in the middle"),
        ("<!-- a -- b -->", "a comment holds `--`"),
        ('<?xml version="1.0" encoding="UTF-8"?>', "very start"),
        ("<!ELEMENT a EMPTY>\0", "U+0000"),
        ('<!ENTITY % a "&#37;a;">', "refers to itself"),
        (module("main.dtd").replace("\n", ""), "includes itself"),
        ('<!ENTITY % f SYSTEM "main.dtd"><!ATTLIST a %f;>', "external parameter entity"),
        ("<!ELEMENT\xa0a EMPTY>", "no-break space"),
        ("<!ELEMENT a EMPTY 本>", "unexpected `本`"),
        ("<html/>", "no DOCTYPE"),
    ],
)
def test_a_syntax_error_names_its_cause_and_line(here, text, cause):
    fault = refusal(read, here, "<!-- é -->\n" + text)
    assert (fault.code, fault.span.location.line) == ("schema-syntax", 2)
    assert cause in fault.message


def test_an_empty_file_is_no_schema(here):
    assert refusal(read, here, "\n").message == "the file is empty"


def test_a_duplicate_element_shows_both_declarations(here):
    fault = refusal(read, here, "<!ELEMENT a EMPTY>\n<!ELEMENT a ANY>")
    assert (fault.span.location.line, fault.related[0].span.location.line) == (2, 1)


def test_a_fault_in_an_entity_shows_its_declaration(here):
    fault = refusal(read, here, '<!ENTITY % m "b, c">\n<!ELEMENT a %m;>')
    assert (fault.span.text, fault.related[0].span.text) == ("%m;", '"b, c"')


def test_damaged_files_give_a_schema_or_a_placed_error(here):
    text = """<!ENTITY % on "INCLUDE"><!ENTITY % m SYSTEM "m.mod"><!ENTITY é "&#38;#60;">
    <!ENTITY % v "b | é"><![%on;[ %m; ]]><!ELEMENT a (#PCDATA | %v;)*><!-- note -->
    <!ATTLIST a x (p|q) "p" y CDATA "&é;"><!NOTATION n SYSTEM "n">"""
    rng = random.Random(7)
    refused = 0
    for _ in range(200):
        at, source = rng.randrange(len(text)), rng.randrange(len(text))
        damaged = text[:at] + text[source : source + rng.randrange(9)] + text[at + 2 :]
        try:
            read(here, damaged, {"m.mod": "<!ELEMENT b (a?, (b | é)+)>"})
        except InputError as fault:
            refused += 1
            span = fault.diagnostics[0].span
            assert 0 <= span.start <= span.end <= len(span.source.text)
    gc.collect()
    assert 100 < refused < 200
