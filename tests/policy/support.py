from pathlib import Path

from xaclint.files.source import Source
from xaclint.policy.reader import read_policy

HEAD = "xaclint: 1\nschema: s.dtd\n"


def read(text):
    return read_policy(Source(Path("p.xac.yaml"), text))


def sound(body):
    policy, errors = read(HEAD + body)
    assert errors == []
    return policy


def texts(names):
    return [name.text for name in names]
