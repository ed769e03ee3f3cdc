"""What is no change, and what no rule can grant."""

import codecs

import pytest

from tests.change.support import dtd_role
from tests.support import leaves, write
from xaclint.files import limits

DTD = """
    <!ENTITY eacute "&#233;">
    <!ELEMENT r (a | r)*>
    <!ATTLIST r xmlns:p CDATA #IMPLIED xmlns:q CDATA #FIXED "urn:q"
                xsi:schemaLocation CDATA #IMPLIED>
    <!ELEMENT a (#PCDATA)>
    <!ATTLIST a x CDATA #IMPLIED y NMTOKEN "d">
"""
PLAIN = '<r><a x="1">é &lt;\nb</a><a/></r>'
SYSTEM = '<!DOCTYPE r SYSTEM "s.dtd">'


@pytest.fixture
def nobody(here):
    return dtd_role(DTD, "root: r\ndefault: deny")


@pytest.fixture
def anybody(here):
    return dtd_role(DTD, "root: r\ndefault: allow")


@pytest.fixture
def editor(here):
    return dtd_role(DTD, "root: r\nallow: [{edit: a}, {set: x}]")


def declaring(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{PLAIN}'


@pytest.mark.parametrize(
    "new",
    [
        '<!-- c --><r><!-- c --><a x="1">é <!-- c -->&lt;\nb</a><a/></r><!-- c -->',
        '<r>\n  <a x="1">é &lt;\nb</a>\n  <a></a>\n</r>\n',
        "<r><a y=' d '\n x='&#49;'>é &lt;\nb</a><a/></r>",
        '<r xmlns:q="urn:q"><a x="1">&#xE9;<![CDATA[ <]]>&#10;b</a><a/></r>',
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        codecs.BOM_UTF8 + PLAIN.encode(),
        PLAIN.encode("utf-16"),
        declaring("UTF-16").encode("utf-16"),
        declaring("UTF-16BE").encode("utf-16-be"),
        declaring("UTF-32").encode("utf-32"),
        declaring("ISO-8859-1").encode("latin-1"),
        declaring("GB18030").encode("gb18030"),
        f'<?xml version="1.0" standalone="yes"?>{PLAIN}',
    ],
)
def test_no_change(nobody, new):
    assert nobody.steps(PLAIN, new) == []
    assert nobody.steps(new, PLAIN) == []


@pytest.mark.parametrize(
    "new",
    [
        declaring("ISO-8859-1").encode(),
        codecs.BOM_UTF8 + declaring("ISO-8859-1").encode(),
        declaring("ISO-8859-1").replace(" enc", 600 * " " + "enc").encode(),
        declaring("UTF-8").encode("utf-16"),
        declaring("UTF-7").encode(),
        PLAIN.encode("latin-1"),
        2 * codecs.BOM_UTF8 + f"<!DOCTYPE r []>{PLAIN}".encode(),
        PLAIN.encode("utf-16-le").decode("latin-1").encode("utf-16"),
        PLAIN.replace("\n", "&#13;\n"),
    ],
)
def test_what_another_parser_may_read_otherwise_is_refused(nobody, new):
    assert not nobody.permits(PLAIN, new)


def test_commenting_an_element_out_deletes_it(editor):
    assert editor.refusals("<r><a>x</a></r>", "<r><!--<a>x</a>--></r>") == ["delete a in r"]
    assert editor.refusals("<r><!--<a>x</a>--></r>", "<r><a>x</a></r>") == ["insert a in r"]


def test_redefining_an_entity_is_refused(anybody, nobody):
    old, new = (f'<!DOCTYPE r [<!ENTITY fee "{fee}">]><r><a>&fee;</a></r>' for fee in (10, 0))
    assert anybody.refusals(old, new) == ["change the DOCTYPE"]
    assert nobody.refusals(old, new) == ["change the DOCTYPE", "edit a"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", SYSTEM),
        (SYSTEM, ""),
        (SYSTEM, '<!DOCTYPE r SYSTEM "other.dtd">'),
        (SYSTEM, '<!DOCTYPE r SYSTEM "s.dtd" [<!ENTITY unused "x">]>'),
        ('<!DOCTYPE r [<!ENTITY e "<!--a-->">]>', '<!DOCTYPE r [<!ENTITY e "<!--b-->">]>'),
        ('<!DOCTYPE r [<!ENTITY e "a b">]>', '<!DOCTYPE r [<!ENTITY e "a  b">]>'),
    ],
)
def test_the_doctype_stays(anybody, old, new):
    assert anybody.refusals(f"{old}<r/>", f"{new}<r/>") == ["change the DOCTYPE"]


