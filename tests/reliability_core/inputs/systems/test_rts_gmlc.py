import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from reliability_core.model.problems import InputError
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import assert_within
from tests.reliability_core.inputs.systems.convolution import exact_indices
from tests.reliability_core.inputs.systems.samples import RTS_GMLC, imported, said, write_rts_gmlc

PRESTON_MW = {"Hydro": 1000, "Wind": 810, "Solar PV": 250, "Solar RTPV": 250}
GEN, POINTERS, LOAD = "SourceData/gen.csv", "SourceData/timeseries_pointers.csv", "series/load.csv"


@pytest.fixture(scope="module")
def published(shared, tmp_path_factory):
    return imported("rts-gmlc", shared / "data" / "rts-gmlc", tmp_path_factory.mktemp("rts-gmlc"))


@pytest.fixture(scope="module")
def preston(published):
    """No tie limits, CSP, battery or maintenance. Only thermal units fail, and the others are scaled by nameplate."""
    case, units = published[0], []
    for unit in case.units:
        changes = {"maintenance_weeks": 0.0}
        if unit.unit_class in PRESTON_MW:
            nameplate_mw = sum(other.summer_mw for other in case.units if other.unit_class == unit.unit_class)
            changes |= {"summer_mw": unit.summer_mw * PRESTON_MW[unit.unit_class] / nameplate_mw}
            changes |= {"eford": None, "mttr_h": None}
        if unit.unit_class not in ("CSP", "Storage"):
            units.append(unit.model_copy(update=changes))
    free = dict.fromkeys(("forward_mw", "reverse_mw", "eford", "mttr_h"))
    return replace(case, units=tuple(units), links=tuple(link.model_copy(update=free) for link in case.links))


def test_prestons_results_by_convolution(preston):
    net_mw = preston.loads[0].values.sum(axis=1)
    net_mw -= sum(unit.summer_mw * preston.profiles[0].column(unit.profile) for unit in preston.units if unit.profile)
    hours, mwh = exact_indices([(unit.summer_mw, unit.eford) for unit in preston.units if not unit.profile], net_mw)
    assert hours == pytest.approx(0.236470, abs=5e-7)
    assert mwh == pytest.approx(36.85, abs=0.005)


def test_prestons_results_by_simulation(preston):
    indices = Evaluator().simulate(preston, 20_000).indices()
    assert_within(indices.lolh_hours, 0.236470)
    assert_within(indices.eue_mwh, 36.85)


