"""A program written against the first release's docs/python.md. It uses every public name, by keyword.

It is frozen: if it fails, mend the product. It runs in the folder that the release wrote, and each part returns
its results by name, so that their fields can be compared with the release's.
"""

from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
from distributed import Client

from flows.adoption import adoption
from flows.alignment import alignment
from flows.annual_study import annual_study
from flows.final import final
from flows.gads import gads
from flows.irm import irm
from flows.lock_down import lock_down
from flows.parametric import parametric
from flows.preliminary import preliminary
from flows.report import report
from flows.sensitivities import sensitivities
from flows.valuation.accreditation import accreditation
from flows.valuation.elcc import elcc as elcc_flow
from flows.valuation.interface_value import interface_value
from flows.valuation.least_cost import least_cost
from flows.valuation.reserve_margin import reserve_margin as reserve_margin_flow
from flows.valuation.zone_margin import zone_margin
from flows.verify import verify
from infra.prefect_server import prefect_server
from infra.settings import load_settings
from reliability_core.examples.catalog import example_case
from reliability_core.gads.analysis import Choices, Files, analyse
from reliability_core.inputs.case_reader import check_case, read_case
from reliability_core.inputs.case_writer import write_case
from reliability_core.inputs.costs import read_costs
from reliability_core.inputs.publishers.kinds import import_files
from reliability_core.inputs.publishers.result import Options
from reliability_core.inputs.unit_statuses import read_statuses
from reliability_core.methods.controls.evaluation import evaluate_reduced
from reliability_core.methods.convergence import ReplicationRule, evaluate
from reliability_core.methods.deactivations import apply_deactivations, decide_deactivations
from reliability_core.methods.explain import explain
from reliability_core.methods.fits import NoKneeError, ranked_anchors
from reliability_core.methods.least_cost import least_cost_lcrs
from reliability_core.methods.neighbours import adjust_neighbours
from reliability_core.methods.single_shift import single_shift
from reliability_core.methods.tan45 import anchor_curve
from reliability_core.methods.unified import draw_curve
from reliability_core.methods.valuation.accreditation import accredit
from reliability_core.methods.valuation.criterion import NoAnswerError
from reliability_core.methods.valuation.elcc import elcc
from reliability_core.methods.valuation.interfaces import interface_values
from reliability_core.methods.valuation.reserve_margin import reserve_margin
from reliability_core.methods.valuation.zones import zone_margins
from reliability_core.model import changes, rows
from reliability_core.model.case import Case
from reliability_core.model.costs import CostCurve, Costs
from reliability_core.model.problems import InputError, Problem
from reliability_core.model.schedules import outage_plan, unit_schedule
from reliability_core.model.series import Period, Series
from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.replay import replay
from tasks.dask_evaluator import DaskEvaluator

MARGINS = [21, 21.5, 22, 23, 24, 26]
_SAID = []
_PLACE = {"workers": 0, "scheduler": None, "shard_size": None, "store": "store"}
_RUN = {"max_replications": 60, "started_by": "Study team", **_PLACE}
_STUDY = {"study": "study.toml", "seed": None, "replications": None, **_RUN}
_CASE = {"case": "case", "seed": 7, "replications": 30, **_RUN}


def _raised(kind, call):
    try:
        call()
    except kind as error:
        return error.problems
    raise AssertionError(f"no {kind.__name__} was raised")


def _terms(stress_mw=0):
    return {
        "evaluator": Evaluator(seed=7, shard_size=20, progress=lambda done, asked: None),
        "case": read_case(folder="case").with_perfect_mw(perfect_mw={"A": -stress_mw}),
        "rule": ReplicationRule(fixed=30, maximum=100),
    }


