"""Which steps a change is read as, under a DTD."""

import pytest

from tests.change.support import dtd_role
from tests.support import leaves

LIST = "<!ELEMENT r (a*)>" + leaves("a")
MIXED = "<!ELEMENT r (#PCDATA | a | b)*>" + leaves("a", "b")
STATES = """
    <!ELEMENT r (t*)><!ELEMENT t (#PCDATA | g)*><!ELEMENT g (#PCDATA)>
    <!ATTLIST t state (new | draft | final) "new" note CDATA #IMPLIED>
"""


def items(*texts):
    return "<r>" + "".join(f"<a>{text}</a>" for text in texts) + "</r>"


def children(names):
    return "<r>" + "".join(f"<{name}/>" for name in names) + "</r>"


def allowing(*rules):
    return "root: r\nallow:\n" + "".join(f"  - {{{rule}}}\n" for rule in rules)


def test_unset_is_not_permitted(here):
    role = dtd_role(LIST, allowing("insert: a"))
    assert role.steps(items(1), items(1, 2)) == ["insert a in r"]
    assert role.refusals(items(1), items(2)) == ["edit a"]
    assert role.refusals(items(1, 2), items(2)) == ["delete a in r"]


def test_a_reading_that_is_permitted_wins_over_the_obvious_one(here):
    assert dtd_role(LIST, allowing("edit: a")).steps(items(1, 2, 3), items(2, 3, 4)) == 3 * [
        "edit a"
    ]
    rebuilder = dtd_role(LIST, allowing("insert: a", "delete: a"))
    assert rebuilder.steps(items(1), items(2)) == ["delete a in r", "insert a in r"]


def test_a_refusal_names_the_small_changes_and_not_their_ancestor(here):
    role = dtd_role("<!ELEMENT r (s*)><!ELEMENT s (a*)>" + leaves("a"), allowing("insert: s"))
    old, new = (f"<r><s><a>{n}</a><a>{n}0</a><a>{n}00</a></s></r>" for n in (1, 2))
    assert role.refusals(old, new) == 3 * ["edit a"]


def test_siblings_cannot_be_reordered_without_steps(here):
    role = dtd_role(MIXED, allowing("edit: '*'"))
    assert not role.permits(children("ab"), children("ba"))


def test_a_chain_of_replaces_needs_each_link(here):
    dtd = "<!ELEMENT r (a | b | c)>" + leaves(*"abc")
    role = dtd_role(dtd, allowing("replace: a, with: b", "replace: b, with: c"))
    chain = ["replace a with b in r", "replace b with c in r"]
    assert role.steps(children("a"), children("c")) == chain
    assert role.refusals(children("c"), children("a")) == ["replace c with a in r"]


@pytest.mark.parametrize(
    ("model", "old", "new", "permitted"),
    [
        ("(a, b)?", "", "ab", False),
        ("(a, b?)?", "", "ab", True),
        ("(a?, b)?", "", "ab", True),
        ("(a, (b, c?)?)?", "abc", "", True),
        ("(a | b)", "a", "b", False),
        ("((a, b?) | b)", "a", "b", True),
        ("((b, a?) | a)", "a", "b", True),
        ("((a, c?) | (c, b?) | b)", "a", "b", True),
    ],
)
def test_the_list_is_valid_after_each_step(here, model, old, new, permitted):
    dtd = f"<!ELEMENT r (({model}), e?)>" + leaves(*"abce")
    role = dtd_role(dtd, allowing("insert: '*'", "delete: '*'"))
    assert role.permits(children(old), children(new)) is permitted


def test_a_detour_is_found_in_the_middle_of_a_long_list(here):
    dtd = "<!ELEMENT r (e*, ((a, c?) | (c, b?) | b), e*)>" + leaves(*"abce")
    role = dtd_role(dtd, allowing("insert: [b, c]", "delete: [a, c]"))
    steps = role.steps(children(50 * "e" + "a" + 50 * "e"), children(50 * "e" + "b" + 50 * "e"))
    assert steps == ["insert c in r", "delete a in r", "insert b in r", "delete c in r"]


def test_white_space_in_text_is_an_edit(here):
    role = dtd_role(MIXED, allowing("insert: b"))
    assert role.refusals("<r><a/> <a/></r>", "<r><a/><a/></r>") == ["edit r"]
    assert role.refusals("<r><a>x</a></r>", "<r><a>x </a></r>") == ["edit a"]
    assert role.steps("<r>one two</r>", "<r>one <b>!</b>two</r>") == ["insert b in r"]


def test_moving_a_child_in_the_text_is_an_edit(here):
    old, new = "<r>is <a>not</a>true</r>", "<r>is true<a>not</a></r>"
    assert dtd_role(MIXED, allowing("edit: a")).refusals(old, new) == ["edit r"]
    assert dtd_role(MIXED, allowing("edit: r")).steps(old, new) == ["edit r"]
    assert dtd_role(MIXED, allowing("insert: a", "delete: a")).permits(old, new)
    replacer = dtd_role(MIXED, allowing("replace: a, with: b"))
    assert replacer.permits(old, "<r>is <b/>true</r>")
    assert replacer.refusals(old, "<r>is true<b/></r>") == ["edit r"]


def test_a_step_is_judged_where_it_is_made(here):
    role = dtd_role(STATES, allowing("edit: \"t[@state='new']\""))
    assert role.permits("<r><t>a</t></r>", "<r><t>b</t></r>")
    final = '<r><t state=" final ">{}</t></r>'
    assert role.refusals(final.format("a"), final.format("b")) == ["edit t"]


