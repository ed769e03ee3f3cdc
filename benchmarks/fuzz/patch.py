"""Fuzzes the patcher: `python -m benchmarks.fuzz.patch -max_total_time=180`.

Needs atheris. Whatever text the reader accepts, a patch must change just what it claims to.
"""

import random
import zlib
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["xaclint.policy", "xaclint.patch"]):
    from benchmarks.fuzz.policy import fuzz
    from tests.patch.properties import check_random_extension, check_random_patch
    from xaclint.files.decoding import decode_yaml
    from xaclint.files.diagnostics import InputError
    from xaclint.policy.reader import read_policy


def check(data):
    try:
        source = decode_yaml(Path("p.xac.yaml"), data)
    except InputError:
        return
    _, errors = read_policy(source)
    if errors:
        return
    rng = random.Random(zlib.crc32(data))
    check_random_patch(rng, source.text, source.encoding)
    check_random_extension(rng, source.text, source.encoding)


if __name__ == "__main__":
    fuzz(check)
