from functools import partial

import numpy as np
import pytest

from reliability_core.examples.catalog import example_case
from reliability_core.model.adjustments import Adjustment
from reliability_core.simulation.compiling.ahead import all_kernels, compile_kernel, jobs_for
from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.lines import Line
from reliability_core.simulation.replay import replay
from reliability_core.simulation.risk import explain_shard
from reliability_core.simulation.scenarios import ALL_LEVELS
from reliability_core.simulation.trials import Trials
from tests.reliability_core.extended import with_storage


@pytest.mark.parametrize("change", [lambda case: case, with_storage], ids=["plain", "limited"])
def test_what_is_compiled_ahead_is_what_real_cases_call(change):
    kernels = [job.kernel for job in jobs_for(all_kernels())]
    for kernel in kernels:
        compile_kernel(kernel)
    case, evaluator, one = change(example_case("new-york")).with_perfect_mw({"J": -5000}), Evaluator(), range(1)

    evaluator.simulate(case, 1)
    evaluator.scan(case, [Line.point(np.zeros(len(case.study_zones)))], one)
    evaluator.trials(case, Trials.point(("lole_days",), Adjustment()), ALL_LEVELS, one)
    evaluator.reduce(partial(explain_shard, seed=1), case, one, lambda _: None)
    replay(case, 1, 0)

    assert {"assess", "item_losses"} <= set(all_kernels())
    assert [len(kernel.signatures) for kernel in kernels] == [1] * len(kernels)
