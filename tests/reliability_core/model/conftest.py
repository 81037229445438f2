import numpy as np
import pytest

from reliability_core.model.case import Case
from reliability_core.model.rows import Relief, Settings, Unit, Zone
from reliability_core.model.series import Period, Series


@pytest.fixture
def case():
    """Two winter hours in zones A and B of the study area, and zone X outside it."""
    return Case(
        settings=Settings(name="Small", study_area="Home", year=2019),
        period=Period(2019, 2),
        zones=(Zone(zone="A", area="Home", peak_mw=200), Zone(zone="B", area="Home"), Zone(zone="X", area="Away")),
        units=(
            Unit(unit="Big", zone="A", summer_mw=320, summer_cris_mw=300, eford=0.1, mttr_h=10),
            Unit(unit="Small", zone="A", summer_mw=100, eford=0.02, mttr_h=10),
            Unit(unit="Wind", zone="B", summer_mw=50, profile="wind"),
            Unit(unit="Foreign", zone="X", summer_mw=999),
        ),
        loads=(Series("base", ("A", "B", "X"), np.array([[10, 30, 5], [5, 80, 5]])),),
        profiles=(Series("1", ("wind",), np.array([[0.1], [0.3]])), Series("2", ("wind",), np.array([[0.5], [0.7]]))),
        eops=(Relief(step=1, name="Demand response", zone="B", summer_mw=7, icap_mw=10),),
    )
