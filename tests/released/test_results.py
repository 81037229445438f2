"""A case that uses nothing newer than the first release keeps its digest and its results."""

import pytest

from tests.released import pins
from tests.released.kept_files import kept

RESULTS = kept("results")


@pytest.fixture(scope="module", params=pins.SIZES)
def pinned(request, written):
    return request.param, pins.pinned_case(request.param, written, lambda: request.getfixturevalue("shared"))


def test_the_digest_is_the_releases(pinned):
    name, case = pinned
    assert case.digest == RESULTS["digests"][name]


@pytest.mark.parametrize("seed", pins.SEEDS)
def test_the_results_are_the_releases(pinned, seed):
    name, case = pinned
    released, now = RESULTS[name][str(seed)], pins.measure(name, case, seed)
    assert released["energy"]["study area"] > 0
    assert now["counts"] == released["counts"]
    assert now["energy"] == pytest.approx(released["energy"], rel=1e-9, abs=0)
