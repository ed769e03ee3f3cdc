import random
import re
import subprocess
from pathlib import Path

import pytest

from tests.patch.support import replaced
from xaclint.files.decoding import decode_yaml
from xaclint.files.diagnostics import InputError
from xaclint.files.source import Source
from xaclint.patch.diff import display_diff, unified_diff
from xaclint.patch.model import Edit, Patch


def check_applies(path, data, change):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    before = decode_yaml(path, data, Path.cwd())
    patch = change(before)
    after = before.with_text(patch.text)
    diff = unified_diff(patch)
    subprocess.run(["git", "apply", "--whitespace=nowarn"], input=diff, check=True)
    assert path.read_bytes() == after.encode() != data


def old_to_new(source):
    edits = [Edit(*found.span(), "new é") for found in re.finditer("old", source.text)]
    return Patch(source, tuple(edits))


@pytest.mark.parametrize(
    "name",
    [
        "p.yaml",
        "a b/c d.yaml",
        'q"uote.yaml',
        "t\tab.yaml",
        "名 é.yaml",
        "b\\s.yaml",
        "n\nl",
        "end ",
    ],
)
def test_any_file_name(here, name):
    check_applies(here / name, b"a\nold\nb\n", old_to_new)


@pytest.mark.parametrize(
    "data",
    [
        b"a\r\nold\r\nb\r\n",
        b"a\rold\rb\r",
        b"a\nold",
        b"old\nb",
        b"\xef\xbb\xbfold\n",
        b"\xef\xbb\xbfa\nold\n",
        b"# coding: cp1252\n# \x85\xe9\nold\n",
        "# a\u2028b\x0c\nold\n".encode(),
        b"-- a\n++ old\n\\ b\n",
    ],
)
def test_any_bytes(here, data):
    check_applies(here / "p.yaml", data, old_to_new)


def test_in_a_subfolder_of_a_repository(here, monkeypatch):
    subprocess.run(["git", "init", "-q"], check=True)
    (here / "sub").mkdir()
    monkeypatch.chdir(here / "sub")
    check_applies(here / "sub/deep/p.yaml", b"old\n", old_to_new)


def test_a_symlink_is_patched_at_its_target(here):
    (here / "link.yaml").symlink_to("real.yaml")
    check_applies(here / "link.yaml", b"old\n", old_to_new)
    assert (here / "link.yaml").is_symlink()


def test_a_byte_order_mark_outlives_the_first_line(here):
    check_applies(here / "p.yaml", b"\xef\xbb\xbfa\nb\n", lambda s: Patch(s, (Edit(0, 2),)))


@pytest.mark.parametrize("seed", range(25))
def test_random_edits(here, seed):
    rng = random.Random(seed)
    text = "".join(rng.choices(["a", "b\n", "\n", "c\r\n", "\r"], k=rng.randint(8, 120)))
    offsets = sorted(rng.choices(range(len(text) + 1), k=2 * rng.randint(1, 6)))
    edits = [
        Edit(start, min(end, start + 5), rng.choice(["", "x", "\n", "b\ny\n"]))
        for start, end in zip(offsets[::2], offsets[1::2], strict=True)
    ]
    edits[0] = edits[0]._replace(text="z")
    patch = Patch(Source(Path("p.yaml"), text), tuple(edits))
    check_applies(here / "p.yaml", text.encode(), lambda _: patch)
    assert replaced(patch) == patch.text


@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        ([Edit(0, 1, "a")], []),
        ([Edit(2, 2, "x\n")], [(1, [], ["x\n"])]),
        ([Edit(6, 6, "x\n")], [(3, [], ["x\n"])]),
        ([Edit(1, 2)], [(0, ["a\n", "b\n"], ["ab\n"])]),
        ([Edit(0, 0, "x"), Edit(1, 1, "y")], [(0, ["a\n"], ["xay\n"])]),
        ([Edit(0, 1, "x"), Edit(2, 3, "y")], [(0, ["a\n", "b\n"], ["x\n", "y\n"])]),
        ([Edit(0, 2), Edit(4, 6)], [(0, ["a\n"], []), (2, ["c\n"], [])]),
    ],
)
def test_replacements_hold_just_the_lines_that_change(edits, expected):
    patch = Patch(Source(Path("p"), "a\nb\nc\n"), tuple(edits))
    assert patch.replacements() == expected
    assert patch.changed_lines == sum(len(old) + len(new) for _, old, new in expected)


def test_the_text_of_a_diff(here):
    before = Source(Path("p.yaml"), "1\n2\n3\n4\nold\n5")
    expected = "--- a/p.yaml\n+++ b/p.yaml\n@@ -2,5 +2,5 @@\n 2\n 3\n 4\n-old\n+new é\n 5\n"
    expected += "\\ No newline at end of file\n"
    assert display_diff(old_to_new(before)) == expected
    assert unified_diff(old_to_new(before)) == expected.encode()
    assert unified_diff(Patch(before)) == b""


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32"])
def test_wide_encodings_need_write(encoding):
    before = decode_yaml(Path("p.yaml"), "old\n".encode(encoding))
    with pytest.raises(InputError) as refusal:
        unified_diff(old_to_new(before))
    (fault,) = refusal.value.diagnostics
    assert fault.code == "unrepairable"
    assert "--write" in fault.notes[0]
    assert display_diff(old_to_new(before)).endswith("-old\n+new é\n")
