import numpy as np
from threadpoolctl import threadpool_limits

from reliability_core.methods.search import surface
from reliability_core.methods.search.response import Response
from reliability_core.methods.search.surface import Surface, Trial
from reliability_core.methods.search.terms import Path, Search

MW_PER_LOG = 400


def predicted():
    """From many trials of a LOLE that is 0.1 at 0 MW, and rises by a factor of e in 400 MW."""
    trials = [Trial((mw,), 2000, float(np.exp(mw / MW_PER_LOG))) for mw in np.linspace(-300, 300, 400).tolist()]
    return Surface(30_000, trials).predict(Response(Search(Path(), (-500, 500), (-100, 100), 1)), 2000)


def test_a_surface_finds_a_known_curve():
    assert np.abs(predicted().x_at(0.1 * np.exp([-0.25, 0, 0.25])) - [-100, 0, 100]).max() < 1


def test_a_prediction_has_the_same_bits_on_any_number_of_threads(monkeypatch):
    monkeypatch.setattr(surface, "_DIGITS", 17)  # its rounding hides most differences, but cannot hide all
    predicted()  # loads SciPy's BLAS, so that the limits reach it
    found = []
    for threads in (1, 2):
        with threadpool_limits(threads):
            found.append(predicted().values.tolist())
    assert found[0] == found[1]
