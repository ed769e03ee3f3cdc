import pytest

from tests.support import diagnostics, found, leaves, run, write


@pytest.mark.parametrize(
    ("model", "codes"),
    [
        ("(a, bb?)", ["undeclared-child"]),
        ("(a, r)", ["no-finite-instance"]),
        ("(ghost)", ["undeclared-child", "no-finite-instance"]),
        ("((a, b) | (a, a))", ["non-deterministic"]),
        ("(a?, a)", ["non-deterministic"]),
        ("(a | a)", ["non-deterministic"]),
        ("(a*, b?)+", []),
        ("(a, (b, a)*)", []),
        ("ANY", []),
    ],
)
def test_faults_are_warnings_at_the_declaration(here, model, codes):
    write("s.dtd", f"{leaves('a', 'b')}<!ELEMENT r {model}>")
    assert found("s.dtd") == [f"3:1 {code}" for code in codes]
    assert run("check", "s.dtd").code == 0


def test_an_undeclared_child_is_reported_once_with_a_suggestion(here):
    write("s.dtd", "<!ELEMENT r (titel?)><!ELEMENT s (titel*)>" + leaves("title"))
    (only,) = diagnostics()
    assert "`r` and `s`" in only["message"]
    assert "did you mean `title`?" in only["message"]
