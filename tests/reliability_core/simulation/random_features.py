"""The optional inputs, added at random to a random case. Sizes are not round, so that rounding decides no tie."""

from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from reliability_core.model import rows
from reliability_core.model.problems import InputError
from tests.reliability_core.build import series, unit

FIRST_BUSY_DAY = date(2021, 1, 30)


def busy_day(random):
    return FIRST_BUSY_DAY + timedelta(int(random.integers(4)))


def pick(random, items):
    return items[random.integers(len(items))]


def some(random, items, chance):
    return [item for item in items if random.random() < chance]


def changed(random, items, chance, columns):
    """`columns(item)` is set on some of the items."""
    return tuple(item.model_copy(update=columns(item)) if random.random() < chance else item for item in items)


def rations(random):
    limits = {"calls_per_month": 1, "calls_per_year": pick(random, [0, 1, 2, 3]), "hours_per_call": 3}
    limits["hours_per_year"] = int(random.integers(2, 14))
    return dict(some(random, limits.items(), 0.35) or [("hours_per_call", 2)])


def storage(case, random):
    def columns(number):
        energy = {"energy_mwh": random.uniform(15, 90)}
        charging = energy | {"efficiency": random.uniform(0.6, 1), "initial_charge": random.random()}
        kinds = [
            charging | {"charge_mw": random.uniform(4, 30)},
            energy | {"refill": pick(random, ["day", "month", "never"])},
            rations(random),
            charging | rations(random),
        ]
        outages = pick(random, [{}, {"eford": 0.2, "mttr_h": 5}, {"outage_model": "three"}])
        step = {"before_step": pick(random, [1, 1, None, 2, 3, 4, 9]), "winter_mw": pick(random, [None, 17.3])}
        return (pick(random, kinds) if number else charging) | outages | step

    added = [
        unit(f"limited {number}", pick(random, case.study_zones), random.uniform(8, 30), **columns(number))
        for number in range(random.integers(1, 6))
    ]
    return replace(case, units=(*case.units, *added))


def rationed_steps(case, random):
    added = [
        rows.Relief(
            step=pick(random, [1, 2, 4]),
            name=f"rationed {number}",
            zone=pick(random, case.study_zones),
            **pick(random, [{"summer_mw": 12.3}, {"summer_mw": 9.1, "winter_mw": 0}, {"percent_of_load": 11}]),
            **rations(random),
        )
        for number in range(random.integers(1, 4))
    ]
    return replace(case, eops=(*case.eops, *added))


def performance(case, random):
    return replace(case, eops=changed(random, case.eops, 0.6, lambda _: {"performance": random.uniform(0.3, 1)}))


def schedules(case, random):
    def outage(name, kind):
        first = busy_day(random)
        last = first + timedelta(int(random.integers(2)))
        available_pu = pick(random, [0, 0, 0.4, 0.75])
        return rows.PlannedOutage(unit=name, first_day=first, last_day=last, available_pu=available_pu, kind=kind)

    units = changed(random, case.units, 0.15, lambda _: {pick(random, ["in_service", "retired"]): busy_day(random)})
    units = changed(random, units, 0.3, lambda _: {"monthly_derate": pick(random, ["dry", "ice"])})
    derates = [("dry", 1, 0.9), ("dry", 2, 0.55), ("ice", 1, 0.0)]
    return replace(
        case,
        units=units,
        planned_outages=tuple(
            outage(row.unit, kind) for row in some(random, units, 0.2) for kind in ("maintenance", "restriction")
        ),
        monthly_derates=tuple(rows.MonthlyDerate(derate=name, month=m, capacity_pu=pu) for name, m, pu in derates),
    )


def capacity_models(case, random):
    outcomes = [("east", None, 1, 0.4), ("east", None, 0.7, 0.35), ("east", None, 0.3, 0.25)]
    outcomes += [("west", None, 0.9, 0.5), ("west", None, 0.6, 0.5), ("west", 2, 0.8, 0.6), ("west", 2, 0, 0.4)]
    return replace(
        case,
        units=changed(random, case.units, 0.3, lambda _: {"capacity_model": pick(random, ["east", "west"])}),
        capacity_models=tuple(
            rows.CapacityOutcome(model=model, month=month, capacity_pu=pu, probability=probability)
            for model, month, pu, probability in outcomes
        ),
    )


def temperature_derates(case, random):
    def columns(row):
        return {} if row.profile else {"temperature_derate": pick(random, ["gentle", "steep"])}

    areas = [row.area for row in case.zones]
    curves = [("gentle", 28, 1), ("gentle", 38, 0.8), ("steep", 25, 0.97), ("steep", 31, 0.85), ("steep", 36, 0.4)]
    return replace(
        case,
        units=changed(random, case.units, 0.4, columns),
        load_temperatures=tuple(
            rows.LoadTemperature(area=area, load_mw=mw * areas.count(area), temperature=temperature)
            for area in set(areas)
            for mw, temperature in ((55, 24), (80, 33), (110, 39))
        ),
        temperature_derates=tuple(
            rows.TemperatureDerate(curve=c, temperature=t, capacity_pu=pu) for c, t, pu in curves
        ),
    )


