"""One policy under a schema that has changed."""

import pytest

from tests.difference.support import causes, compared, compared_xsd
from tests.support import leaves

pytestmark = pytest.mark.usefixtures("here")

LEAVES = leaves("a", "b", "c")


def models(old, new, rules):
    return compared(f"{old}{LEAVES}", f"root: r\n{rules}", f"{new}{LEAVES}")


def lists(old, new, rules):
    return causes(models(f"<!ELEMENT r {old}>", f"<!ELEMENT r {new}>", rules))


def test_a_new_element_that_a_glob_reaches():
    assert lists("(a*)", "(a*, b?)", "allow: [{edit: '*'}]") == ["+1 element: edit b"]
    assert lists("(a*, b?)", "(a*)", "allow: [{edit: '*'}]") == ["-1 element: edit b"]


def test_a_new_element_that_nothing_reaches_is_no_gain():
    assert lists("(a*)", "(b?, a*)", "allow: [{insert: a}, {edit: a}]") == []
    assert lists("(a | c)+", "(a | b | c)+", "allow: [{insert: a}, {delete: c}]") == []


def test_an_old_element_in_a_new_parent():
    old = "<!ELEMENT r (a, s)><!ELEMENT s (b)>"
    policy = models(old, old.replace("(b)", "(b, a)"), "allow: [{edit: a}]")
    assert causes(policy) == ["+1 child: edit a"]
    assert policy["examples"][0]["at"] == "/r/s/a"


def test_children_that_one_model_gains_are_one_cause():
    old = "<!ELEMENT r (a, c, s)><!ELEMENT s (b)>"
    (example,) = models(old, old.replace("(b)", "(b, a, c)"), "allow: [{edit: '*'}]")["examples"]
    assert (example["message"], example["operations"]) == ("`s` may now hold `a` and `c`", 2)


def test_each_example_lies_below_its_own_cause():
    old, new = "<!ELEMENT r EMPTY>", "<!ELEMENT r (s, t)><!ELEMENT s (a)><!ELEMENT t (a)>"
    policy = models(old, new, "default: allow")
    assert {each["message"]: each["at"] for each in policy["examples"]} == {
        "`s` is a new element": "/r/s/a",
        "`t` is a new element": "/r/t/a",
    }


def test_new_content_inside_what_comes_or_goes():
    old = "<!ELEMENT r (s*)><!ELEMENT s (t)><!ELEMENT t (a)>"
    new = old.replace("(a)", "(a, b?)")
    assert causes(models(old, new, "allow: [{delete: s}]")) == ["+1 element: delete s in r"]
    guarded = "root: r\nallow: [{delete: s}]\nnever: [{remove: b}]"
    assert (
        compared(old + LEAVES, "root: r\nallow: [{delete: s}]", new + LEAVES, guarded)["verdict"]
        == "same"
    )


def test_further_lists_count_only_for_the_steps_that_reach_them():
    assert lists("(a?, b?)", "(a*, b?)", "allow: [{insert: a}]") == ["+1 list: insert a in r"]
    assert lists("(a? | b)", "(a* | b)", "allow: [{replace: b, with: a}]") == []
    assert lists("(a, a*)", "(a+)", "default: allow") == []


def test_a_new_root():
    dtd = "<!ELEMENT r (a)>" + LEAVES
    policy = compared(dtd, "root: r\ndefault: allow", None, "root: [r, b]\ndefault: allow")
    assert causes(policy) == ["+1 root: edit b"]


FINAL = "default: allow\ndeny:\n  - all: r[@x='final']\n  - edit: r[@x='final']/a\n  - set: '*'"


@pytest.mark.parametrize(
    ("old", "new", "rules", "expected"),
    [
        ("x CDATA #IMPLIED", "x CDATA #IMPLIED y CDATA #IMPLIED", "allow: [{edit: a}]", []),
        ("x CDATA #FIXED '1'", "x CDATA #FIXED '2'", "default: allow", []),
        ("x (u) 'u'", "y (u|v) 'u'", "default: allow", ["+1 attribute: set y in r"]),
        ("x (u|v) 'u'", "x (u|v|w) 'u'", "default: allow", ["+1 value: set x in r"]),
        ("x (u|v) #REQUIRED", "x (v|u) #IMPLIED", "default: allow", ["+1 omission: set x in r"]),
        ("x (u|v) #IMPLIED", "x NMTOKEN #IMPLIED", "default: allow", ["+1 value: set x in r"]),
        ("x (draft|final) 'final'", "x (draft|final) 'draft'", FINAL, ["+1 default-value: edit a"]),
        ("x (u|final) 'u'", "x (u|final|sent) 'u'", FINAL, ["+1 value: edit a"]),
    ],
)
def test_attributes(old, new, rules, expected):
    dtd = "<!ELEMENT r (a)><!ATTLIST r {}>"
    assert causes(models(dtd.format(old), dtd.format(new), rules)) == expected


def root(content, rest=""):
    return f'<element name="r"><complexType>{content}</complexType></element>{rest}'


def leaf(name, more='minOccurs="0"'):
    return f'<element name="{name}" type="string" {more}/>'


def restricted(base, facets):
    kind = f'<simpleType><restriction base="{base}">{facets}</restriction></simpleType>'
    return f'<element name="r">{kind}</element>'


def listed(*values):
    return "".join(f'<enumeration value="{value}"/>' for value in values)


