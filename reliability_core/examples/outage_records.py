"""Five years of made-up event records for the New York-like system's steam units, drawn from their outage model."""

from datetime import date

import numpy as np

from reliability_core.examples.new_york_fleet import outage_models, units
from reliability_core.model.outages import Chains

RECORDS_NAME = "outage-records"
FIRST_DAY, END_DAY = date(2014, 1, 1), date(2019, 1, 1)
_MINUTES_BETWEEN_SHUTDOWNS, _MINUTES_ON_RESERVE = 60 * 400, 60 * 150


def outage_records() -> dict[str, str]:
    """The text of events.csv and units.csv."""
    steam = [unit for unit in units() if unit.unit_class == "steam"]
    chain, random = Chains(outage_models()).models["steam"], np.random.RandomState(45)  # its stream never changes
    rates = np.array(chain.rates) / 60
    lines = ["unit,type,start,end,net_available_mw"]
    for unit in steam:
        now, state = np.datetime64(FIRST_DAY, "m"), 0
        while now < np.datetime64(END_DAY):
            # A unit at full capacity may also be shut down, and cannot fail until it is called again.
            leaving = np.append(rates[state], (state == 0) / _MINUTES_BETWEEN_SHUTDOWNS)
            until = now + 2 + int(random.exponential(1 / leaving.sum()))
            if (capacity_pu := chain.capacity_pu[state]) < 1:
                kind = "D1" if capacity_pu else "U1"
                lines.append(f"{unit.unit},{kind},{now},{until},{capacity_pu * unit.summer_mw:.1f}")
            now, state = until, int(random.choice(len(leaving), p=leaving / leaving.sum()))
            if state == len(rates):
                now, state = until + 2 + int(random.exponential(_MINUTES_ON_RESERVE)), 0
                lines.append(f"{unit.unit},RS,{until},{now},")
    listed = [f"{unit.unit},{unit.summer_mw},{unit.zone},steam" for unit in steam]
    return {"events.csv": "\n".join([*lines, ""]), "units.csv": "\n".join(["unit,net_max_mw,zone,class", *listed, ""])}
