"""Paths: how they are read, and the errors in them."""

import pytest

from tests.support import case, diagnostics, leaves
from xaclint.policy.path_syntax import parse_path

DTD = """
    <!ELEMENT article (front, body)><!ELEMENT front (meta)><!ELEMENT meta (title)>
    <!ELEMENT body (sec*)><!ELEMENT sec (title, m:math?)>
    <!ATTLIST sec state (new | final) "new" xml:lang CDATA #IMPLIED>
""" + leaves("title", "m:math")


def faults(rules):
    case(DTD, f"root: article\n{rules}\n")
    return [(each["code"], " ".join([each["message"], *each["notes"]])) for each in diagnostics()]


@pytest.mark.parametrize(
    ("text", "plainly"),
    [
        ("//a//b/c", "a//b/c"),
        ("/m:a/*", "/m:a/*"),
        ('a[ @x = "v w" ][not( @y )]', "a[@x='v w'][not(@y)]"),
        ("a[not(not(@x!='/]'))]", "a[@x!='/]']"),
        ('a[@x="it\'s"]', 'a[@x="it\'s"]'),
    ],
)
def test_a_path_has_one_plain_spelling(text, plainly):
    assert str(parse_path(text)) == plainly
    assert parse_path(plainly) == parse_path(text)


@pytest.mark.parametrize(
    ("rule", "code", "words"),
    [
        (
            "edit: front/title",
            "empty-rule",
            "never a child of `front`; did you mean `front//title`?",
        ),
        ("edit: /title", "empty-rule", "`title` is never the root; did you mean `title`?"),
        ("edit: front//m:math", "empty-rule", "never occurs inside `front`"),
        ("edit: secc/title", "unknown-name", "did you mean `sec`?"),
        ("edit: x*/title", "empty-rule", "no name fits `x*`"),
        ("all: sec[@stat]", "unknown-name", "did you mean `state`?"),
        ("all: sec[not(@state='finl')]", "unknown-name", "did you mean `final`?"),
        ("all: sec[@state!='zzz']", "unknown-name", "it can be `new` or `final`"),
        ("all: sec[not(@state)]", "empty-rule", "no valid element is `sec[not(@state)]`"),
        ("{edit: m:math, under: front}", "empty-rule", "none in the places"),
        ("{edit: m:math, under: [body, front]}", "empty-rule", "`front` matches no valid"),
        ("{edit: [sec/title, meta/title], under: body}", "empty-rule", "`meta/title` matches no"),
        ("all: sec[1]", "policy-syntax", "position"),
        ("all: sec[title]", "policy-syntax", "only attributes"),
        ("all: sec[@state=new]", "policy-syntax", "write `[@state='value']`"),
        ("all: sec[@state and @xml:lang]", "policy-syntax", "in a row"),
        ("all: sec[@state or @xml:lang]", "policy-syntax", "list two paths"),
        ("all: sec[@state", "policy-syntax", "a `]` is missing"),
        ("edit: sec/@state", "policy-syntax", "`set: x`"),
        ("edit: title/text()", "policy-syntax", "`edit: ELEMENT`"),
        ("edit: ancestor::sec", "policy-syntax", "axis"),
        ("edit: sec/../title", "policy-syntax", "axis"),
        ("edit: sec/title | meta/title", "policy-syntax", "list them in brackets"),
        ("all: sec/", "policy-syntax", "ends with a slash"),
        ("insert: body/sec", "policy-syntax", "`insert` takes names"),
        ("{all: sec[@state='new']}", "policy-syntax", "quote it: `\"sec[@state='new']\"`"),
        (
            "edit: [title, sec[not(@xml:lang)]/title]",
            "policy-syntax",
            '`"sec[not(@xml:lang)]/title"`',
        ),
        ("all: *[@state]", "policy-syntax", 'quote it: `"*[@state]"`'),
    ],
)
def test_an_error_gives_the_cause_and_the_cure(here, rule, code, words):
    ((found, text),) = faults(f"allow:\n  - {rule}")
    assert found == code
    assert words in text


@pytest.mark.parametrize(
    ("allow", "deny", "codes"),
    [
        ("edit: title", "edit: sec/title", []),
        ("edit: title", "edit: title, under: body", []),
        ("edit: sec/title", "edit: title", ["overridden-allow"]),
        ("edit: //sec/title", "edit: sec/title", ["conflicting-rules"]),
        ("edit: title, under: body", "edit: title, under: body", ["conflicting-rules"]),
        ("edit: meta/title", 'all: "*", under: front', ["overridden-allow"]),
    ],
)
def test_both_sides_conflict_only_by_the_same_path(here, allow, deny, codes):
    assert [code for code, _ in faults(f"allow: [{{{allow}}}]\ndeny: [{{{deny}}}]")] == codes


def test_prefixed_names_work_in_steps_and_tests(here):
    assert faults("allow:\n  - edit: sec[@xml:lang='en']/m:math") == []
