"""Leaks that one wrong line in the decision procedure would turn into a pass."""

from tests.support import case, leaves, run, verdicts, write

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
