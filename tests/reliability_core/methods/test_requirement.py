from dataclasses import replace

import pytest

from reliability_core.methods.requirement import case_at, tan45_requirement
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import unit
from tests.reliability_core.methods.exact import three_zones

PLAIN = three_zones()
WITH_STORAGE = replace(PLAIN, units=(*PLAIN.units, unit("battery", "J", 40, energy_mwh=80, efficiency=0.85)))


@pytest.mark.parametrize("case", [PLAIN, WITH_STORAGE], ids=["plain", "storage"])
def test_its_lole_is_that_of_simulating_the_case_at_its_anchor(case):
    found = tan45_requirement(Evaluator(), case, 300)
    assert found.lole_days.mean > 0
    assert found.lole_days == Evaluator().simulate(case_at(case, found.perfect_mw), 300).lole_days()
