"""Two policies on one schema."""

import pytest

from tests.difference.support import causes, compared
from tests.support import leaves
from xaclint.files import limits

pytestmark = pytest.mark.usefixtures("here")

DTD = """
<!ELEMENT r (front, sec*)>
<!ELEMENT front (title)>
<!ELEMENT sec (title, (p | note)*)>
<!ELEMENT p (#PCDATA | script)*>
<!ATTLIST sec state (draft | final) "draft">
""" + leaves("title", "note", "script")
OPEN = "root: r\ndefault: allow\n"


def rules(old, new):
    return compared(DTD, old, None, new)


def test_a_new_rule_is_blamed_at_its_position():
    policy = rules("allow: [{edit: p}]", "allow:\n  - edit: p\n  - edit: front/title")
    assert (policy["verdict"], policy["gained"], policy["lost"]) == ("wider", 1, 0)
    (example,) = policy["examples"]
    assert (example["operation"], example["at"]) == ("edit title", "/front/title")
    assert (example["location"]["path"], example["location"]["line"]) == ("new/p.xac.yaml", 5)
    assert not example["in_old"]


def test_an_operation_can_be_gained_in_one_place_and_lost_in_another():
    policy = rules("root: r\nallow: [{edit: sec/title}]", "root: r\nallow: [{edit: front/title}]")
    assert policy["verdict"] == "incomparable"
    assert [(each["gained"], each["at"], each["in_old"]) for each in policy["examples"]] == [
        (True, "/r/front/title", False),
        (False, "/r/sec/title", True),
    ]


def test_a_deny_rule_that_narrows():
    policy = rules(
        OPEN + "deny: [{edit: title}]", OPEN + "deny:\n  - edit: sec[@state='draft']/title"
    )
    assert causes(policy) == ["+1 deny: edit title"]


def test_paths_that_the_schema_makes_equal_are_the_same():
    assert (
        rules("root: r\nallow: [{edit: p}]", "root: r\nallow: [{edit: /r/sec/p}]")["verdict"]
        == "same"
    )


def test_a_guard_that_goes_is_a_gain_for_all_that_can_hold_its_match():
    policy = rules(OPEN + "never: [{add: script}]", OPEN)
    # `insert script in p`; `insert p` and `replace note with p` in `sec`; `insert sec in r`.
    assert causes(policy) == ["+4 guard: insert script in p"]
    assert causes(rules(OPEN, OPEN + "never: [{add: script}]")) == ["-4 guard: insert script in p"]


def test_a_guard_that_goes_is_a_gain_for_set():
    allow = "root: r\nallow: [{set: state}]\n"
    policy = rules(allow + "never:\n  - remove: sec[@state='final']", allow)
    assert causes(policy) == ["+1 guard: set state in sec"]
    assert policy["examples"][0]["at"] == "/r/sec[@state='final']"


def test_a_guard_is_not_hidden_behind_another():
    allow = "root: r\nallow: [{insert: sec}]\n"
    policy = rules(allow + "never: [{add: p}, {add: script}]", allow)
    assert causes(policy) == ["+1 guard: insert sec in r"] * 2


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[{add: sec}, {add: sec/title}]", "[{add: sec}]"),
        ("[{remove: sec}, {remove: note}]", "[{remove: sec/title}, {remove: sec/note}]"),
        ("[{add: title, except: front/title}]", "[{add: title}]"),
        ("[{add: script}]", "[{add: script, under: sec}]"),
    ],
)
def test_a_guard_that_another_or_the_schema_makes_needless(old, new):
    assert rules(f"{OPEN}never: {old}", f"{OPEN}never: {new}")["verdict"] == "same"


def test_a_grant_that_guards_block_is_no_gain():
    never = "root: r\nnever: [{add: title}]\n"
    policy = rules(never + "allow: [{edit: p}]", never + "allow: [{edit: p}, {insert: sec}]")
    assert policy["verdict"] == "same"


def test_past_a_limit_everything_is_in_doubt(monkeypatch):
    monkeypatch.setattr(limits, "PLACED_TYPES", 3)
    policy = rules("allow: [{edit: p}]", "allow: [{edit: [p]}]")
    assert causes(policy) == ["+1 limit?: edit p", "-1 limit?: edit p"]


def test_creating_a_file_is_gained_only_by_spelling_it():
    creating = OPEN + "allow: [{insert: r, in: /}]\n"
    policy = rules(OPEN, creating)
    assert causes(policy) == ["+1 allow: insert r in /"]
    assert policy["examples"][0]["at"] == "/"
    assert causes(rules(creating, OPEN)) == ["-1 allow: insert r in /"]
    assert causes(rules(creating + "never: [{add: /r/front}]", creating)) == [
        "+1 guard: insert r in /"
    ]
