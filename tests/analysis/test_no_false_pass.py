"""Leaks that one wrong line in the decision procedure would turn into a pass."""

import pytest

from tests.support import case, diagnostics, leaves, run, verdicts, write

# In `(a?, b+, c?)` these steps delete an `a`, though no one hole admits them all.
RELAY = "(a?, b+, c?)"
RELAY_STEPS = "a>b b>c c>"
# The steps `a>b b>c c>a` lead round these six lists, though each hole admits only two children.
UNEQUAL_PAIR = "((a, (b | c)) | (b, (a | c)) | (c, (a | b)))"

RETYPING_POLICY = """
    xaclint: 1
    schema: s.xsd
    root: r
    allow:
      - {{set: xsi:type}}
      - {{replace: a, with: b}}
      - {{replace: b, with: c}}
      {more}
    deny: [{denied}]
"""


def assert_no_pass(operation):
    assert run("check").code == 1
    assert verdicts("p.xac.yaml")[operation] in [("deny", "yes"), ("deny", "maybe")]


def rule_for(step):
    """`a>b` replaces `a` with `b`, `a>` deletes it and `>a` inserts it."""
    source, target = step.split(">")
    if not source:
        return f"{{insert: {target}}}"
    if not target:
        return f"{{delete: {source}}}"
    return f"{{replace: {source}, with: {target}}}"


def allowing(steps):
    return f"allow: [{', '.join(map(rule_for, steps.split()))}]\n"


def write_case(model, steps, rules=""):
    dtd = f"<!ELEMENT r {model}>" + leaves(*"abcdewxyz")
    return case(dtd, "root: r\n" + allowing(steps) + rules)


def assert_delete_is_no_pass(model, steps, child):
    write_case(model, steps, f"deny: [{{delete: {child}}}]")
    assert_no_pass(f"delete {child} in r")


def assert_edit_is_no_pass(model, steps, child):
    write_case(model, steps, f"deny: [{{edit: {child}}}]")
    assert_no_pass(f"edit {child}")


def test_a_route_whose_lists_differ_in_shape_at_each_step(here):
    # Deleting `c` from (c, a) leaves (a), which can then become (c).
    case(
        "<!ELEMENT r ((c, (b | a)?) | a)>" + leaves("a", "b", "c"),
        """
        allow: [{replace: a, with: c}, {replace: b, with: a}, {delete: c}]
        deny: [{delete: a}]
        """,
    )
    assert_no_pass("delete a in r")


def test_a_route_beside_one_of_two_children_that_no_step_touches(here):
    # `x` and `y` can stand in for each other, but a valid list needs one of them.
    case(
        "<!ELEMENT r ((x, a?, b+, c?) | (y, a?, b+, c?))>" + leaves("a", "b", "c", "x", "y"),
        """
        allow: [{replace: a, with: b}, {replace: b, with: c}, {delete: c}]
        deny: [{delete: a}]
        """,
    )
    assert_no_pass("delete a in r")


@pytest.mark.parametrize("child", "ac")
@pytest.mark.parametrize("model", ["(a*, b, c*, d)", "((a | b), (c | d))"])
def test_each_slot_counts_when_every_step_is_allowed(here, model, child):
    case(f"<!ELEMENT r {model}>" + leaves(*"abcd"), f"default: allow\ndeny: [{{edit: {child}}}]")
    assert_no_pass(f"edit {child}")


def test_a_chain_beside_a_slot_that_shares_its_first_step(here):
    write_case("((a | b | c), x, (a | b | d | e))", "a>b b>c", "deny: [{replace: a, with: c}]")
    assert_no_pass("replace a with c in r")


def test_a_chain_beside_a_wider_slot_that_shares_its_first_step(here):
    write_case("((a | b | c | e), x, (a | b | d))", "a>b b>c", "deny: [{replace: a, with: c}]")
    assert_no_pass("replace a with c in r")


