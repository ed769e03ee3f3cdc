import errno
import os

import pytest

from tests.patch.support import replacing
from xaclint.files.access import Access
from xaclint.files.decoding import decode_yaml
from xaclint.files.diagnostics import InputError
from xaclint.project.writing import write_file


def saved(path, data=b"old\n"):
    path.write_bytes(data)
    return decode_yaml(path, data)


def refusal(before, text, folder):
    with pytest.raises(InputError) as caught:
        write_file(replacing(before, text), Access([folder], [folder.parent]))
    (fault,) = caught.value.diagnostics
    assert fault.code == "write-failed"
    return fault.message


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_keeps_encoding_and_mode(here, encoding):
    path = here / "p.yaml"
    before = saved(path, "old é\r\n".encode(encoding))
    path.chmod(0o640)
    write_file(replacing(before, "new é\r\n"), Access([here]))
    assert path.read_bytes() == "new é\r\n".encode(encoding)
    assert path.stat().st_mode & 0o777 == 0o640
    assert os.listdir() == ["p.yaml"]


def test_keeps_a_symlink(here):
    (here / "link").symlink_to("real")
    write_file(replacing(saved(here / "link"), "new\n"), Access([here]))
    assert (here / "link").is_symlink()
    assert (here / "real").read_text() == "new\n"


def test_a_link_out_of_the_project_is_refused_even_where_reading_is_allowed(here):
    (here / "project").mkdir()
    (here / "project/link").symlink_to("../real")
    assert "outside the project" in refusal(saved(here / "project/link"), "new\n", here / "project")
    assert (here / "real").read_text() == "old\n"


@pytest.mark.parametrize("now", [b"odd\n", b"\xef\xbb\xbfold\n", b"\xff", b""])
def test_a_changed_file_is_refused(here, now):
    before = saved(here / "p")
    (here / "p").write_bytes(now)
    assert "changed after it was read" in refusal(before, "new\n", here)
    assert (here / "p").read_bytes() == now


def test_a_deleted_file_is_refused(here):
    before = saved(here / "p")
    (here / "p").unlink()
    assert "does not exist" in refusal(before, "new\n", here)
    assert os.listdir() == []


def test_bytes_that_would_not_come_back_are_refused(here):
    before = saved(here / "p", b"# coding: cp932\n# \x87\x90\n")
    assert "outside the patch" in refusal(before, before.text + "new\n", here)


def test_text_beyond_the_encoding_is_refused(here):
    assert "cannot hold" in refusal(saved(here / "p", b"# coding: latin-1\n"), "名\n", here)


@pytest.mark.parametrize("step", ["fsync", "chmod", "replace"])
def test_a_failed_write_leaves_only_the_original(here, monkeypatch, step):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = saved(here / "p")
    monkeypatch.setattr(os, step, fail)
    assert "no space left" in refusal(before, "new\n", here)
    assert os.listdir() == ["p"]
    assert (here / "p").read_text() == "old\n"
