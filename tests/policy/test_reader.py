import pytest
import yaml

from tests.policy.support import HEAD, read, sound, texts
from xaclint.files import limits


@pytest.fixture(autouse=True, params=["CBaseLoader", "BaseLoader"])
def either_parser(request, monkeypatch):
    monkeypatch.setattr(
        "xaclint.policy.tree._LOADER", getattr(yaml, request.param, yaml.BaseLoader)
    )


WHOLE = """\
root: [a, b]  # é😀
catalog: my catalog.xml
default: deny
allow:
  - {replace: on, with: [no, null], in: "m:*", keep: true}
  - all: été
    except:
      - {set: xml:lang}
    # not part of the rule

deny:
  - edit: score
    reason: >
      Only
      reviewers.

"""


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("start", ["", "\ufeff", "---\n", "%YAML 1.2\n---\n"])
def test_every_field_and_its_place(start, newline):
    policy, errors = read((start + HEAD + WHOLE).replace("\n", newline))
    assert errors == []
    assert texts([policy.schema, *policy.catalogs]) == ["s.dtd", "my catalog.xml"]
    assert [name.span.text for name in (*policy.roots, policy.default)] == ["a", "b", "deny"]
    swap, everything = policy.allow
    assert texts(swap.names + swap.replacements + swap.parents) == ["on", "no", "null", "m:*"]
    assert (swap.verb, swap.keep, everything.keep) == ("replace", True, False)
    assert swap.parents[0].span.text == '"m:*"'
    assert everything.span.text.split() == ["all:", "été", "except:", "-", "{set:", "xml:lang}"]
    assert texts(everything.exceptions[0].names) == ["xml:lang"]
    assert policy.deny[0].reason == "Only reviewers."
    assert policy.deny[0].span.text.endswith("reviewers.")


def test_anchors_and_merges():
    first, again, merged, both = sound(
        "allow:\n- &a {insert: &n [x, y], in: p}\n- *a\n- {<<: *a, in: q}\n"
        "- <<: [{in: r, delete: *n}, {in: s}]\n"
    ).allow
    assert (again.span.text, again.names) == ("*a", first.names)
    assert texts(merged.names + merged.parents) == ["x", "y", "q"]
    assert texts(both.names + both.parents) == ["x", "y", "r"]


@pytest.mark.parametrize(
    "body", ["", "allow:\ndeny:\n", "allow: []\n", "...\n", "---\n# nothing\n"]
)
def test_no_rules_is_fine(body):
    assert sound(body).allow == ()


@pytest.mark.parametrize("separator", "\x85\u2028\u2029")
def test_only_cr_and_lf_end_a_line(separator):
    policy = sound(f"# a{separator}default: allow\ndeny: [{{edit: a, reason: x{separator}y}}]")
    assert (policy.default, policy.deny[0].reason) == (None, f"x{separator}y")


