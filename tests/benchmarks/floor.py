"""The floor: NumPy drawing an exponential and a uniform number for each transition expected in a nyca-2019 year."""

import time
from functools import cache

import numpy as np

from reliability_core.model.outages import Chains
from reliability_core.simulation.evaluator import Evaluator
from tests.benchmarks.measure import new_york

_REPLICATIONS_FOR_A_FLOOR = 10


@cache
def transitions():
    case = new_york()
    chains = Chains(case.outage_models, case.class_averages)
    return round(case.period.hours * sum(chains.of(item).transitions_per_hour for item in case.units + case.links))


class Floors:
    """Times floors now and then during a long run, so that the machine's changing speed touches both."""

    def __init__(self):
        self.count, self.seconds = 0, 0.0
        self._random, self._draws = np.random.default_rng(1), transitions()

    def draw(self, count):
        started = time.process_time()
        for _ in range(count):
            self._random.standard_exponential(self._draws)
            self._random.random(self._draws)
        self.count, self.seconds = self.count + count, self.seconds + time.process_time() - started

    @property
    def each_seconds(self):
        return self.seconds / self.count


class FloorTimingEvaluator(Evaluator):
    """It draws floors after each shard."""

    def __init__(self):
        super().__init__()
        self.floors = Floors()

    def run_shards(self, job, case, shards):
        for shard, result in zip(shards, super().run_shards(job, case, shards), strict=True):
            self.floors.draw(1 + len(shard) // _REPLICATIONS_FOR_A_FLOOR)
            yield result