def class_averages(case, random):
    def columns(_):
        source = {"outage_source": pick(random, ["class_average", "proxy"]), "unit_class": pick(random, ["a", "b"])}
        return source | dict.fromkeys(("eford", "mttr_h", "outage_model"))

    averages = (
        rows.ClassAverage(unit_class="a", eford=0.25, mttr_h=7),
        rows.ClassAverage(unit_class="b", outage_model="four"),
    )
    return replace(case, units=changed(random, case.units, 0.25, columns), class_averages=averages)


def weather_outages(case, random):
    def columns(row):
        fails = row.outage_model or 0 < (row.eford or 0) < 1 or row.outage_source != "own"
        return (
            {"outage_curve": pick(random, ["both", "mild"]), "weather": pick(random, ["north", "south"])}
            if fails
            else {}
        )

    curves = [("both", -15, 6), ("both", 0, 1), ("both", 20, 0), ("both", 35, 3), ("mild", 0, 0.8), ("mild", 30, 0.2)]
    return replace(
        case,
        units=changed(random, case.units, 0.5, columns),
        outage_curves=tuple(rows.OutageMultiplier(curve=c, temperature=t, multiplier=m) for c, t, m in curves),
        weather=tuple(
            series(year.name, {name: random.uniform(-25, 45, case.period.hours) for name in ("north", "south")})
            for year in case.profiles
        ),
    )


def dynamic_limits(case, random):
    def limit():
        return pick(random, [None, random.uniform(0, 50), random.uniform(0, 50)])

    names = [row.unit for row in case.units if not row.profile]
    members = [rows.SetMember(unit_set=s, unit=str(name)) for s in "PQ" for name in random.choice(names, 4, False)]
    targets = [{"link": row.link} for row in case.links] + [{"group": row.group} for row in case.groups]
    limits = [
        rows.DynamicLimit(
            unit_set=unit_set, units_out=out, forward_mw=random.uniform(0, 60), reverse_mw=limit(), **target
        )
        for target in some(random, targets, 0.5)
        for unit_set in "PQ"
        for out in some(random, range(4), 0.35)
    ]
    return replace(case, unit_sets=tuple(members), dynamic_limits=tuple(limits))


def _random_path(case, random, free_mw):
    """Zones, and the (link, zone left) between them. It may have no link."""
    zones, ways = [pick(random, case.zones).zone], []
    for _ in range(random.integers(1, 4)):
        onward = [
            (row.link, end)
            for row in case.links
            for start, end in ((row.from_zone, row.to_zone), (row.to_zone, row.from_zone))
            if start == zones[-1] and end not in zones and free_mw[row.link, start] > 5
        ]
        if onward:
            link, end = pick(random, onward)
            ways.append((link, zones[-1]))
            zones.append(end)
    return zones, ways


def contracts(case, random):
    free_mw = {
        (row.link, start): 60 if mw is None else mw
        for row in case.links
        for start, mw in ((row.from_zone, row.forward_mw), (row.to_zone, row.reverse_mw))
    }
    for number in range(10):
        zones, ways = _random_path(case, random, free_mw)
        if not ways:
            continue
        mw = min(25, *(free_mw[way] for way in ways)) * random.uniform(0.4, 0.95)
        columns = dict(
            some(random, [("winter_mw", mw / 2), (pick(random, ["first_day", "last_day"]), busy_day(random))], 0.3)
        )
        if zones[0] not in case.study_zones and zones[-1] in case.study_zones:
            columns["right"] = pick(random, ["none", "grandfathered", "udr" if len(ways) == 1 else "none"])
        made = rows.Contract(contract=str(number), from_zone=zones[0], to_zone=zones[-1], summer_mw=mw, **columns)
        used = [rows.ContractLink(contract=made.contract, link=link) for link, _ in ways]
        # One that overfills a link or a group with nothing out is not a valid input.
        with suppress(InputError):
            case = replace(case, contracts=(*case.contracts, made), contract_links=(*case.contract_links, *used))
    return case


def profiles_by_day(case, random):
    return replace(case, settings=case.settings.model_copy(update={"profile_window_days": pick(random, [1, 7])}))


# Limited units come first, so that the later inputs reach them too.
_IN_ORDER = (storage, rationed_steps, performance, schedules, capacity_models, temperature_derates)
_IN_ORDER += (class_averages, weather_outages, dynamic_limits, contracts, profiles_by_day)
FEATURES = {feature.__name__: feature for feature in _IN_ORDER}


def some_features(seed):
    return some(np.random.default_rng([seed, len(FEATURES)]), FEATURES, 0.6)


def with_features(case, seed, names):
    for number, (name, feature) in enumerate(FEATURES.items()):
        if name in names:
            case = feature(case, np.random.default_rng([seed, number]))
    return case