def test_steps_may_come_before_a_set_that_cannot_be_undone(here):
    role = dtd_role(STATES, allowing("all: '*', under: \"t[@state!='final']\""))
    draft, final = "<r><t>a<g>b</g></t></r>", '<r><t state="final" note="n">c<g>d</g></t></r>'
    assert sorted(role.steps(draft, final)) == [
        "edit g",
        "edit t",
        "set note in t",
        "set state in t",
    ]
    assert "set state in t" in role.refusals(final, draft)


def test_an_attribute_can_be_set_and_set_back(here):
    edit = "edit: g, under: \"t[@state='draft']\""
    old, new = "<r><t><g>a</g></t></r>", "<r><t><g>b</g></t></r>"
    assert dtd_role(STATES, allowing(edit, "set: state")).permits(old, new)
    one_way = "set: state, in: \"t[@state='new']\""
    assert dtd_role(STATES, allowing(edit, one_way)).refusals(old, new) == ["edit g"]


def test_two_children_cannot_each_take_another_way(here):
    dtd = "<!ELEMENT r (a, b)><!ATTLIST r x CDATA #IMPLIED y CDATA #IMPLIED>" + leaves(*"ab")
    rules = allowing(
        'set: x, in: "r[not(@x)]"',
        'set: y, in: "r[not(@y)]"',
        'edit: "r[@x][not(@y)]/a"',
        'edit: "r[@y][not(@x)]/b"',
    )
    role = dtd_role(dtd, rules)
    new = '<r x="" y=""><a>{}</a><b>{}</b></r>'
    assert role.permits(children("ab"), new.format(1, ""))
    assert role.permits(children("ab"), new.format("", 1))
    assert not role.permits(children("ab"), new.format(1, 1))


def test_guards_look_inside(here):
    guards = "never:\n  - add: g\n  - remove: \"t[@state='final']\"\n"
    role = dtd_role(STATES, "root: r\ndefault: allow\n" + guards)
    final = '<r><t state="final"/></r>'
    assert role.permits("<r/>", final)
    assert role.refusals("<r/>", "<r><t><g/></t></r>") == ["insert t in r"]
    assert role.refusals(final, "<r/>") == ["delete t in r"]
    assert role.refusals(final, "<r><t/></r>") == ["set state in t"]


def test_a_guarded_child_is_no_stepping_stone(here):
    dtd = "<!ELEMENT r (a | b | c)><!ELEMENT b (g)>" + leaves(*"acg")
    rules = allowing("replace: a, with: b", "replace: b, with: c")
    assert dtd_role(dtd, rules).permits(children("a"), children("c"))
    assert not dtd_role(dtd, rules + "never: [{remove: g}]").permits(children("a"), children("c"))


def test_a_whole_document_is_held_to_the_guards_and_the_schema(here):
    role = dtd_role(STATES, "root: r\ndefault: allow\nnever: [{add: g}, {remove: g}]")
    guarded = "<r><t><g/></t></r>"
    assert role.steps(None, "<r><t/></r>") == ["insert r in /"]
    assert role.steps("<r><t/></r>", None) == ["delete r in /"]
    assert role.refusals(None, guarded) == ["insert r in /"]
    assert role.refusals(guarded, None) == ["delete r in /"]
    assert not role.permits(None, "<r><z/></r>")
    assert not role.permits(None, "<t/>")
    assert not role.permits(None, '<!DOCTYPE r [<!ENTITY % m SYSTEM "m.ent">%m;]><r/>')


@pytest.mark.parametrize("values", [range(3000), [n * n % 5 for n in range(3000)]])
def test_scattered_changes_in_a_long_list_are_read_as_such(here, values):
    old, new = list(values), list(values)
    for position in range(2900, 0, -100):
        new.insert(position, "new")
    role = dtd_role(LIST, allowing("insert: a"))
    assert role.steps(items(*old), items(*new)) == 29 * ["insert a in r"]
    del new[1550]
    assert role.refusals(items(*old), items(*new)) == ["delete a in r"]


def test_a_long_list_can_be_reversed_by_edits(here):
    old, new = items(*range(2000)), items(*reversed(range(2000)))
    assert dtd_role(LIST, allowing("edit: a")).steps(old, new) == 2000 * ["edit a"]
    assert not dtd_role(LIST, allowing("insert: a")).permits(old, new)


def test_children_that_all_change_are_matched_by_their_first_child(here):
    dtd = "<!ELEMENT r (u*)><!ELEMENT u (a, b)>" + leaves(*"ab")

    def units(numbers, text):
        return "<r>" + "".join(f"<u><a>{n}</a><b>{text}</b></u>" for n in numbers) + "</r>"

    role = dtd_role(dtd, allowing("edit: b"))
    assert role.refusals(units(range(500), "x"), units(range(1, 500), "y")) == ["delete u in r"]


def test_a_refusal_among_many_inserts_is_a_proof(here):
    old = list(range(3000))
    new = [each for n in old for each in ([n, "new"] if n % 50 == 0 else [n]) if each != 2990]
    judgement = dtd_role(LIST, allowing("insert: a")).judge(items(*old), items(*new))
    assert not judgement.permitted
    assert judgement.is_exhaustive


def test_a_search_that_is_given_up_says_so_and_refuses(here):
    dtd = "<!ELEMENT r (x, ((a, c?) | (c, b?) | b))*>" + leaves(*"abcx")
    role = dtd_role(dtd, allowing("insert: [b, c]", "delete: [a, c]"))
    assert role.permits(children(2 * "xa"), children(2 * "xb"))
    judgement = role.judge(children(20 * "xa"), children(20 * "xb"))
    assert not judgement.permitted
    assert not judgement.is_exhaustive
