import pytest

from xaclint.files.wording import suggest

NAMES = [
    "Author",
    "b:Depth",
    "d:Depth",
    "depth",
    "title",
    "first-name",
    "para",
    "deny",
    "b",
    "x:to",
]


@pytest.mark.parametrize(
    ("word", "hint"),
    [
        ("Depth", "`b:Depth` or `d:Depth`?"),
        ("y:to", "`x:to`?"),
        ("DEPTH", "`depth`? Names are case-sensitive"),
        ("TO", "`x:to`? Names are case-sensitive"),
        ("d:Dept", "`d:Depth`?"),
        ("titel", "`title`?"),
        ("firstName", "`first-name`?"),
        ("Authors", "`Author`?"),
        ("paragraph", "`para`?"),
        ("denied", "`deny`?"),
    ],
)
def test_the_likeliest_name_is_suggested(word, hint):
    assert suggest(word, NAMES) == f"; did you mean {hint}"


@pytest.mark.parametrize("word", ["Hour", "table", "last-name", "a", "part-of", "width", ""])
def test_no_far_fetched_name_is_suggested(word):
    assert suggest(word, NAMES) == ""
