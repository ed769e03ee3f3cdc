import pytest

from xaclint.policy.sniff import looks_like_policy

POLICIES = [
    "xaclint: 1\n",
    "# note\r---\rschema: é\r'xaclint' : 2  # newer",
    "  xaclint: 1.0\n  schema: a\n",
    "xaclint:\n  1\n",
    '{"schema": "a", "xaclint": 1}',
    "schema: a\nxaclint: 1\nallow:\n\t- in: *\n",
    "\txaclint: 1\n\tschema: a\n",
    "xaclint:1\nschema: a\n",
    "{allow: [{in: *}], xaclint: 1, deny: [",
    "other: document\n---\nxaclint: 1\n",
    "xaclint: 1\na: " + "[" * 100,
]
OTHERS = [
    "name: nothing here\n",
    "xaclint:\n  script: xaclint check\n",
    "xaclint:\n  script: !reference [a, b]\n  retry: 1\n",
    "jobs:\n  xaclint: 1\n",
    "jobs:\n  xaclint: 1\nbroken: [\n",
    "{jobs: {xaclint: 1}, broken: [",
    "xaclint: 0.1.0\n",
    "- xaclint: 1\n",
    "# xaclint: 1\n",
    "text: |\n  xaclint: 1\n",
    'text: "a\nxaclint: 1\n"\n',
]


@pytest.mark.parametrize("text", POLICIES + OTHERS)
def test_in_every_encoding(text):
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-32-be", "cp1252"):
        assert looks_like_policy(text.encode(encoding)) == (text in POLICIES), encoding


def test_a_file_that_cannot_be_decoded():
    assert looks_like_policy("xaclint: 1\nschema: a".encode("utf-16")[:-1])
    assert not looks_like_policy(b"\xff\x00xaclint\xfe")
