"""RTS-79 in other open engines."""

from math import sqrt

import gen_adequacy
import numpy as np

from reliability_core.examples.catalog import example_case
from reliability_core.simulation.evaluator import Evaluator
from tests.benchmarks.measure import Figure, cpu_ratio

_PUBLISHED_LOLH = 9.39418  # Allan, Billinton and Abdel-Gawad, 1986


def rts_against_gen_adequacy():
    ours, theirs = 40_000, 1000
    case, system, random = example_case("rts79"), gen_adequacy.ieee_rts(), np.random.default_rng(1)
    ratio, their_seconds, our_seconds = cpu_ratio(
        lambda: [system.generation_trace(rng=random).shape for _ in range(theirs)],
        lambda: Evaluator().simulate(case, ours).indices(),
        rounds=7,
    )
    detail = f"{ours / our_seconds:,.0f} against {theirs / their_seconds:,.0f} a second"
    what = "RTS-79 replications per CPU-second, over gen_adequacy's sequential traces"
    return Figure(what, ratio * ours / theirs, detail, at_least=50)


def _assetra_lolh(case, trials):
    """A function that makes one run of assetra. The system is built once, as Tan45's case is."""
    import xarray as xr
    from assetra.metrics import LossOfLoadHours
    from assetra.simulation import ProbabilisticSimulation
    from assetra.system import EnergySystemBuilder
    from assetra.units import DemandUnit, StochasticUnit

    times = case.period.times().astype("datetime64[ns]")

    def hourly(values):
        return xr.DataArray(np.full(len(times), values, dtype=float), coords={"time": times})

    builder = EnergySystemBuilder()
    builder.add_unit(DemandUnit(0, hourly(case.loads[0].column("RTS"))))
    for number, unit in enumerate(case.units, start=1):
        builder.add_unit(StochasticUnit(number, unit.summer_mw, hourly(unit.summer_mw), hourly(unit.eford)))
    simulation = ProbabilisticSimulation(str(times[0]), str(times[-1]), trials)
    simulation.assign_energy_system(builder.build())

    def run():
        simulation.run()
        return LossOfLoadHours(simulation).evaluate()

    return run


def rts_against_assetra():
    ours, theirs, rounds = 40_000, 100, 9
    case, their_lolh, our_lolh = example_case("rts79"), [], []
    assetra = _assetra_lolh(case, theirs)
    np.random.seed(1)
    ratio, their_seconds, our_seconds = cpu_ratio(
        lambda: their_lolh.append(assetra()),
        lambda: our_lolh.append(Evaluator(len(our_lolh)).simulate(case, ours).indices().lolh_hours),
        rounds,
    )
    # Its hours are independent and seldom short, so their count is close to Poisson.
    mean, error = np.mean(their_lolh), sqrt(_PUBLISHED_LOLH / (theirs * rounds))
    assert abs(mean - _PUBLISHED_LOLH) < 4 * error, f"assetra's LOLH is {mean}"
    assert abs(our_lolh[0].mean - _PUBLISHED_LOLH) < 4 * our_lolh[0].se, f"Tan45's LOLH is {our_lolh[0]}"
    detail = (
        f"{ours / our_seconds:,.0f} against {theirs / their_seconds:,.0f} a second;"
        f" LOLH {our_lolh[0].mean:.2f} ± {our_lolh[0].se:.2f} against {mean:.2f} ± {error:.2f}"
    )
    return Figure("RTS-79 replications per CPU-second, over assetra's", ratio * ours / theirs, detail, at_least=300)