def test_the_layout_of_the_doctype_is_free(nobody):
    old = '<!DOCTYPE r SYSTEM "s.dtd" [<!ENTITY e "a\nb">]><r/>'
    new = "<!DOCTYPE r\r\n SYSTEM 's.dtd' [\r\n<!-- it's -->\r\n<!ENTITY e 'a\r\nb'> ] ><r/>"
    assert nobody.steps(old, new) == []


@pytest.mark.parametrize(
    ("old", "new", "refused"),
    [
        ("<r/>", "<?style a?><r/>", "change processing instructions outside the root"),
        ("<?p a?><r/>", "<r/><?p a?>", "change processing instructions outside the root"),
        ("<r><?p a?></r>", "<r><?p b?></r>", "change processing instructions in r"),
        ("<r><?p a?></r>", "<r/>", "change processing instructions in r"),
        ("<r/>", '<r xmlns:p="urn:p"/>', "change namespace declarations in r"),
        ("<r/>", '<r xsi:schemaLocation="a b"/>', "change the schema location in r"),
        ("<r/>", '<?xml version="1.1"?><r/>', "change the XML version or standalone"),
        ("<r/>", "<a/>", "change the root r to a"),
        ("<a/>", "<a>x</a>", "change a document whose root is a"),
    ],
)
def test_no_rule_can_grant(anybody, old, new, refused):
    assert anybody.refusals(old, new) == [refused]


def test_an_instruction_keeps_its_place_among_the_children_that_stay(here):
    role = dtd_role(DTD, "root: r\nallow: [{insert: a}]")
    old = "<r><?hide?><a>1</a><?show?></r>"
    assert role.steps(old, "<r><a/><?hide?><a>1</a><?show?><a><?new?></a></r>")
    assert not role.permits(old, "<r><?hide?><?show?><a>1</a></r>")
    assert role.refusals("<r><a>x<?p?>y</a></r>", "<r><a>xy<?p?></a></r>") == ["edit a"]


@pytest.mark.parametrize(
    "broken", ["", "<r>", "<r/><r/>", "<r>&e;</r>", "<!DOCTYPE r []><r>&e;</r>"]
)
def test_an_ill_formed_document_is_refused(anybody, broken):
    for old, new in (("<r/>", broken), (broken, "<r/>"), (broken, broken)):
        (fault,) = anybody.faults(old, new)
        assert fault.startswith("denied-change")


def test_entities_are_compared_by_their_text(nobody):
    doctype = '<!DOCTYPE r SYSTEM "s.dtd" [<!ENTITY e "<a x=\'&eacute;\'>&eacute;</a>">]>'
    assert nobody.steps(f"{doctype}<r>&e;</r>", f'{doctype}<r><a x="é">é</a></r>') == []
    assert nobody.refusals(f"{doctype}<r>&e;</r>", f"{doctype}<r>&e;&e;</r>") == ["insert a in r"]


def test_a_guard_sees_through_entities_and_the_documents_own_defaults(here):
    role = dtd_role(DTD, "root: r\ndefault: allow\nnever: [{add: 'a[@x]'}]")
    for subset, added in (
        ("<!ENTITY e '<a x=\"\"/>'>", "&e;"),
        ("<!ATTLIST a x CDATA ''>", "<a/>"),
    ):
        doctype = f"<!DOCTYPE r [{subset}]>"
        assert role.refusals(f"{doctype}<r/>", f"{doctype}<r>{added}</r>") == ["insert a in r"]


