"""Compares `enforce` with the brute-force model on seeded random pairs of small documents.

    python -m benchmarks.changes [--pairs N] [--processes N]

A false permit stops the run. The pairs that the model joins and `enforce` refuses are printed.
"""

import argparse
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tests.change.trials import PAIRS_FOR_EACH_POLICY, Outcome, pair_trial


def trial(seed: int) -> list[Outcome]:
    with tempfile.TemporaryDirectory() as folder:
        return pair_trial(seed, Path(folder))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=20_000)
    parser.add_argument("--processes", type=int)
    options = parser.parse_args()
    outcomes: list[Outcome] = []
    policies = 0
    with ProcessPoolExecutor(options.processes) as pool:
        # A very small schema may have fewer pairs than are asked of it.
        while (missing := options.pairs - len(outcomes)) > 0:
            seeds = range(policies, policies + max(missing // PAIRS_FOR_EACH_POLICY, 1))
            for found in pool.map(trial, seeds, chunksize=5):
                outcomes += found
            policies = seeds.stop
    del outcomes[options.pairs :]
    reached = [outcome for outcome in outcomes if outcome.is_reached]
    missed = [outcome for outcome in reached if not outcome.is_permitted]
    for outcome in missed:
        print(f"{outcome.story}\n")
    permitted = len(reached) - len(missed)
    print("| Policies | Pairs | Reached by the model | Of those, permitted | Others permitted |")
    print("| --- | --- | --- | --- | --- |")
    share = f"{permitted:,} ({permitted / len(reached):.2%})"
    others = sum(outcome.is_permitted for outcome in outcomes) - permitted
    print(f"| {policies:,} | {len(outcomes):,} | {len(reached):,} | {share} | {others} |")


if __name__ == "__main__":
    main()