def build_a_case():
    def hourly(name, **columns):
        return (Series(name=name, columns=tuple(columns), values=np.tile(list(columns.values()), (48, 1))),)

    first, second = date(2021, 1, 1), date(2021, 1, 2)
    case = Case(
        settings=rows.Settings(name="Built", study_area="Home", year=2021, daily_lole="daily_peak"),
        period=Period(year=2021, hours=48, leap_day=False, start_month=1),
        zones=(rows.Zone(zone="A", area="Home", peak_mw=90), rows.Zone(zone="X", area="Away", reserve_mw=5)),
        units=(
            rows.Unit(unit="Gas", zone="A", summer_mw=90, outage_model="two", temperature_derate="hot"),
            rows.Unit(unit="Oil", zone="A", summer_mw=9, eford=0.1, mttr_h=5, outage_curve="cold", weather="Town"),
            rows.Unit(unit="Dam", zone="X", summer_mw=80, monthly_derate="dry", capacity_model="river"),
            rows.Unit(unit="Wind", zone="A", summer_mw=10, unit_class="wind", profile="wind"),
        ),
        loads=hourly("base", A=80.0, X=40.0),
        profiles=hourly("2020", wind=0.5),
        weather=hourly("2020", Town=-5.0),
        load_levels=(rows.LoadLevel(level="1", probability=1, shape="base", multipliers={"A": 1.05}),),
        outage_models=(
            rows.OutageState(model="two", state=1, capacity_pu=1, rates=(0, 0.01)),
            rows.OutageState(model="two", state=2, capacity_pu=0, rates=(0.1, 0)),
        ),
        links=(rows.Link(link="Tie", from_zone="X", to_zone="A", forward_mw=30, reverse_mw=30),),
        groups=(rows.Group(group="Imports", forward_mw=25),),
        group_links=(rows.GroupLink(group="Imports", link="Tie", coefficient=1),),
        eops=(rows.Relief(step=1, name="Appeals", zone="A", summer_mw=5, calls_per_month=1, hours_per_call=4),),
        areas=(rows.Area(area="Away", criterion_days=0.1),),
        class_averages=(rows.ClassAverage(unit_class="steam", eford=0.1, mttr_h=20),),
        planned_outages=(rows.PlannedOutage(unit="Oil", first_day=second, last_day=second),),
        monthly_derates=(rows.MonthlyDerate(derate="dry", month=1, capacity_pu=0.9),),
        capacity_models=(rows.CapacityOutcome(model="river", capacity_pu=0.9, probability=1),),
        load_temperatures=tuple(rows.LoadTemperature(area="Home", load_mw=mw, temperature=mw / 3) for mw in (0, 99)),
        temperature_derates=tuple(
            rows.TemperatureDerate(curve="hot", temperature=degrees, capacity_pu=30 / degrees) for degrees in (30, 40)
        ),
        outage_curves=tuple(rows.OutageMultiplier(curve="cold", temperature=-n, multiplier=n) for n in (1, 9)),
        contracts=(rows.Contract(contract="Firm", from_zone="X", to_zone="A", summer_mw=5, first_day=first),),
        contract_links=(rows.ContractLink(contract="Firm", link="Tie"),),
        unit_sets=(rows.SetMember(unit_set="Town", unit="Gas"),),
        dynamic_limits=(rows.DynamicLimit(unit_set="Town", units_out=1, link="Tie", forward_mw=20),),
    )
    written = write_case(case=case, folder=Path("built"))
    assert read_case(folder="built") == case
    return {"write_case": written, "InputError": _raised(InputError, lambda: replace(case, zones=()))}


def read_files():
    case, problem = read_case(folder="case"), Problem(message="Wrong", file="units.csv", row=2, column="zone")
    statuses, warnings = read_statuses(path="statuses.csv", lock_down=date(2020, 10, 1))
    decisions = decide_deactivations(statuses=statuses, lock_down=date(2020, 10, 1), capability_year=2021)
    files = Files(events=Path("events.csv"), units=Path("rated-units.csv"), performance=None)
    options = Options(fill_gaps=True, zone=("Ontario",))
    assert list(InputError(problems=[problem]).problems) == [problem]
    assert apply_deactivations(case=case, decisions=decisions) != case
    return {
        "check_case": check_case(folder="case", review=True),
        "example_case": example_case(name="rts79"),
        "outage_plan": outage_plan(case=case),
        "unit_schedule": unit_schedule(case=case),
        "read_statuses": {"statuses": statuses, "warnings": warnings},
        "decide_deactivations": decisions,
        "analyse": analyse(files=files, choices=Choices(first_day=date(2019, 1, 1), to=date(2020, 1, 1))),
        "import_files": import_files(kind="ieso", files=["ontario.csv"], out="ontario", options=options),
    }


def edit_a_case():
    case = read_case(folder="case")
    shape = Series(name="base", columns=case.loads[0].columns, values=case.loads[0].values + 1)
    edits = (
        changes.PutRows(table="units", rows=(rows.Unit(unit="New", zone="K", summer_mw=5),), replacing=False),
        changes.PutSeries(folder="loads", series=shape),
        changes.EditRows(table="links", where={"link": "Cable"}, set={"mttr_h": 9}, clear=["reverse_mw"]),
        changes.RemoveRows(table="planned_outages", where={"unit": "Gas"}),
        changes.EditSettings(set={"daily_lole": "daily_peak"}),
        changes.EditUnits(units=["Battery"], set={"energy_mwh": 200}, clear=["before_step"]),
        changes.RetireUnits(zones=["A"], classes=["hydro"], on=date(2021, 5, 1)),
        changes.ScaleEford(classes=["steam"], factor=1.1),
        changes.ScaleLoad(factor=1.02, zones=["K"]),
        changes.SetPeaks(peaks_mw={"J": 2100}, forecast_peak_mw=6100),
        changes.NeighbourReserves(points=2, areas=["East"]),
        changes.SetLimit(link="A-J", forward_mw=650, reverse_mw="none"),
        changes.WheelThrough(from_zone="X", to_zone="Y", mw=10, links=["X-A", "Y-A"]),
        changes.SwitchOff(model="storage"),
    )
    assert all(changes.apply_edits(case=case, edits=[edit]) != case for edit in edits)
    change = changes.Change(name="All", date=date(2020, 6, 1), source="Planning Committee", edits=edits)
    assert change.apply(case=case) == changes.apply_edits(case=case, edits=edits)
    return {"Change": change}


