"""Outage records, written in a line or two."""

from datetime import date, datetime, timedelta

from reliability_core.gads.analysis import analyse, pretreat
from reliability_core.gads.choices import Choices
from reliability_core.gads.reading import Files, read_records
from reliability_core.inputs.source import FileInMemory

HEADER = "unit,type,start,end,net_available_mw"
ONE_UNIT = "unit,net_max_mw\nG,200\n"
# Unit 2 of the transition-rate paper, by the dates of its Table 1.
UNIT_2 = [("RS", 1, 2), ("D1", 2, 3), ("RS", 4, 7), ("U1", 8, 9), ("RS", 10, 11), ("D1", 11, 12), ("RS", 12, 13)]


def unit_2(name="G"):
    def day(month):
        return date(2007 + month // 13, (month - 1) % 12 + 1, 1)

    return "".join(f"\n{name},{kind},{day(a)},{day(b)},{100 * (kind == 'D1')}" for kind, a, b in UNIT_2)


def at(hour):
    return datetime(2007, 1, 1) + timedelta(hours=hour)


def by_hours(*events, more_columns=""):
    """Each is a type, its first and last hour of 2007, and any further cells."""
    rows = (
        ",".join(map(str, ["G", kind, at(a), "" if b is None else at(b), *(rest or [""])]))
        for kind, a, b, *rest in events
    )
    return "\n".join([HEADER + more_columns, *rows])


def given(events, units=ONE_UNIT, years=(2007, 2008), names=None, **more):
    texts = {"events": events, "units": units} | {
        key: more.pop(key, None) for key in ("performance", "class_averages", "layout", "ratings")
    }
    files = {
        key: FileInMemory((names or {}).get(key, f"{key}.csv"), text.encode()) for key, text in texts.items() if text
    }
    return Files(**files), Choices(**{"from": date(years[0], 1, 1), "to": date(years[1], 1, 1)} | more)


def analysed(*arguments, **options):
    return analyse(*given(*arguments, **options))


def result(*arguments, **options):
    found = analysed(*arguments, **options)
    assert found.errors == ()
    return found.units["G"]


def timeline_of(*arguments, **options):
    files, choices = given(*arguments, **options)
    records = read_records(files, choices)
    assert records.log.errors == []
    return pretreat(records, choices)[0], records


def rules_by_row(changes):
    found = {}
    for row, _, _, rule in changes.entries():
        found.setdefault(row, []).append(rule)
    return found