@pytest.mark.parametrize(
    ("base", "old", "new", "expected"),
    [
        ("token", listed(*"abcd"), listed(*"abcde"), ["+1 text: edit r"]),
        ("token", listed(*"abcd"), listed(*"dcba"), []),
        ("int", '<maxInclusive value="9"/>', '<maxInclusive value="5"/>', ["-1 text: edit r"]),
        ("string", '<maxLength value="9"/>', '<maxLength value="90"/>', ["+1 text: edit r"]),
        (
            "string",
            '<pattern value="a+"/>',
            '<pattern value="aa*"/>',
            ["+1 text?: edit r", "-1 text?: edit r"],
        ),
    ],
)
def test_the_type_of_text(base, old, new, expected):
    policy = compared_xsd(restricted(base, old), "default: allow", restricted(base, new))
    assert causes(policy) == expected


def test_a_tested_attribute_that_becomes_a_number_matches_further_spellings():
    def schema(kind):
        return root(f'<sequence>{leaf("a")}</sequence><attribute name="n" type="{kind}"/>')

    policy = compared_xsd(schema("token"), "allow:\n  - edit: r[@n='7']/a", schema("int"))
    assert causes(policy) == ["+1 normalization: edit a"]


def test_all_and_counts_which_automata_only_approximate():
    def gains(old, new):
        return causes(compared_xsd(root(old), "allow: [{insert: a}]", root(new)))

    assert gains(f"<all>{leaf('a')}{leaf('b')}</all>", f"<all>{leaf('b')}{leaf('a')}</all>") == []
    assert gains(f"<all>{leaf('a')}</all>", f"<all>{leaf('c')}{leaf('a')}</all>") == []
    both = leaf("a") + leaf("b")
    assert gains(f"<sequence>{both}</sequence>", f"<all>{both}</all>") == [
        "+1 list?: insert a in r"
    ]
    counted = "<sequence>" + leaf("a", 'maxOccurs="{}"') + "</sequence>"
    assert gains(counted.format(20), counted.format(30)) == ["+1 list?: insert a in r"]
    assert gains(counted.format(3), counted.format(2)) == ["-1 list: insert a in r"]


def wildcard(namespace="##any"):
    counts = 'minOccurs="0" maxOccurs="unbounded"'
    return f'<sequence><any namespace="{namespace}" processContents="lax" {counts}/></sequence>'


def test_a_name_that_only_one_policy_spells():
    schema = root(wildcard())
    policy = compared_xsd(schema, "default: allow\ndeny: [{edit: r/key}]", None, "default: allow")
    assert causes(policy) == ["+1 deny: edit key"]
    old, new = "allow: [{edit: 'r/k*'}]", "allow: [{edit: ['r/k*', r/key]}]"
    assert compared_xsd(schema, old, None, new)["verdict"] == "same"
    assert compared_xsd(schema, old, None, "allow: [{edit: r/key}]")["verdict"] == "narrower"


def test_a_spelled_stand_in_is_in_doubt_when_further_names_are_spelled():
    old = "default: allow\ndeny: [{edit: r/foreign-element}]"
    new = "default: allow\nallow: [{edit: r/key}]\ndeny: [{edit: r/foreign-element}]"
    policy = compared_xsd(root(wildcard()), old, None, new)
    assert policy["verdict"] == "incomparable"
    assert {(each["cause"], each["doubt"]) for each in policy["examples"]} == {("stand-in", True)}


def test_a_wildcard_that_admits_another_namespace():
    policy = compared_xsd(
        root(wildcard("u")), "allow: [{insert: '*', in: /r}]", root(wildcard("u v"))
    )
    assert causes(policy) == ["+1 wildcard: insert foreign-element in r"]
    open_to = '<anyAttribute namespace="{}" processContents="skip"/>'
    policy = compared_xsd(root(open_to.format("u")), "default: allow", root(open_to.format("u v")))
    assert causes(policy) == ["+1 attribute: set foreign-attribute in r"]


def test_a_declaration_that_goes_leaves_its_name_to_the_wildcard():
    old = root(wildcard(), '<element name="a"><complexType/></element>')
    policy = compared_xsd(old, "allow: [{edit: '/r/*'}]", root(wildcard()))
    assert causes(policy) == ["+1 text: edit a"]


def derived(name):
    extension = f'<extension base="t:base"><sequence>{leaf(name)}</sequence></extension>'
    return f'<complexType name="{name}"><complexContent>{extension}</complexContent></complexType>'


def test_a_new_derived_type():
    old = '<element name="r" type="t:base"/><complexType name="base"/>' + derived("a")
    rules = "allow: [{set: 'xsi:type'}]"
    assert causes(compared_xsd(old, rules, old + derived("b"))) == ["+1 type: set xsi:type in r"]
    assert compared_xsd(old + derived("b"), "default: allow")["verdict"] == "same"


def test_a_key_that_goes_is_a_doubt():
    content = (
        "<complexType><sequence>" + leaf("a", 'maxOccurs="unbounded"') + "</sequence></complexType>"
    )
    key = '<unique name="k"><selector xpath="a"/><field xpath="."/></unique>'
    old, new = (f'<element name="r">{content}{each}</element>' for each in (key, f"<!--{key}-->"))
    assert compared_xsd(old, "allow: [{edit: a}]")["verdict"] == "same"
    policy = compared_xsd(old, "allow: [{edit: a}]", new)
    assert causes(policy) == ["+1 constraint?: edit a"]