@pytest.mark.parametrize(
    ("model", "steps"),
    [("(a | b | c)", "a>b b>a"), ("(a | b | c)?", "a>b b>a >c c>"), (UNEQUAL_PAIR, "a>b b>c c>a")],
    ids=["in a slot", "beside a reinsert", "across slots"],
)
def test_a_cycle_of_replaces(here, model, steps):
    assert_edit_is_no_pass(model, steps, "a")


@pytest.mark.parametrize(
    ("model", "steps", "code"),
    [
        (RELAY, RELAY_STEPS + " >a", "reinsert-bypass"),
        (UNEQUAL_PAIR, "a>b b>c c>a", "cycle-bypass"),
    ],
)
def test_a_cycle_across_slots_has_the_code_that_comments_and_settings_expect(
    here, model, steps, code
):
    write_case(model, steps, "deny: [{edit: b}]")
    assert [each["code"] for each in diagnostics()] == [code]


def test_a_slot_that_only_a_wider_ending_shows(here):
    write_case("((b?, b+, x*) | (c*, b?, b+, d+))", "b> >d b>c d>b", rules="deny: [{insert: c}]")
    assert_no_pass("insert c in r")


def test_children_that_differ_only_in_what_may_replace_them(here):
    assert_delete_is_no_pass("((a | e)?, b+, c?)", "e>b b>c c>", "e")


def test_children_that_differ_only_in_what_they_may_replace(here):
    write_case("(c?, (d | x)+, b?)", "b> >c c>x", "deny: [{replace: b, with: x}]")
    assert_no_pass("replace b with x in r")


@pytest.mark.parametrize(
    "model",
    [
        f"((x, z, {RELAY}) | (y, z, z))",
        f"((x, (w+ | (z, {RELAY}))) | (y, (w+ | (z, z))))",
        f"({'x, ' * 120}{RELAY})",
    ],
    ids=["rival differs later", "rival differs on one branch", "very many states"],
)
def test_a_route_that_needs_a_child_that_no_step_touches(here, model):
    assert_delete_is_no_pass(model, RELAY_STEPS, "a")


def test_a_route_among_others_that_start_from_lists_of_another_shape(here):
    assert_delete_is_no_pass("((y?, (b | d)*, (a | e | y)) | ((b | x), (a | e)?))", "b> a>b", "a")


def test_a_route_among_others_that_end_in_lists_of_another_shape(here):
    model = "((y?, c?, c?) | ((a | d)+, x?, (a | b)?, c) | d*)"
    write_case(model, "x> >c a>d d>x y>a", "deny: [{replace: d, with: c}]")
    assert_no_pass("replace d with c in r")


def behind_short_lists(model):
    """Adds thousands of shorter lists, on which no single step is valid."""
    return f"(((a, a) | (b, b) | (c, c))* | ({'x, ' * 16}{model}))"


def test_a_chain_on_lists_too_long_to_be_searched(here):
    write_case(behind_short_lists(RELAY), RELAY_STEPS, "deny: [{delete: a}]")
    assert run("check").code == 1


def test_a_cycle_on_lists_too_long_to_be_searched(here):
    write_case(behind_short_lists(UNEQUAL_PAIR), "a>b b>c c>a", "deny: [{edit: a}]")
    assert run("check").code == 1


def test_an_operation_that_is_only_unset_still_gets_its_verdict(here):
    policy = write_case(RELAY, RELAY_STEPS + " >a")
    assert verdicts(policy)["edit b"] == ("unset", "yes")


