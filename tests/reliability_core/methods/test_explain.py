from dataclasses import astuple
from datetime import date

import pytest

from reliability_core.methods.convergence import ReplicationRule, evaluate
from reliability_core.methods.explain import explain
from reliability_core.model.problems import InputError
from reliability_core.model.rows import Group, GroupLink, LoadLevel, PlannedOutage, Relief
from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.replay import replay
from tests.reliability_core.build import assert_within, link, small_case, unit
from tests.reliability_core.simulation.random_cases import random_case
from tests.reliability_core.simulation.random_features import FEATURES

JANUARY = 31 * 24


def worked_case():
    """B has 30 MW on the link, 10 of relief and a 20 MWh battery. At level 1 its loads are 50% higher."""
    load = {"A": [0] * (JANUARY + 24), "B": [0] * (JANUARY + 24)}
    load["B"][JANUARY - 1 : JANUARY + 2] = 50, 60, 40  # across midnight on 31 January
    load["B"][17] = 38
    load["A"][17] = 95  # leaves 5 MW for B, so the link does not bind
    return small_case(
        load,
        [
            unit("plant", "A", 100),
            unit("broken", "B", 70, eford=1),
            unit("overhauled", "B", 25),
            unit("battery", "B", 50, energy_mwh=20, refill="month"),
        ],
        links=[link("A-B", 30)],
        groups=[Group(group="G", forward_mw=99)],
        group_links=[GroupLink(group="G", link="A-B", coefficient=2)],
        eops=[Relief(step=1, name="Appeals", zone="B", summer_mw=10)],
        planned_outages=[PlannedOutage(unit="overhauled", first_day=date(2021, 1, 1), last_day=date(2021, 2, 1))],
        load_levels=[
            LoadLevel(level="1", probability=0.25, multipliers={"B": 1.5}),
            LoadLevel(level="2", probability=0.75),
        ],
    )


def means(share):
    return [mean for mean, _ in astuple(share)]


def test_a_case_worked_by_hand():
    # Level 2 loses 3 MWh on 1 January and 10 on the 31st. Level 1 loses 22, then 35, 30 and 20 around that midnight.
    found = explain(Evaluator(), worked_case(), ReplicationRule(fixed=2))
    assert means(found.by_level["1"]) == pytest.approx([0.75, 1, 0.25 * 107])
    assert means(found.by_level["2"]) == pytest.approx([1.5, 1.5, 0.75 * 13])
    assert means(found.by_month[2]) == pytest.approx([0.25, 0.5, 0.25 * 50])
    assert means(found.by_hour[17]) == pytest.approx([1, 1, 0.25 * 22 + 0.75 * 3])
    assert means(found.by_hour[1]) == pytest.approx([0, 0.25, 5])
    assert (found.month_by_hour_lolh[0][23], found.month_by_hour_lolh[1][0]) == pytest.approx((1, 0.25))
    ((kind, name, direction, (hours, _), share),) = map(astuple, found.binding)
    assert (kind, name, direction, hours, share) == ("link", "A-B", "forward", pytest.approx(1.5), pytest.approx(0.6))
    worst = found.worst_events[0]
    assert astuple(worst) == (
        0,
        "1",
        0.25,
        "2021-01-31 23:00",
        3,
        pytest.approx(85),
        pytest.approx(35),
        pytest.approx({"B": 85}),
    )
    assert [event.unserved_mwh for event in found.worst_events] == pytest.approx([85, 85, 22, 22, 10, 10, 3, 3])


def test_a_replay_shows_units_out_flows_and_steps():
    found = replay(worked_case(), 45, 1)
    assert (found.event.start, len(found.hours)) == ("2021-01-31 23:00", 48)
    midnight = found.hours[24]
    assert (midnight.time, midnight.steps_used, midnight.binding) == ("2021-02-01 00:00", [1], ["A-B"])
    assert (midnight.shortage_mw, midnight.link_flow_mw["A-B"], midnight.group_flow_mw["G"]) == pytest.approx(
        (30, 30, 60)
    )
    assert (midnight.limited_output_mw, midnight.stored_mwh) == ({"battery": 20}, {"battery": 0})
    assert (midnight.forced_out_mw, midnight.scheduled_out_mw) == ({"broken": 70}, {"overhauled": 25})
    assert (found.hours[0].steps_used, found.hours[0].link_flow_mw) == ([], {"A-B": 0})
    chosen = replay(worked_case(), 45, 1, level="2", day=date(2021, 1, 1)).event
    assert (chosen.start, chosen.unserved_mwh) == ("2021-01-01 17:00", pytest.approx(3))


@pytest.mark.parametrize(
    ("choice", "message"),
    [({"level": "9"}, "no load level '9'"), ({"day": date(2021, 1, 5)}, "no loss of load on 2021-01-05")],
)
def test_a_replay_of_nothing_says_so(choice, message):
    with pytest.raises(InputError, match=message):
        replay(worked_case(), 45, 0, **choice)


def test_a_link_binds_as_often_as_the_plant_behind_it_is_in():
    units = [unit("far", "A", 100, eford=0.3), unit("near", "B", 100, eford=0.2)]
    found = explain(
        Evaluator(), small_case({"A": [0], "B": [80]}, units, links=[link("B-A", 0, 50)]), ReplicationRule(20_000)
    )
    assert [item.direction for item in found.binding] == ["reverse"]
    assert_within(found.binding[0].hours, 0.2 * 0.7)


@pytest.mark.parametrize("seed", range(8))
def test_parts_add_up_and_the_worst_event_replays_in_any_sharding(seed):
    case, rule = random_case(seed, 6, FEATURES if seed % 2 else ()), ReplicationRule(fixed=20)
    found, indices = explain(Evaluator(seed), case, rule), evaluate(Evaluator(seed), case, rule).indices
    for table in (found.by_month, found.by_hour, found.by_level):
        totals = [sum(column) for column in zip(*map(means, table.values()), strict=True)]
        assert totals == pytest.approx([indices.lole_days.mean, indices.lolh_hours.mean, indices.eue_mwh.mean])
    assert explain(Evaluator(seed, shard_size=3), case, rule) == found
    worst = found.worst_events[0]
    replayed = replay(case, seed, worst.replication, worst.level)
    assert replayed.event == worst
    in_event = [hour for hour in replayed.hours if hour.time >= worst.start][: worst.hours]
    assert sum(hour.shortage_mw for hour in in_event) == pytest.approx(worst.unserved_mwh)
    for hour in replayed.hours:
        for zone in case.study_zones:
            flows = ((row, hour.link_flow_mw.get(row.link, 0)) for row in case.links)
            inflow = sum(mw * ((row.to_zone == zone) - (row.from_zone == zone)) for row, mw in flows)
            assert inflow + hour.unserved_mw.get(zone, 0) >= hour.need_mw[zone] - 1e-5
