"""Compares the engine with the independent model on many random cases.

    python -m benchmarks.agreement [--cases N] [--per-element N]

Any missed bypass, or attack that does not replay, stops the run. With XACLINT_CORPUS set, it also
tries sparse policies on each real element that has several slots.
"""

import argparse
import os
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from tests.analysis.path_trials import path_trial, repair_trial
from tests.analysis.trials import random_trial, several_slots, sparse_trial
from tests.corpus import LEAKING, validator
from tests.support import permissions_of
from xaclint.repair.options import STRATEGIES


def generated(seed: int) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        try:
            return bool(random_trial(seed, Path(folder)))
        except AssertionError as fault:
            raise AssertionError(f"seed {seed}") from fault


def with_paths(seed: int, *, guards: bool) -> bool:
    """Each case is also repaired, by the strategies in turn."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            repair_trial(seed, Path(folder), STRATEGIES[seed % len(STRATEGIES)], guards)
            return bool(path_trial(seed, Path(folder), guards))
        except AssertionError as fault:
            raise AssertionError(f"seed {seed}") from fault


def real(policy: Path, seeds: int) -> list[bool]:
    permissions = permissions_of(policy)
    places, is_valid = permissions.places, validator(permissions)
    parents = several_slots(places.graph)
    return [sparse_trial(places, each, seed, is_valid) for each in parents for seed in range(seeds)]


def report(name: str, doubts: list[bool]) -> None:
    share = sum(doubts) / max(len(doubts), 1)
    print(f"| {name} | {len(doubts):,} | {sum(doubts)} ({share:.2%}) |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=2000)
    parser.add_argument("--per-element", type=int, default=40)
    options = parser.parse_args()
    print("| Schemas | Policies | With a `maybe` |\n| --- | --- | --- |")
    with ProcessPoolExecutor() as pool:
        report("random DTDs", list(pool.map(generated, range(options.cases), chunksize=20)))
        for name, guards in (("with paths", False), ("with paths and guards", True)):
            trial = partial(with_paths, guards=guards)
            report(
                f"random schemas, {name}", list(pool.map(trial, range(options.cases), chunksize=20))
            )
        if corpus := os.environ.get("XACLINT_CORPUS"):
            policies = [Path(corpus, name) for name in LEAKING]
            results = pool.map(partial(real, seeds=options.per_element), policies)
            for policy, doubts in zip(policies, results, strict=True):
                report(policy.parent.name, doubts)


if __name__ == "__main__":
    main()
