"""A rule stands for exactly its operations: one too many or too few can hide a leak."""

import pytest

from tests.support import case, leaves, run, verdicts

NAMES = ["ab", "abb", "abc", "abcb", "abcbc", "acb", "ac", "bc", "xabc"]


def denied(policy):
    return {operation for operation, (mark, _) in verdicts(policy).items() if mark == "deny"}


@pytest.mark.parametrize(
    ("glob", "names"),
    [
        ("*b*", "ab abb abc abcb abcbc acb bc xabc"),
        ("a*b*b", "abb abcb"),
        ("ab*b*", "abb abcb abcbc"),
        ("*b*b*", "abb abcb abcbc"),
        ("*b*c*b*", "abcb abcbc"),
        ("*c*b*", "abcb abcbc acb"),
    ],
)
def test_the_pieces_of_a_glob_match_in_order_and_without_overlap(here, glob, names):
    dtd = f"<!ELEMENT r ({', '.join(NAMES)})>" + leaves(*NAMES)
    policy = case(dtd, f'deny: [{{edit: "{glob}"}}]')
    assert denied(policy) == {f"edit {name}" for name in names.split()}


def test_a_replace_with_no_replacement_named(here):
    dtd = "<!ELEMENT r (p*)><!ELEMENT p (a | b | c)>" + leaves(*"abc")
    policy = case(dtd, "allow: [{insert: p}, {delete: p}]\ndeny: [{replace: a}]")
    assert denied(policy) == {"replace a with b in p", "replace a with c in p"}
    assert run("check").code == 1


def test_a_set_with_no_element_named(here):
    dtd = "<!ELEMENT r (p*)><!ATTLIST p fee CDATA #IMPLIED>" + leaves("p")
    policy = case(dtd, "allow: [{insert: p}, {delete: p}]\ndeny: [{set: fee}]")
    assert denied(policy) == {"set fee in p"}
    assert run("check").code == 1
