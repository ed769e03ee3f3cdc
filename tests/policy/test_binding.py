import pytest

from tests.support import case, diagnostics, found, leaves, run, verdicts
from xaclint.policy.globs import glob_matches

DTD = """\
<!ELEMENT r (title, (a | b)*, (x, y)?, (on | off))>
<!ATTLIST r lang CDATA #IMPLIED version CDATA #FIXED "1">
<!ELEMENT island (a?)>
<!ELEMENT loop (loop)>
<!ELEMENT on EMPTY>
<!ELEMENT off EMPTY>
""" + leaves("title", "a", "b", "x", "y")


def problems(rules):
    case(DTD, f"root: r\n{rules}")
    return [each for each in diagnostics() if each["location"]["path"] == "p.xac.yaml"]


@pytest.mark.parametrize(
    ("rule", "column", "code", "words"),
    [
        ("{edit: titel}", 16, "unknown-name", "did you mean `title`?"),
        ("{edit: Title}", 16, "unknown-name", "Names are case-sensitive"),
        ("{set: lng}", 15, "unknown-name", "unknown attribute `lng`; did you mean `lang`?"),
        ("{all: r, except: [{insert: c}]}", 36, "unknown-name", "unknown element `c`"),
        ("{delete: title}", 9, "empty-rule", "`title` is required in `r`, so it can never be del"),
        ("{delete: [a, title]}", 22, "empty-rule", "`title` is required in `r`"),
        ("{insert: x}", 9, "empty-rule", "`r` is never valid with just one `x` inserted"),
        ("{insert: a, in: [r, title]}", 29, "empty-rule", "`a` is not a child of `title`"),
        ("{replace: a, with: [b, on]}", 32, "empty-rule", "`on` can never stand in the place"),
        ("{replace: a, with: a}", 9, "empty-rule", "with another `a` is not an operation"),
        ("{edit: on}", 9, "empty-rule", "`on` holds no text"),
        ("{all: on}", 9, "empty-rule", "no children, text or attributes that can change"),
        ("{set: version}", 9, "empty-rule", "`version` has only one possible value in `r`"),
        ("{set: lang, in: a}", 9, "empty-rule", "`a` has no attribute `lang`"),
        ("{all: island}", 9, "empty-rule", "cannot occur in a document whose root is `r`"),
        ("{all: loop}", 9, "empty-rule", "has no finite instance"),
        ("{insert: r}", 9, "empty-rule", "`r` is no element's child"),
        ('{edit: [a, "z*"]}', 20, "empty-rule", "no name fits `z*`"),
        ("{edit: a, except: [{all: a}]}", 9, "empty-rule", "takes out all that it matches"),
    ],
)
def test_a_name_or_rule_that_stands_for_nothing(here, rule, column, code, words):
    (only,) = problems(f"allow: [{rule}]")
    assert (only["code"], only["location"]["line"], only["location"]["column"]) == (code, 4, column)
    assert words in only["message"]
    assert run("check").code == 1


def test_every_name_that_differs_only_by_its_prefix_is_suggested(here):
    dtd = leaves("x:name", "y:name") + "<!ATTLIST x:name x:to CDATA #IMPLIED>"
    case(dtd + "<!ATTLIST y:name to CDATA #IMPLIED>", "deny: [{edit: name}, {set: to, in: x:name}]")
    element, attribute = (each["message"] for each in diagnostics())
    assert element.endswith("did you mean `x:name` or `y:name`?")
    assert attribute.endswith("did you mean `x:to`?")


def test_an_empty_rule_points_at_the_declaration(here):
    (only,) = problems("deny: [{delete: title}]")
    (related,) = only["related"]
    assert (related["location"]["path"], related["location"]["line"]) == ("s.dtd", 1)


def test_all_errors_come_in_one_run(here):
    rules = "alow: []\nallow:\n  - {edit: titel}\n  - {delete: title}\n  - {edit: a, in: r}\n"
    assert [each["location"]["line"] for each in problems(rules)] == [4, 6, 7, 8]


@pytest.mark.parametrize("root", ["rr", "loop"])
def test_a_root_that_cannot_occur_is_no_pass(here, root):
    case(DTD, f"root: {root}\ndefault: deny\n")
    assert "3:7 unknown-name" in found()


def test_a_schema_without_elements_is_no_pass(here):
    case('<!ENTITY unit "mm">', "default: deny\n")
    assert found() == ["2:9 empty-rule"]


@pytest.mark.parametrize(
    ("allow", "deny", "codes"),
    [
        ("{edit: [a, b]}", "{edit: a}", ["conflicting-rules"]),
        ('{insert: [a, "b*"], in: r}', "{insert: a, in: r}", ["conflicting-rules"]),
        ("{insert: [a, b]}", "{insert: a, in: r}", []),
        ('{edit: "*"}', "{edit: a}", []),
        ("{all: [a, b]}", "{edit: a}", []),
        ("{edit: [a, b], except: [{edit: a}]}", "{edit: a}", []),
        ("{edit: a}", '{edit: "*"}', ["overridden-allow"]),
        ("{edit: a}, {all: a}", "", ["duplicate-rule"]),
        ("", "{edit: [a, b]}, {edit: [b, a]}", ["duplicate-rule"]),
        ("{edit: a, except: [{edit: b}]}", "", ["unused-except"]),
        ("{edit: a, except: [{delete: title}]}", "", ["unused-except"]),
        ("{edit: [a, b], except: [{edit: b}, {all: b}]}", "", ["unused-except"]),
    ],
)
def test_rules_that_conflict_or_do_nothing(here, allow, deny, codes):
    assert [each["code"] for each in problems(f"allow: [{allow}]\ndeny: [{deny}]")] == codes


def test_deny_wins_over_allow_and_both_over_default(here):
    rules = 'default: deny\nallow: [{edit: "*"}]\ndeny: [{edit: [a, b], except: [{edit: b}]}]'
    marks = {operation: mark for operation, (mark, _) in verdicts(case(DTD, rules)).items()}
    assert [marks[op] for op in ("edit a", "edit b", "insert a in r")] == ["deny", "allow", "deny"]


@pytest.mark.parametrize(
    ("pattern", "name", "matches"),
    [
        ("on*", "on", True),
        ("*:*", "mml:math", True),
        ("a*a", "a", False),
        ("a*b*c", "acbc", True),
        ("a.*", "abc", False),
        ("*a" * 40 + "*b", "a" * 200, False),
    ],
)
def test_globs(pattern, name, matches):
    assert glob_matches(pattern, name) == matches
