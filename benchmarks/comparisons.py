"""Holds `compare` to the independent model on many random pairs of policies and schemas.

    python -m benchmarks.comparisons [--cases N]

A missed operation, or a reworded policy that is not `same`, stops the run.
"""

import argparse
import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tests.difference.trials import Outcome, pair_trial, rewording_trial


def trial(seed: int) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        try:
            outcome: Outcome = pair_trial(seed, Path(folder))
            rewording_trial(seed, Path(folder))
        except AssertionError as fault:
            raise AssertionError(f"seed {seed}") from fault
    return outcome


def report(name: str, outcomes: Sequence[Outcome]) -> None:
    differing = sum(each.verdict != "same" for each in outcomes)
    found = sum(each.found for each in outcomes)
    further = sum(len(each.unconfirmed) for each in outcomes)
    print(f"| {name} | {len(outcomes):,} | {differing:,} | {found:,} | {further:,} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=2000)
    seeds = range(parser.parse_args().cases)
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(trial, seeds, chunksize=20))
    print("| Schema | Pairs | Not `same` | Operations that the model finds | Only `compare` |")
    print("| --- | --- | --- | --- | --- |")
    report("the same", [each for each in outcomes if not each.has_changed_schema])
    report("changed", [each for each in outcomes if each.has_changed_schema])


if __name__ == "__main__":
    main()
