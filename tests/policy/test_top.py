"""`in: /`: creating and deleting a file are steps like any other."""

import random

import pytest

import xaclint
from tests.support import case, diagnostics, leaves, run, write

pytestmark = pytest.mark.usefixtures("here")
DTD = "<!ELEMENT r (a*, r?)><!ELEMENT q (a)>" + leaves("a")
BOTH = "allow: [{insert: r, in: /}, {delete: r, in: /}]\n"
XSD = """\
<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:x"
    elementFormDefault="qualified">
  <xs:element name="r"><xs:complexType><xs:sequence>
    <xs:element name="a" type="xs:int"/><xs:any processContents="lax" minOccurs="0"/>
  </xs:sequence></xs:complexType></xs:element>
</xs:schema>"""


def in_top(rules):
    rows = (line.split("\t") for line in run("ops", case(DTD, rules)).out.splitlines())
    return {row[0]: row[1] for row in rows if row[0].endswith(" in /")}


def errors():
    return [each["code"] for each in diagnostics() if each["severity"] == "error"]


def test_the_steps_exist_only_where_they_are_spelled():
    assert in_top("root: r\ndefault: allow") == {}
    assert in_top("root: r\ndeny: [{delete: r, in: /}]") == {
        "delete r in /": "deny",
        "insert r in /": "unset",
    }


@pytest.mark.parametrize(
    "rule", ["{all: '*'}", "{delete: r}", "{delete: '*', in: '*'}", "{all: '*', under: '*'}"]
)
def test_no_glob_or_default_allows_them(rule):
    rules = f"root: r\ndefault: allow\nallow: [{{insert: r, in: /}}, {rule}]"
    assert in_top(rules) == {"delete r in /": "deny", "insert r in /": "allow"}


def test_a_deny_rule_reaches_them_as_it_does_any_parent():
    assert in_top(f"root: r\n{BOTH}deny: [{{delete: r}}]")["delete r in /"] == "deny"


@pytest.mark.parametrize(
    ("rules", "codes"),
    [
        (f"{BOTH}deny: [{{edit: a}}]", ["reinsert-bypass"]),
        (f"{BOTH}deny: [{{edit: /r/a}}]", ["reinsert-bypass"]),
        (f"{BOTH}deny: [{{edit: /q/a}}]", []),
        (f"{BOTH}deny: [{{edit: a}}]\nnever: [{{remove: a}}]", []),
        (f"{BOTH}deny: [{{edit: a}}]\nnever: [{{remove: /r/a}}]", ["reinsert-bypass"]),
        (f"{BOTH}deny: [{{edit: /r/a}}]\nnever: [{{remove: /r/a}}]", []),
        (f"{BOTH}deny: [{{edit: '*/q/a'}}]", ["empty-rule"]),
        ("allow: [{insert: r, in: /}]\ndefault: deny", []),
        ("allow: [{insert: q, in: /}, {delete: r, in: /}]\ndefault: deny", ["chain-bypass"]),
        ("allow: [{insert: a, in: /}]", ["empty-rule"]),
        ("allow: [{edit: /}]", ["policy-syntax"]),
    ],
)
def test_the_top_is_a_parent_like_any_other(rules, codes):
    case(DTD, f"root: [r, q]\n{rules}")
    assert errors() == codes


def test_an_attack_deletes_the_file_and_its_documents_are_valid():
    write("s.xsd", XSD)
    policy = write("p.xac.yaml", f"xaclint: 1\nschema: s.xsd\n{BOTH}deny: [{{edit: /r/a}}]")
    attack = xaclint.explain(policy, "edit a")
    assert attack["valid"]
    assert [(step["xpath"], step["document"]) for step in attack["steps"]] == [
        ("/r", ""),
        ("/", attack["after"]),
    ]
    assert "+(no file)" in run("explain", policy, "edit a").out
    for name in ("markdown", "sarif"):
        assert "delete r in /" in run("check", "--format", name).out


def test_other_attacks_start_at_the_root():
    rules = "root: r\nallow: [{insert: r, in: /}, {all: r}]\ndeny: [{edit: /r/a}]"
    attack = xaclint.explain(case(DTD, rules), "edit a")
    assert [step["xpath"] for step in attack["steps"]] == ["/r/a[1]", "/r"]


@pytest.mark.parametrize("default", ["", "default: deny\n", "default: allow\n"])
@pytest.mark.parametrize("strategy", ["auto", "minimum", "naive", "setcover", "seal"])
def test_repair(default, strategy):
    allow = "allow: [{insert: [r, q], in: /}, {delete: '*', in: [/, r]}]"
    case(DTD, f"root: [r, q]\n{default}{allow}\ndeny: [{{edit: a}}]")
    assert run("repair", "--write", "--strategy", strategy).code == 0
    assert errors() == []


def test_the_grant_strategy_spells_the_top():
    case(DTD, "root: [r, q]\ndefault: allow\nallow: [{delete: q, in: /}, {insert: r, in: /}]")
    assert "no default allows a step in `/`" in run("check").out
    assert run("repair", "--write", "--strategy=grant").code == 0
    assert "replace q with r in /\tallow" in run("ops", "p.xac.yaml").out


def test_complete_spells_the_top():
    policy = case(DTD, "root: [r, q]\nallow: [{insert: [r, q], in: /}, {delete: r, in: /}]")
    total = run("complete", policy).out.partition("s.dtd\n")[2]
    statuses = in_top(total)
    assert (statuses["replace r with q in /"], statuses["delete q in /"]) == ("allow", "deny")
    assert errors() == []


def test_the_top_acts_as_an_element_around_the_root_would():
    """The brute-force model vouches for the analysis of such an element."""
    dtd = "<!ELEMENT r (a*, r?)><!ELEMENT q (a | r)><!ATTLIST r s (x | y) 'x'>" + leaves("a")
    in_file = ["insert: r", "delete: r", "insert: q", "delete: q", "replace: r", "replace: q"]
    rules = [f"{each}, in: TOP" for each in in_file] * 2
    rules += ["edit: a", "edit: ROOT/r/a", "set: s, in: ROOT/r", "set: s", "insert: a, in: r"]
    rules += ["delete: r, in: r", "all: '*', under: ROOT/q", "edit: \"r[@s='y']/a\""]
    guards = ["add: a", "remove: ROOT/r/a", "remove: ROOT/q", "add: \"r[@s='y']\"", "remove: r/r"]
    generator = random.Random(15)

    def listing(text, schema, top, root):
        policy = case(schema, text.replace("TOP", top).replace("ROOT", root))
        rows = run("ops", policy).out.replace("in top", "in /").splitlines()
        return sorted(row.split("\t")[:3] for row in rows)

    bypassed = 0
    for _ in range(60):
        chosen = list(dict.fromkeys([generator.choice(rules[:6]), *generator.sample(rules, 7)]))
        sides = {"allow": chosen[:-2], "deny": chosen[-2:]}
        sides["never"] = generator.sample(guards, generator.randrange(3))
        text = generator.choice(["", "default: deny\n"])
        for key, entries in sides.items():
            text += f"{key}: [{', '.join(f'{{{each}}}' for each in entries)}]\n"
        found = listing(f"root: [r, q]\n{text}", dtd, "/", "")
        assert found == listing(
            f"root: top\n{text}", f"{dtd}<!ELEMENT top (r | q)?>", "top", "/top"
        )
        bypassed += any(row[1:] == ["deny", "yes"] for row in found)
    assert bypassed > 20