def test_the_published_system_matches_its_own_totals(published, shared):
    (case, result), folder = published, shared / "data" / "rts-gmlc"
    gen = pd.read_csv(folder / "SourceData" / "gen.csv").query("`PMax MW` > 0").set_index("GEN UID")
    assert {unit.unit: (unit.zone, unit.summer_mw, unit.eford or 0, unit.maintenance_weeks) for unit in case.units} == {
        name: (str(row["Bus ID"] // 100), row["PMax MW"], row["FOR"], row["Scheduled Maint Weeks"])
        for name, row in gen.iterrows()
    }
    files = {path.parent.name: pd.read_csv(path).iloc[:, 4:] for path in folder.glob("timeseries_data_files/*/*.csv")}
    load = files.pop("Load")
    np.testing.assert_allclose(case.loads[0].values, load)
    output = pd.concat(files.values(), axis=1)
    assert {unit.unit for unit in case.units if unit.profile} == set(output)
    for unit in (unit for unit in case.units if unit.profile):
        expected = output[unit.unit].clip(upper=unit.summer_mw)
        np.testing.assert_allclose(unit.summer_mw * case.profiles[0].column(unit.profile), expected, atol=1e-6)
    assert (case.period.hours, case.period.leap_day) == (8784, True)
    assert sorted(link.forward_mw for link in case.links) == [100, 175, 500, 500, 500, 500]
    totals = {"zone": "All zones", "units": 155, "capacity_mw": gen["PMax MW"].sum()}
    assert result.totals["zones"][-1] == pytest.approx(
        totals | {"peak_mw": load.sum(axis=1).max(), "load_mwh": load.sum().sum()}
    )
    assert said(result.dropped, "0 MW", "114_SYNC_COND_1")
    assert not result.warnings


def test_storage_links_and_inflow(tmp_path):
    case, result = imported("rts-gmlc", write_rts_gmlc(tmp_path), tmp_path)
    battery, coal, mirror, wind = case.units
    assert (battery.energy_mwh, battery.charge_mw, battery.efficiency, battery.initial_charge) == (40, 8, 0.85, 0.25)
    assert (coal.zone, coal.summer_mw, coal.eford, coal.mttr_h, wind.zone) == ("1", 1200.5, 0.04, 40, "2")
    assert case.profiles[0].column(mirror.profile)[[10, 30]].tolist() == [0.5, 1]
    assert said(result.dropped, "Reservoirs", "Mirror")
    assert said(result.dropped, "above PMax", "Mirror (in 27 hours)")
    ac, dc = case.links
    # Two outages of 12 hours for each year in service
    assert (ac.from_zone, ac.to_zone, ac.reverse_mw, ac.eford, ac.mttr_h) == ("2", "1", 75, 24 / 8784, 12)
    assert (dc.forward_mw, dc.eford) == (30, None)


def test_order_and_letter_case_do_not_matter(tmp_path):
    def scrambled(text):
        header, *rows = (",".join(reversed(line.split(","))) for line in text.splitlines())
        return "\n".join([header.upper().replace("PMAX MW", "Pmax (MW)"), *reversed(rows)])

    changed = {name: scrambled(text) for name, text in RTS_GMLC.items()}
    changed[GEN] = changed[GEN].replace(",101,", ",101.0,")
    plain, other = (write_rts_gmlc(tmp_path / name, files) for name, files in (("a", None), ("b", changed)))
    assert imported("rts-gmlc", other, tmp_path)[0] == imported("rts-gmlc", plain, tmp_path)[0]


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (GEN, "PMax MW", "PMaks MW", "gen.csv, row 1, column PMax MW: this column is missing; is it 'PMaks MW'?"),
        (GEN, "0.04,960", "4,960", "row 2, column FOR: '4' should be from 0 to 1"),
        (GEN, "960,40", "960,0", "row 2, column MTTR Hr: '0' should be over 0"),
        (GEN, "Coal,101", "Coal,109", "row 2, column Bus ID: '109' is not in bus.csv"),
        (GEN, "Wind,201", "coal,201", "row 3, column GEN UID: 'coal' repeats row 2"),
        (GEN, "8,85", "8,0.85", "'0.85' should be in percent"),
        (POINTERS, "DAY_AHEAD,Generator,Wind", "REAL_TIME,Generator,Wind", "'Wind' has no DAY_AHEAD series"),
        (POINTERS, "DAY_AHEAD,Area,2", "REAL_TIME,Area,2", "has no DAY_AHEAD row of MW Load for area 2"),
        (POINTERS, "../SERIES/output.csv", "../../beside.csv", "row 4, column Data File: '../../beside.csv' is not a"),
        (LOAD, "2020,1,1,3,1002.5,40\n", "", "row 4, column Period: '4' follows a gap: 2020-01-01 has no period 3"),
        (LOAD, "2020,1,1,3,", "2020,1,1,2,", "row 4, column Period: '2' repeats an hour"),
        (LOAD, "2020,1,1,3,", "2020,1,1,25,", "as the series must be hourly"),
        (LOAD, "2020,1,2,24,1047.5,40\n", "", "has 48 hours from 2020-01-01 00:00, but"),
    ],
)
def test_mistakes_are_named(tmp_path, file, old, new, message):
    (tmp_path / "beside.csv").write_text(RTS_GMLC["series/output.csv"])
    with pytest.raises(InputError, match=re.escape(message)):
        imported("rts-gmlc", write_rts_gmlc(tmp_path, {file: RTS_GMLC[file].replace(old, new)}), tmp_path)
