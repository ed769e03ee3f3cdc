import re

import pytest

from tests.support import FIXTURES, case, leaves, run
from xaclint.report.text import cells

CONFERENCE = FIXTURES / "conference"
LEAK = "allow: [{insert: a}, {delete: a}]\ndeny: [{edit: a}]\n"


def test_colour_changes_nothing_but_the_escapes(monkeypatch):
    plain, coloured = (run("check", CONFERENCE, "--color", c).out for c in ("auto", "always"))
    assert "\x1b" not in plain
    assert re.sub(r"\x1b\[[\d;]*m", "", coloured) == plain != coloured
    monkeypatch.setenv("FORCE_COLOR", "1")
    assert run("check", CONFERENCE).out == coloured
    monkeypatch.setenv("NO_COLOR", "1")
    assert run("check", CONFERENCE).out == plain


@pytest.mark.parametrize("width", [40, 60, 80])
@pytest.mark.parametrize("command", [["check"], ["explain", "policy.xac.yaml", "set fee in paper"]])
def test_a_narrow_terminal_loses_no_word(monkeypatch, width, command):
    monkeypatch.chdir(CONFERENCE)
    wide = run(*command).out
    monkeypatch.setenv("COLUMNS", str(width))
    narrow = run(*command).out
    assert max(map(cells, narrow.splitlines())) <= width
    assert set(re.findall(r"`\w+`", wide)) == set(re.findall(r"`\w+`", narrow))


def test_marks_stay_under_their_text_after_tabs_and_wide_characters(here):
    case("<!ELEMENT 盒 (a*)>" + leaves("a"), "allow: [{insert: a,\tin: 盒}, {edit: b}]")
    _, _, source, marks, *_ = run("check").out.splitlines()
    assert cells(source[: source.index("b}")]) == marks.index("^")


def test_a_very_long_line_is_cut_around_its_label(here):
    case("<!--" + "x" * 9000 + "--><!ELEMENT r (a*)>" + leaves("a"), LEAK)
    report = run("check").out
    assert "xxx--><!ELEMENT r (a*)>" in report
    assert max(map(len, report.splitlines())) < 200


def test_a_consistent_policy_gets_one_line():
    assert run("check", FIXTURES / "optional-apart") == (0, "1 policy checked: consistent.\n", "")


def test_a_long_patch_is_counted_and_not_shown():
    report = run("check", FIXTURES / "repair-cases/total-14.xac.yaml").out
    assert "`xaclint repair` searches for longer" in report
    assert "Its patch has" in report
    assert "@@" not in report


def test_concise_has_one_line_for_each_diagnostic(here):
    case("<!ELEMENT r (a*)>" + leaves("a"), LEAK)
    assert run("check", "--format", "concise").out == (
        "p.xac.yaml:4:8: reinsert-bypass `edit a` is denied, "
        "but deleting the `a` and inserting a changed copy does the same\n"
    )
