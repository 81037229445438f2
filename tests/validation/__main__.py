"""The figures of docs/validation.md that take too long to be tests. It exits with 1 if one misses its target.

python -m tests.validation [anchors] [nyca-2019] [nyca-2026] [--seeds N] [--workers N]
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

from tests.validation import anchors, effects

SEEDS = {"anchors": 12, "nyca-2019": 40, "nyca-2026": 12}


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", help=f"Some of {', '.join(SEEDS)}. By default, all.")
    parser.add_argument("--seeds", type=int)
    parser.add_argument("--workers", type=int)
    asked, missed = parser.parse_args(), 0
    if unknown := set(asked.parts) - set(SEEDS):
        parser.error(f"no part is named {', '.join(unknown)}")
    with ProcessPoolExecutor(asked.workers, get_context("spawn")) as pool:
        for part in asked.parts or SEEDS:
            seeds = range(101, 101 + (asked.seeds or SEEDS[part]))  # the estimator was chosen on 1 to 32
            if part == "anchors":
                missed += anchors.report(list(pool.map(anchors.one_seed, seeds)))
            else:
                missed += effects.report(part, list(pool.map(partial(effects.one_seed, part), seeds)))
            sys.stdout.flush()
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
