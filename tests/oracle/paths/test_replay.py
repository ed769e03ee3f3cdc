import pytest

from tests.oracle.dtd import Attribute, Element, any_of
from tests.oracle.paths.policy import read_policy
from tests.oracle.paths.replay import replay
from tests.oracle.paths.schema import Schema
from tests.oracle.test_replay import attack

TYPES = {
    "r": Element("children", any_of("a")),
    "a": Element("mixed", any_of("b"), (Attribute("x", "(u|v)", "", "u"),)),
    "b": Element("EMPTY"),
}
LOCKED = """
allow: [{all: "*"}]
deny: [{edit: "a[@x='u']"}]
"""
OLD, NEW = "<r><a x='v'/><a>old<b/></a></r>", "<r><a x='v'/><a x='u'>new<b/></a></r>"
RELABEL = attack(
    "edit a",
    OLD,
    NEW,
    ("set x in a", "<r><a x='v'/><a x='v'>old<b/></a></r>"),
    ("edit a", "<r><a x='v'/><a x='v'>new<b/></a></r>"),
    ("set x in a", "<r>\n <a x='v'/>\n <a>new<b/></a>\n</r>"),
)
REBUILD = attack("edit a", OLD, NEW, ("delete a in r", "<r><a x='v'/></r>"), ("insert a in r", NEW))


@pytest.fixture(params=["dtd", "xsd"])
def schema(request):
    return Schema(TYPES, ("r",), request.param)


@pytest.mark.parametrize(
    ("right", "never"),
    [(RELABEL, "{add: b}, {remove: a}"), (REBUILD, """{remove: "a[@x='v']"}, {add: r}""")],
)
def test_accepts_a_real_attack(schema, right, never):
    replay(right, schema, read_policy(f"{LOCKED}never: [{never}]"), "deny")


@pytest.mark.parametrize(
    ("wrong", "never", "reason"),
    [
        (attack("edit a", OLD, NEW, ("edit a", NEW)), "", "step 1, `edit a`, is deny there"),
        (RELABEL | {"steps": RELABEL["steps"][:2]}, "", "do not end at"),
        (RELABEL | {"steps": RELABEL["steps"][1:]}, "", "step 1 is not one"),
        (attack("edit a", OLD, NEW, ("delete a in r", "<r><b/></r>")), "", "invalid"),
        (attack("edit a", "<a/>", "<a>new</a>"), "", "invalid"),
        (RELABEL, """{add: "a[@x='v']"}""", "step 1, .* is stopped"),
        (RELABEL, """{remove: "a[@x='v']"}""", "step 3, .* is stopped"),
        (RELABEL, """{add: "a[@x='u']/b"}""", "step 3, .* is stopped"),
        (REBUILD, "{remove: b}", "step 1, .* is stopped"),
        (REBUILD, "{add: /r/a/b}", "step 2, .* is stopped"),
    ],
)
def test_refuses_a_wrong_attack(schema, wrong, never, reason):
    with pytest.raises(AssertionError, match=reason):
        replay(wrong, schema, read_policy(f"{LOCKED}never: [{never}]"), "deny")


def test_refuses_an_attack_on_a_step_of_another_status(schema):
    with pytest.raises(AssertionError, match="`edit a` is deny there, not allow"):
        replay(RELABEL, schema, read_policy(LOCKED), "allow")