def write_three_types(content):
    """`xsi:type` gives `r` the `content` around `(a | b)`, `(b | c)` or `(a | c)`."""
    parts = ['<xs:element name="r" type="Base"/><xs:complexType name="Base" abstract="true"/>']
    for pair in ("ab", "bc", "ac"):
        options = "".join(f'<xs:element name="{name}" type="xs:int"/>' for name in pair)
        model = content.format(f"<xs:choice>{options}</xs:choice>")
        parts.append(
            f'<xs:complexType name="{pair}"><xs:complexContent>'
            f'<xs:extension base="Base">{model}</xs:extension>'
            "</xs:complexContent></xs:complexType>"
        )
    body = "".join(parts)
    write("s.xsd", f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{body}</xs:schema>')


def test_a_child_that_is_rebuilt_through_three_types(here):
    write_three_types("{}")
    policy = RETYPING_POLICY.format(more="- {replace: c, with: a}", denied="{edit: a}")
    write("p.xac.yaml", policy)
    assert_no_pass("edit a")


def test_a_route_through_the_types_that_a_child_takes_from_its_parent(here):
    child = '<xs:element name="k"><xs:complexType>{}</xs:complexType></xs:element>'
    write_three_types(f"<xs:sequence>{child}</xs:sequence>")
    write("p.xac.yaml", RETYPING_POLICY.format(more="", denied="{replace: a, with: c}"))
    assert_no_pass("replace a with c in k")


in_either_order = pytest.mark.parametrize("order", [list, reversed])


def choice(names):
    options = "".join(f'<xs:element name="{name}" type="xs:int"/>' for name in names)
    return f"<xs:choice>{options}</xs:choice>"


def retypable(name, *models):
    """An element to which `xsi:type` gives any of these content models."""
    parts = [f'<xs:element name="{name}" type="{name}"/>']
    parts.append(f'<xs:complexType name="{name}" abstract="true"/>')
    for number, model in enumerate(models):
        parts.append(
            f'<xs:complexType name="{name}{number}"><xs:complexContent>'
            f'<xs:extension base="{name}">{model}</xs:extension>'
            "</xs:complexContent></xs:complexType>"
        )
    return "".join(parts)


def holding_k(type_name):
    return f'<xs:sequence><xs:element name="k" type="{type_name}"/></xs:sequence>'


def assert_two_types_leak(parent, *declarations):
    """`a` becomes `b` under `(a | b | d)`, and then `c` and `d` under `(b | c | d)`."""
    body = "".join(declarations)
    write("s.xsd", f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{body}</xs:schema>')
    write(
        "p.xac.yaml",
        f"""
        xaclint: 1
        schema: s.xsd
        allow:
          - {{set: xsi:type}}
          - {{replace: a, with: b}}
          - {{replace: b, with: c}}
          - {{replace: c, with: d}}
        deny: [{{replace: a, with: d, in: {parent}}}]
        """,
    )
    assert_no_pass(f"replace a with d in {parent}")


@in_either_order
def test_a_route_through_two_types_beside_an_element_that_takes_no_steps(here, order):
    leaking = retypable("r", choice("abd"), choice("bcd"))
    idle = retypable("s", choice("wx"), choice("yz"))
    assert_two_types_leak("r", *order([leaking, idle]))


@pytest.mark.parametrize("shared", ["abd", "bcd"])
@in_either_order
def test_a_route_through_two_types_of_a_child_that_another_parent_shares(here, order, shared):
    types = [
        f'<xs:complexType name="{n}">{choice(n)}</xs:complexType>' for n in ("abd", "bcd", "yz")
    ]
    leaking = retypable("r", holding_k("abd"), holding_k("bcd"))
    sharing = retypable("s", holding_k(shared), holding_k("yz"))
    assert_two_types_leak("k", *types, *order([leaking, sharing]))


@in_either_order
def test_a_route_beside_two_parents_that_retype_the_same_child(here, order):
    types = [f'<xs:complexType name="{n}">{choice(n)}</xs:complexType>' for n in ("wx", "yz")]
    first = retypable("s", holding_k("wx"), holding_k("yz"))
    second = retypable("t", holding_k("wx"), holding_k("yz"))
    leaking = retypable("r", choice("abd"), choice("bcd"))
    assert_two_types_leak("r", *types, *order([first, second, leaking]))
