import pytest

from tests.policy.support import HEAD, read, sound

IGNORE = "# xaclint: ignore[code] why"


@pytest.mark.parametrize(
    ("body", "targets"),
    [
        ("allow:\n- edit: a  @\n- edit: b", ["edit: a"]),
        ("allow:\n- edit: a\n@\n# more\n- edit: b", ["edit: b"]),
        ("allow:\n- @\n  edit: b", ["edit: b"]),
        ("allow:\n@\n-\n  edit: b", ["edit: b"]),
        ("allow:\n- set: a\n  in: b  # note @", ["set: a\n  in: b"]),
        ("allow:\n- set: a\n  @\n  in: b", ["set: a\n  @\n  in: b"]),
        ("deny:\n- edit: a\n  reason: | @\n    b", ["edit: a\n  reason: | @\n    b"]),
        ("allow: [edit: a, edit: b]  @", ["edit: a", "edit: b"]),
        ("default: deny  @", ["deny"]),
        ("@\ndefault: deny", ["deny"]),
        ("allow:\n@\n\n- edit: a", [None]),
        ("allow:  @\n- edit: a", [None]),
        ("allow:\n- edit: a\n@", [None]),
        ("allow:\n# - edit: b  @\n- edit: a", []),
        ("deny:\n- {edit: a, reason: ' @'}", []),
        ("deny:\n- edit: a\n  reason: |\n    @\n", []),
    ],
)
def test_what_an_ignore_is_on(body, targets):
    ignores = sound(body.replace("@", IGNORE)).ignores
    assert [each.target and each.target.text.replace(IGNORE, "@") for each in ignores] == targets


def test_each_code_has_its_own_place():
    ignores = sound("default: deny  #xaclint:ignore[one, two-b]").ignores
    assert [(each.code, each.span.text) for each in ignores] == [("one", "one"), ("two-b", "two-b")]


@pytest.mark.parametrize(
    "words", [": ignore", ": ignore[]", ": ignore[a b]", ": ignore [a]", ": ignore[a", " ignore[a]"]
)
def test_a_malformed_ignore_is_an_error(words):
    policy, (fault,) = read(f"{HEAD}default: deny  # xaclint{words}")
    assert (policy.ignores, fault.span.text) == ((), f"# xaclint{words}")


def test_codes_times_rules_is_bounded():
    _, (fault,) = read(f"{HEAD}allow: [{'edit: a, ' * 300}]  # xaclint: ignore[{'a, ' * 300}a]")
    assert fault.code == "limit-exceeded"
