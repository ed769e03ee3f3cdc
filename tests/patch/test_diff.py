import random
import subprocess
from pathlib import Path

import pytest

from xaclint.files.decoding import decode_yaml
from xaclint.files.diagnostics import InputError
from xaclint.files.source import Source
from xaclint.patch.diff import changed_ranges, display_diff, unified_diff
from xaclint.patch.splice import Edit, apply_edits


def check_applies(path, data, change):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    before = decode_yaml(path, data)
    after = before.with_text(change(before.text))
    diff = unified_diff(before, after.text)
    subprocess.run(["git", "apply", "--whitespace=nowarn"], input=diff, check=True)
    assert path.read_bytes() == after.encode() != data


def old_to_new(text):
    return text.replace("old", "new é")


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


@pytest.mark.parametrize("seed", range(25))
def test_random_changes(here, seed):
    rng = random.Random(seed)
    old = [f"{rng.randrange(rng.choice([3, 500]))}\n" for _ in range(rng.randint(1, 60))]
    new = [rng.choice(["", "x\n", line * 2]) if rng.random() < 0.15 else line for line in old]
    new.insert(rng.randrange(len(new)), "y\n")
    before, after = ("".join(lines)[: rng.choice([None, -1])] for lines in (old, new))
    check_applies(here / "p.yaml", before.encode(), lambda _: after)
    ranges = changed_ranges(Source(Path("p.yaml"), before), after)
    assert apply_edits(before, (Edit(span.start, span.end, text) for span, text in ranges)) == after


def test_thousands_of_scattered_changes_are_each_found():
    lines = [f"- edit: e{number}\n" for number in range(20_000)]
    ranges = changed_ranges(Source(Path("p"), "".join(lines)), "".join(lines[::2]))
    assert [(span.text, text) for span, text in ranges] == [(line, "") for line in lines[1::2]]


def test_the_text_of_a_diff(here):
    before = Source(Path("p.yaml"), "1\n2\n3\n4\nold\n5")
    expected = "--- a/p.yaml\n+++ b/p.yaml\n@@ -2,5 +2,5 @@\n 2\n 3\n 4\n-old\n+new é\n 5\n"
    expected += "\\ No newline at end of file\n"
    assert display_diff(before, old_to_new(before.text)) == expected
    assert unified_diff(before, old_to_new(before.text)) == expected.encode()
    assert unified_diff(before, before.text) == b""


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32"])
def test_wide_encodings_need_write(encoding):
    before = decode_yaml(Path("p.yaml"), "old\n".encode(encoding))
    with pytest.raises(InputError) as refusal:
        unified_diff(before, "new\n")
    (fault,) = refusal.value.diagnostics
    assert fault.code == "unrepairable"
    assert "--write" in fault.notes[0]
    assert display_diff(before, "new\n").endswith("-old\n+new\n")