@pytest.mark.parametrize(
    "subset",
    ['<!ENTITY e SYSTEM "e.xml"><!ENTITY f SYSTEM "f.xml">', '<!ENTITY % m SYSTEM "e.xml">%m;'],
)
def test_an_entity_in_another_file_is_not_read_and_cannot_change(anybody, subset):
    write("e.xml", "<unclosed")

    def document(content):
        return f"<!DOCTYPE r [{subset}]><r>{content}</r>"

    assert anybody.steps(document("&e;<a/>"), document("&e;<a>x</a>")) == ["edit a"]
    assert not anybody.permits(document("&e;"), document("&f;"))
    assert not anybody.permits(document("&e;"), document(""))
    assert not anybody.permits(document("<a/>"), document("<a>&e;</a>"))
    assert not anybody.permits(document(""), document("<r>&e;</r>"))


def test_an_unknown_entity_in_an_attribute_is_not_dropped(nobody, editor):
    def document(value, text=""):
        return f'{SYSTEM}<r><a x="{value}">{text}</a></r>'

    assert editor.steps(document("&u;"), document("&u;", "x")) == ["edit a"]
    assert nobody.refusals(document("&u;"), document("")) == ["set x in a"]
    assert editor.refusals(document("&u;"), document("&v;")) == ["set x in a"]
    tester = dtd_role(DTD, "root: r\nallow: [{edit: \"a[@x!='final']\"}]")
    assert not tester.permits(document("&u;"), document("&u;", "x"))


def test_deleting_what_is_not_read_could_break_a_guard(here):
    old, new = f"{SYSTEM}<r><r>&u;</r></r>", f"{SYSTEM}<r/>"
    assert dtd_role(DTD, "root: r\nallow: [{delete: r}]").permits(old, new)
    assert not dtd_role(DTD, "root: r\nallow: [{delete: r}]\nnever: [{remove: a}]").permits(
        old, new
    )


def nested(depth, text):
    return "<r>" * (depth - 1) + f"<a>{text}</a>" + "</r>" * (depth - 1)


def test_the_deepest_document_is_judged(editor, anybody):
    depth = limits.CHANGED_DEPTH
    assert editor.steps(nested(depth, 1), nested(depth, 2)) == ["edit a"]
    assert anybody.permits("<r/>", nested(depth, 1))
    assert dtd_role(DTD, "default: deny").refusals(nested(depth, 1), nested(depth, 2)) == ["edit a"]


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{10 * f"&e{n};"}">' for n in range(9))


@pytest.mark.parametrize(
    "new",
    [
        nested(limits.CHANGED_DEPTH + 1, ""),
        f'<!DOCTYPE r [<!ENTITY e0 "ha">{LAUGHS}]><r><a>&e9;</a></r>',
        f'<!DOCTYPE r [<!ENTITY e "{100_000 * "x"}">]><r><a>{1000 * "&e;"}</a></r>',
        f'<!DOCTYPE r [<!ATTLIST a x CDATA "{100_000 * "x"}">]><r>{1000 * "<a/>"}</r>',
        '<!DOCTYPE r [<!ENTITY e "&e;">]><r/>',
    ],
    ids=["depth", "nested entities", "a long entity", "a long default", "a cycle"],
)
def test_past_a_limit_a_document_is_refused(anybody, new):
    (fault,) = anybody.faults("<r/>", new)
    assert fault.startswith("limit-exceeded")


@pytest.mark.parametrize("limit", ["CHANGED_BYTES", "CHANGED_ELEMENTS"])
def test_size_is_limited(here, monkeypatch, limit):
    role = dtd_role("<!ELEMENT r (a*)>" + leaves("a"), "default: allow")
    monkeypatch.setattr(limits, limit, 10)
    (fault,) = role.faults("<r/>", f"<r>{10 * '<a/>'}</r>")
    assert fault.startswith("limit-exceeded the new document")
