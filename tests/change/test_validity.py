"""Documents that become invalid, and documents that were so already."""

import pytest

from tests.change.support import dtd_role
from tests.support import leaves

DTD = """
    <!ELEMENT r (h, s*)><!ELEMENT s (h, a*)>
    <!ATTLIST s id ID #IMPLIED to IDREF #IMPLIED kind (x | y) #IMPLIED>
""" + leaves("h", "a")
ANYTHING = "root: r\ndefault: allow"


def holding(content):
    return f"<r><h/>{content}</r>"


@pytest.mark.parametrize(
    "new", ["<s/>", "<z/>", "text", '<s z=""><h/></s>', '<s to="gone"><h/></s>', "<a/>"]
)
def test_a_valid_document_stays_valid(here, new):
    (fault,) = dtd_role(DTD, ANYTHING).faults(holding(""), holding(new))
    assert fault.startswith("denied-change the document was valid, and no longer is")


def test_an_invalid_list_is_judged_by_the_rules_alone_with_one_warning(here):
    role = dtd_role(DTD, "root: r\nallow: [{insert: a}, {edit: h}]")
    old, new = holding("<s><a/></s><s/>"), holding("<s><a/><a/></s><s><a/></s>")
    assert role.steps(old, new) == 2 * ["insert a in s"]
    (warning,) = role.faults(old, new)
    assert warning.startswith("already-invalid")
    assert role.refusals(old, holding("<s/><s/>")) == ["delete a in s"]


def test_a_step_that_mends_a_document_needs_a_rule_too(here):
    old, new = holding('<s z=""><z/></s>'), holding("<s><h/></s>")
    assert dtd_role(DTD, ANYTHING).permits(old, new)
    assert not dtd_role(
        DTD, "root: r\nallow: [{all: r}]\ndeny: [{all: s}]\nnever: [{add: s}]"
    ).permits(old, new)
    assert dtd_role(DTD, "root: r\nallow: [{all: s}]").permits(old, new)


@pytest.mark.parametrize(
    "new",
    [
        "<s><z/></s><s><h/></s>",
        "<s><s><h/></s></s><s><h/></s>",
        "<s>text</s><s><h/></s>",
        '<s z=""/><s><h/></s>',
        '<s kind="z"/><s><h/></s>',
        '<s to="gone"/><s><h/></s>',
        "<s/><s><h/><h/></s>",
        "<s/><s><h/></s><s><a/></s>",
        "<s/><s><h/></s><s><h><a/></h></s>",
    ],
)
def test_an_invalid_document_gains_no_new_fault(here, new):
    assert not dtd_role(DTD, ANYTHING).permits(holding("<s/><s><h/></s>"), holding(new))


def test_paths_and_guards_hold_where_no_valid_document_goes(here):
    rules = ANYTHING + "\ndeny: [{set: kind}, {edit: a, under: \"s[@kind='x']\"}]\n"
    role = dtd_role(DTD, rules + "never: [{remove: a}]")
    stray = holding('<s kind="{}"><z><s><a>{}</a></s></z></s>')
    assert role.steps(stray.format("y", 1), stray.format("y", 2)) == ["edit a"]
    assert role.refusals(stray.format("x", 1), stray.format("x", 2)) == ["edit a"]
    assert not role.permits(holding("<z><a/></z>"), holding(""))


def test_a_set_outside_the_model_cannot_lift_a_guard_below(here):
    dtd = DTD + '<!ATTLIST s lock CDATA #FIXED "on">'
    role = dtd_role(dtd, f"{ANYTHING}\nnever: [{{add: \"s[@lock='on']/a\"}}]")
    assert not role.permits(holding('<s lock="off"><h/><a/></s>'), holding("<s><h/><a/></s>"))