@pytest.mark.parametrize(
    ("body", "place", "words"),
    [
        ("alow: []", "alow", "did you mean `allow`?"),
        ("Default: deny", "Default", "case-sensitive"),
        ("zzz: 1", "zzz", "the keys of a policy are"),
        ("schema: t.dtd", "schema", "duplicate key `schema`"),
        ("default: denied", "denied", "did you mean `deny`?"),
        ("default:", "default", "has nothing"),
        ("root: []", "[]", "has nothing"),
        ("catalog: {a: b}", "{a: b}", "takes a path"),
        ("allow: all", "all", "takes a list of rules"),
        ("allow:\n  edit: a", "edit: a", "start each rule with a dash"),
        ("allow:\n- edit a", "edit a", "colon and a space"),
        ("allow:\n-\n- edit: a", "-", "needs a rule"),
        ("allow:\n- {in: a}", "{in: a}", "no verb"),
        ("allow:\n- {insrt: a}", "insrt", "did you mean `insert`?"),
        ("allow:\n- {edit:a}", "edit:a", "space after the colon"),
        ("allow:\n- {edit: a, b}", "b", "in brackets"),
        ("allow:\n- edit: a, b", "a, b", "`[a, b]`"),
        ("allow:\n- edit:\n    a\n    b", "a\n    b", "`[a, b]`"),
        ("allow:\n- delete: a\n  insert: a", "insert", "one verb"),
        ("allow:\n- edit: a\n  edit: b", "edit", "duplicate key"),
        ("allow:\n- {edit: a, in: b}", "in", "give `edit` a path"),
        ("allow:\n- {insert: a, with: b}", "with", "only with `replace`"),
        ("allow:\n- insert: a\n  in:", "in", "leave `in` out"),
        ("allow:\n- {insert: ''}", "''", "has nothing"),
        ("allow:\n- {insert: [[a]]}", "[a]", "takes a name, not a list"),
        ("allow:\n- insert:\n  - a\n  - #PCDATA", "-", "`edit: ELEMENT`"),
        ("allow:\n- insert: #PCDATA", "insert", "`edit: ELEMENT`"),
        ("allow:\n- {insert: [a, #PCDATA]}\n", "#PCDATA", "`edit: ELEMENT`"),
        ("allow:\n- insert: [a, #PCDATA, b,\n    c]", "#PCDATA", "`edit: ELEMENT`"),
        ("allow:\n- insert: a\n  in: *\n", "*", 'quote it: `"*"`'),
        ("allow:\n- {insert: a, in: *}", "*", 'quote it: `"*"`'),
        ("allow:\n- edit: *-title", "*-title", 'quote it: `"*-title"`'),
        ("allow:\n- set: @id", "@id", "`set: id`"),
        ("allow:\n- insert: %inline;", "%inline;", "entities"),
        ("allow:\n- insert: !a b", "!a b", "YAML tag"),
        ("allow:\n\t- edit: a", "\t", "tabs"),
        ("allow:\n- insert: a\n\tin: b", "\t", "tabs"),
        ("allow:\n- insert: a in: b", ":", "does not expect a key"),
        ("allow:\n- {edit: a\n- {edit: b}", "{", "not closed"),
        ("allow:\n- edit: 'a", "'", "never closed"),
        ('catalog: "dtd\\catalog.xml"', None, "single quotes"),
        ('catalog: "\\UFFFFFFFF"', None, "escape"),
        ("allow:\n- all: a\n  except:", "except", "needs a rule"),
        ("allow:\n- {edit: a, keep: yes}", "yes", "`true` or `false`"),
        ("deny:\n- {edit: a, keep: true}", "keep", "only on a rule under `allow`"),
        ("deny:\n- edit: a\n  reason: #1", "reason", "has nothing"),
        ("deny:\n- {edit: a, <<: b}", "b", "merges keys"),
        ("deny:\n- {edit: a, [b]: c}", "[b]", "a key is a word"),
        ("deny: &a [*a]", "*a", "never ends"),
        ("---\nxaclint: 1", "---", "second YAML document"),
        ("root:\xa0a\nallow: []", None, "U+00A0 at line 3, column 6"),
        ("allow:\n- {edit:\xa0a}", "edit:\xa0a", "U+00A0"),
        ("```\n", "```", "Markdown code fence"),
        ("# é\x00", "\x00", "U+0000"),
        ("<<<<<<< HEAD\nroot: a\n=======\n", "<<<<<<<", "merge conflict"),
    ],
)
def test_an_error_names_its_cause(body, place, words):
    _, (fault,) = read(HEAD + body)
    assert fault.code == "policy-syntax"
    assert place in (None, fault.span.text)
    assert words in " ".join([fault.message, *fault.notes])


@pytest.mark.parametrize(
    ("text", "words", "usable"),
    [
        ("", "is empty", False),
        ("# only this\n", "is empty", False),
        ("- a\n", "keys and values", False),
        ("schema: s.dtd\n", "no `xaclint` key", True),
        ("xaclint: 1\n", "no `schema` key", False),
        ("xaclint: one\nschema: s.dtd", "whole number", True),
        ("xaclint: 2\nnew: key\n", "format 2, but", False),
    ],
)
def test_the_head_of_a_policy(text, words, usable):
    policy, (fault,) = read(text)
    assert words in fault.message
    assert (policy is not None) == usable


def test_all_errors_are_reported_and_the_sound_rules_kept():
    rules = "- &a {edit: []}\n- {edit: good}\n- *a\n- {edit: *b}\n- {all: a, except: [x]}\n"
    policy, errors = read(HEAD + "allow:\n" + rules + "roots: a\n")
    assert [fault.span.location[1:3] for fault in errors] == [(4, 13), (7, 10), (8, 21), (9, 1)]
    assert [texts(rule.names) for rule in policy.allow] == [["good"]]


@pytest.mark.parametrize(
    "body",
    [
        "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(30)),
        "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(60)),
        "root: &a " + "x" * 100_000 + "\ncatalog: [" + "*a, " * 1_000 + "]",
        "allow: " + "[" * 5_000,
        "allow:\n" + "- " * 5_000,
        "allow: [" + "x, " * (limits.POLICY_ERRORS + 1) + "]",
        "allow: [" + "*x, " * (limits.POLICY_ERRORS + 1) + "]",
    ],
    ids=["bomb", "alias chain", "long alias", "flow depth", "block depth", "errors", "bad aliases"],
)
def test_limits(body):
    policy, errors = read(HEAD + body)
    assert (policy, errors[-1].code) == (None, "limit-exceeded")
