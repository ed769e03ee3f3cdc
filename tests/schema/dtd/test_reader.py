import codecs

import pytest

from tests.schema.dtd.support import children, module, read
from xaclint.schema.model import Values

ELEMENT = "<!ELEMENT a EMPTY>"


def test_text_is_held_by_pcdata_mixed_and_any(here):
    models = {"a": "(#PCDATA)", "b": "(#PCDATA | a)*", "c": "ANY", "d": "(a)", "e": "EMPTY"}
    schema = read(here, "".join(f"<!ELEMENT {n} {model}>" for n, model in models.items()))
    assert [key for key, element in schema.elements.items() if element.text] == ["a", "b", "c"]
    assert children(schema, "c") == set(models)


def test_keywords_in_parentheses_are_names(here):
    schema = read(here, "<!ELEMENT a (EMPTY)><!ELEMENT b (ANY)><!ELEMENT ANY EMPTY>")
    assert [children(schema, key) for key in schema.elements] == [{"EMPTY"}, {"ANY"}, set()]


@pytest.mark.parametrize(
    ("definition", "settable", "required", "default", "fixed"),
    [
        ("CDATA #IMPLIED", True, False, None, False),
        ("CDATA #REQUIRED", True, True, None, False),
        ('CDATA "1"', True, False, "1", False),
        ('CDATA #FIXED ""', False, False, "", True),
        ("(on) #IMPLIED", True, False, None, False),
        ("(on) #REQUIRED", False, True, None, False),
        ('(on) "on"', False, False, "on", False),
        ('(on | on) "on"', False, False, "on", False),
        ('(on | off) "on"', True, False, "on", False),
        ("NOTATION (n) #REQUIRED", False, True, None, False),
    ],
)
def test_attribute_meaning(here, definition, settable, required, default, fixed):
    (x,) = read(here, f"{ELEMENT}<!ATTLIST a x {definition}>").elements["a"].attributes
    assert (x.settable, x.required, x.default, x.fixed) == (settable, required, default, fixed)


def test_attribute_values_notations_and_prefixes(here):
    schema = read(
        here,
        f"""{ELEMENT}
        <!ATTLIST a i ID #IMPLIED r IDREFS #IMPLIED e ENTITY #IMPLIED k (p|q) #IMPLIED
                    n NOTATION (gif|png) #IMPLIED xmlns:m CDATA #FIXED "urn:m">
        <!NOTATION png PUBLIC "PNG">
        <!ENTITY logo SYSTEM 'a"b.png' NDATA png>""",
    )
    assert [(x.declared, x.values) for x in schema.elements["a"].attributes] == [
        ("ID", Values(kind="id")),
        ("IDREFS", Values(kind="idref")),
        ("ENTITY", Values(("logo",), "entity")),
        ("(p | q)", Values(("p", "q"))),
        ("NOTATION (gif | png)", Values(("png",))),
        ("CDATA", Values()),
    ]
    assert schema.prefixes == (("m", "urn:m"),)
    assert schema.notations == (
        '<!NOTATION png PUBLIC "PNG">',
        "<!ENTITY logo SYSTEM 'a\"b.png' NDATA png>",
    )


def test_first_attribute_wins_and_orphans_are_dropped(here):
    lists = '<!ATTLIST a x CDATA #FIXED "1"><!ATTLIST a x ID #IMPLIED><!ATTLIST b y ID #IMPLIED>'
    schema = read(here, lists + ELEMENT)
    assert list(schema.elements) == ["a"]
    assert [(x.name, x.fixed) for x in schema.elements["a"].attributes] == [("x", True)]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "bom"),
    [
        ("utf-8", b""),
        ("utf-8", codecs.BOM_UTF8),
        ("utf-16-le", codecs.BOM_UTF16_LE),
        ("utf-16-be", b""),
        ("shift_jis", b""),
        ("gb18030", b""),
    ],
)
def test_positions_do_not_depend_on_how_the_file_is_saved(here, encoding, bom, newline):
    lines = [
        f'<?xml version="1.0" encoding="{encoding}"?>',
        '<!ENTITY % whole "<!ELEMENT b EMPTY>"><!ENTITY % more "y ID #IMPLIED">',
        "<!-- 本本 -->\t<!ELEMENT 本",
        "  (b)> %whole;",
        "<!ATTLIST 本 x (x|y) 'x' %more;>",
    ]
    elements = read(here, bom + newline.join(lines).encode(encoding)).elements
    assert elements["本"].span.location == ("main.dtd", 3, 13, 4, 7)
    assert elements["b"].span.text == "%whole;"
    assert [x.span.text for x in elements["本"].attributes] == ["x (x|y) 'x'", "%more;"]


def test_internal_subset_overrides_the_external_one(here):
    document = """<?xml version="1.0" standalone="yes"?>
<!DOCTYPE a SYSTEM "a.dtd" [
<!ENTITY % fill "c"> <!ELEMENT c EMPTY>
]><a>the body & its faults are not read"""
    schema = read(here, document, {"a.dtd": '<!ENTITY % fill "b">\n<!ELEMENT a (%fill;)>'})
    assert children(schema, "a") == {"c"}
    assert [source.name for source in schema.sources] == ["main.dtd", "a.dtd"]
    assert [str(e.span.location) for e in schema.elements.values()] == [
        "main.dtd:3:22",
        "a.dtd:2:1",
    ]


def test_a_module_is_relative_to_the_file_that_declares_it(here):
    files = {
        "sub/list.ent": '<!ENTITY % late SYSTEM "late.mod">',
        "sub/late.mod": "<!ELEMENT right EMPTY>",
        "late.mod": "<!ELEMENT wrong EMPTY>",
    }
    assert list(read(here, module("sub/list.ent") + "%late;", files).elements) == ["right"]


@pytest.mark.parametrize(
    "inert",
    [
        "<![IGNORE[%nothing; <!ELEMENT b EMPTY>]]>",
        "<![IGNORE[<!ELEMENT]]>",
        "<!-- %nothing; <!ELEMENT b EMPTY> -->",
        "<?note %nothing;?>",
        '<!ENTITY % unused SYSTEM "absent.mod">',
        '<!ENTITY % twice "1"><!ENTITY % twice "%twice;">',
        '<!ENTITY early "&late;">',
        '<!ATTLIST a width CDATA "100%wide;">',
    ],
)
def test_text_that_only_looks_like_a_fault(here, inert):
    assert list(read(here, inert + ELEMENT).elements) == ["a"]


def test_an_empty_module_adds_nothing_to_a_value(here):
    text = module("empty.ent") + '<!ENTITY % name "a%module;b"><!ELEMENT %name; EMPTY>'
    assert list(read(here, text, {"empty.ent": ""}).elements) == ["ab"]


def test_an_external_entity_reaches_a_model_through_a_value(here):
    text = '<!ENTITY % fill SYSTEM "f.ent"><!ENTITY % copy "%fill;"><!ELEMENT a (%copy;)>'
    assert children(read(here, text, {"f.ent": "b | c"}), "a") == {"b", "c"}
