"""Fuzzes the policy reader: `python -m benchmarks.fuzz.policy -max_total_time=180`.

Needs atheris. Any bytes must give a policy or errors, each with a place inside the file.
"""

import random
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["xaclint"]):
    from xaclint.files.decoding import decode_yaml
    from xaclint.files.diagnostics import InputError
    from xaclint.policy.reader import read_policy
    from xaclint.policy.sniff import looks_like_policy

from tests.patch.layouts import random_policy

TOKENS = ["&a ", "*a", "<<: ", "? ", "!!str ", " |", "--- ", "#PCDATA", "# xaclint: ignore[a]"]


def check(data):
    sniffed = looks_like_policy(data)
    try:
        source = decode_yaml(Path("p.xac.yaml"), data)
    except InputError:
        return
    policy, errors = read_policy(source)
    assert policy or errors
    for fault in errors:
        assert 0 <= fault.span.start <= fault.span.end <= len(source.text)
    if not errors:
        # An escape can spell the key without its letters.
        assert sniffed or "\\" in source.text
        for rule in (*policy.allow, *policy.deny):
            assert rule.names
            assert rule.span.text == rule.span.text.strip(" \t\r\n")


def fuzz(target):
    """Runs `target` on mutations of policies in many layouts."""
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(200):
            Path(folder, str(seed)).write_bytes(random_policy(random.Random(seed)).encode())
        words = Path(folder, "words")
        words.write_text("".join(f'"{token}"\n' for token in TOKENS))
        atheris.Setup([*sys.argv, f"-dict={words}", "-max_len=1500", folder], target)
        atheris.Fuzz()


if __name__ == "__main__":
    fuzz(check)