def simulate():
    terms = _terms(stress_mw=700)
    evaluation = evaluate(**terms)
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with Client(processes=False, protocol="tcp", n_workers=1, threads_per_worker=1, **loopback) as client:
        spread = DaskEvaluator(client=client, seed=7, shard_size=10, progress=None, wait_seconds=60)
        assert evaluate(**terms | {"evaluator": spread}).indices == evaluation.indices
    return {
        "evaluate": evaluation,
        "evaluate_reduced": evaluate_reduced(**terms),
        "explain": explain(**terms),
        "replay": replay(case=_terms(stress_mw=2000)["case"], seed=7, replication=0, level="1", day=date(2021, 5, 3)),
        "adjust_neighbours": adjust_neighbours(**terms, announce=_SAID.append),
    }


def find_requirements():
    terms = _terms()
    curve = draw_curve(**terms, srm_percent=MARGINS, announce=_SAID.append, report_lowest=False)
    result = anchor_curve(**terms, curve=curve, announce=_SAID.append)
    costs, warnings = read_costs(source="costs.csv", case=terms["case"])
    flat = CostCurve(locality="J", lcr_percent=(75, 110), price_per_kw_year=(170, 190), floor_percent=60)
    assert flat in Costs(curves=costs.curves).curves
    margins = [14, 15, 16, 17, 18]
    return {
        "draw_curve": curve,
        "anchor_curve": result,
        "ranked_anchors": ranked_anchors(srm_percent=margins, lcr_percent={"J": [85, 82.75, 81, 79.75, 79]}),
        "NoKneeError": _raised(NoKneeError, lambda: ranked_anchors(srm_percent=margins, lcr_percent={"J": [80] * 5})),
        "single_shift": single_shift(
            evaluator=terms["evaluator"], case=terms["case"], anchor_mw={"J": -50}, replications=30, zones=["A"]
        ),
        "read_costs": {"costs": costs, "warnings": warnings},
        "least_cost_lcrs": least_cost_lcrs(
            **terms, irm_percent=24, costs=costs, tolerance_mw=30, announce=_SAID.append
        ),
    }


def value_resources():
    terms = _terms() | {"metric": "lole_days", "target": 0.1, "announce": _SAID.append}
    search = terms | {"tolerance_mw": 10}
    return {
        "reserve_margin": reserve_margin(**search, method="scaling"),
        "elcc": elcc(**search, unit_class="wind", method="perfect"),
        "accredit": accredit(**search, classes=["wind"], zones=["J"], increment_mw=50, storage_efficiency=0.85),
        "zone_margins": zone_margins(**search, zones=["J"]),
        "interface_values": interface_values(**terms, interfaces=["A-J"], increment_mw=50),
        "NoAnswerError": _raised(NoAnswerError, lambda: reserve_margin(**search | {"target": 300})),
    }


def run_flows():
    settings = load_settings(store="store", workers=0, scheduler=None)
    period = {"first_day": date(2019, 1, 1), "end_day": date(2020, 1, 1)}
    with prefect_server(settings=settings, meanwhile=lambda: None):
        rates = gads(events="events.csv", units="rated-units.csv", **period, store="store", started_by="Study team")
        return {
            "load_settings": settings,
            "gads": rates,
            "verify": verify(run_id=rates["run_id"], **_PLACE),
            "irm": irm(srm_percent=MARGINS, **_CASE),
        }


def prepare_flows():
    """The commands run these, and print what they return. Here they only take their arguments, which spares a run."""
    search = {"metric": "lole_days", "target": 0.1, **_CASE}
    stages = parametric, preliminary, sensitivities, lock_down, final, adoption, alignment, report, annual_study
    calls = dict.fromkeys(stages, _STUDY) | {
        reserve_margin_flow: dict(method="scaling", tolerance_mw=10, **search),
        elcc_flow: dict(unit_class="wind", method="perfect", tolerance_mw=10, **search),
        accreditation: dict(classes=["wind"], zones=["J"], increment_mw=50, storage_efficiency=0.8, **search),
        zone_margin: dict(zones=["J"], tolerance_mw=10, **search),
        interface_value: dict(interfaces=["A-J"], increment_mw=50, **search),
        least_cost: dict(irm_percent=24, costs="costs.csv", tolerance_mw=30, **_CASE),
    }
    for flow, arguments in calls.items():
        assert arguments.items() <= flow.validate_parameters(arguments).items()
    return dict.fromkeys(flow.name for flow in calls)


PARTS = build_a_case, read_files, edit_a_case, simulate, find_requirements, value_resources, run_flows, prepare_flows
