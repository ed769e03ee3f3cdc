from pathlib import Path

import pytest

from tests.support import diagnostics, run

DTD = "<!ELEMENT 盒 (表*)>\n<!ELEMENT 表 (#PCDATA)>\n"
POLICY = """\
xaclint: 1
schema: s.dtd
allow: [{insert: 表}, {delete: 表}]
deny: [{reason: 表, edit: 表}]
"""


def save(encoding, newline, policy_head="#", dtd_head=""):
    for name, text in (("p.xac.yaml", f"{policy_head}\n{POLICY}"), ("s.dtd", f"{dtd_head}\n{DTD}")):
        Path(name).write_bytes(text.replace("\n", newline).encode(encoding))


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "shift_jis", "gb18030", "big5"]
)
def test_a_file_saved_another_way_gives_the_same_report(here, encoding, newline):
    save("utf-8", "\n")
    expected = diagnostics()
    assert expected[0]["code"] == "reinsert-bypass"
    heads = (f"# coding: {encoding}", f'<?xml version="1.0" encoding="{encoding}"?>')
    save(encoding, newline, *(() if encoding.startswith("utf") else heads))
    assert diagnostics() == expected
    assert run("repair", "--write").code == 0
    assert f"[{{insert: 表}}]{newline}" in Path("p.xac.yaml").read_bytes().decode(encoding)


def test_an_undeclared_encoding_is_not_guessed(here):
    Path("p.xac.yaml").write_bytes("xaclint: 1\n# café\n".encode("cp1252"))
    (only,) = diagnostics()
    assert (only["location"]["line"], only["location"]["column"]) == (2, 6)
    assert "0xE9" in only["message"]
    assert "# coding: windows-1252" in only["notes"][0]


@pytest.mark.parametrize("name", ["klingon", "rot13", "hex", "UTF-16", "unicode_escape"])
def test_a_declared_encoding_that_cannot_be_right(here, name):
    Path("s.dtd").write_text(f'<?xml version="1.0" encoding="{name}"?><!ELEMENT a EMPTY>')
    (only,) = diagnostics("s.dtd")
    assert (only["code"], only["location"]["column"]) == ("unreadable-file", 31)
