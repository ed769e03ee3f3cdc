from tests.patch.support import HEAD, operations, permissions_of, policy
from xaclint.patch.extend import make_total

TITLE = operations("edit title")


def total(text, *additions):
    return make_total(permissions_of(text), additions, {}).text


def test_additions_follow_the_rules_under_their_comments():
    rules = "allow:\n  - {edit: talk}  # mine\n"
    deny = "deny:\n  - {edit: abstract}\n"
    added = "  # first\n  - {edit: title}\n  # second\n  - {edit: link}\n"
    second = operations("edit link", "edit title")
    text = total(HEAD + rules + deny, ("first", TITLE), ("second", second), ("again", TITLE))
    assert text == HEAD + "default: deny\n" + rules + added + deny


def test_a_default_is_added_only_once():
    assert total(HEAD) == total(HEAD + "default: deny\n") == HEAD + "default: deny\n"


def test_a_flow_list_takes_comments():
    assert total(policy("allow: [{edit: talk}]\n"), ("why", TITLE)) == policy("""
        default: deny
        allow: [{edit: talk},
          # why
          {edit: title}]
    """)


def test_a_comment_stays_a_comment():
    comment = "xaclint: ignore[chain-bypass]\ndeny: [{all: x}]\u2028\x00\r" + "word " * 60
    text = total(HEAD, (comment, TITLE))
    after = permissions_of(text)
    assert (after.allowed, after.policy.deny, after.policy.ignores) == (TITLE, (), ())
    assert text.count("word") == 60
    assert max(map(len, text.splitlines())) <= 100
