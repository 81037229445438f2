"""The rows of RTS-GMLC's gen.csv and storage.csv as units."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from reliability_core.inputs.publishers.result import Import
from reliability_core.inputs.publishers.rts_gmlc.tables import Record, Sheet, key
from reliability_core.inputs.publishers.whole_system import Notices, Shares
from reliability_core.model.rows import Unit
from reliability_core.model.series import Floats

_VARIABLE = ("wind", "pv", "rtpv", "hydro", "ror", "csp")
_MAINTENANCE = "Scheduled Maint Weeks"
_WEEKS_PER_YEAR = 52
_MWH_PER_GWH = 1000
_FOR_ROUNDING = 0.005


class Fleet:
    def __init__(self, generators: Sheet, storage: Sheet | None, result: Import) -> None:
        self.profiles = Shares()
        self._dropped, self._assumed = Notices(result.dropped), Notices(result.assumed)
        self._result, self._warnings = result, Notices(result.warnings)
        self._generators = generators.by("GEN UID")
        # A series is headed by its unit's name, even where its pointer names the unit's reservoir.
        self.columns = {name: record.text("GEN UID") for name, record in self._generators.items()}
        self._reservoirs: dict[str, Record] = {}
        for name, record in storage.by("Storage").items() if storage else ():
            unit = record.reference("GEN UID", self._generators, "gen.csv")
            self.columns.setdefault(name, self.columns[unit])
            if key(record.text("position")) != "tail" and self._reservoirs.setdefault(unit, record) is not record:
                raise record.refusal("GEN UID", "has a head reservoir already")

    def units(self, zone_of: Mapping[str, str], output_mw: Mapping[str, Floats]) -> list[Unit]:
        units = []
        for name, record in self._generators.items():
            unit, kind, rating_mw = self.columns[name], key(record.text("Unit Type")), record.number("PMax MW")
            zone = zone_of[record.reference("Bus ID", zone_of, "bus.csv")]
            if not rating_mw:
                self._dropped.add("Units of 0 MW", unit)
                continue
            unit_class = record.text("Category" if record.sheet.has("Category") else "Unit Type")
            cells = {"unit": unit, "zone": zone, "class": unit_class, "summer_mw": rating_mw}
            if kind == "storage":
                cells |= self._storage(name, record)
            elif name in output_mw:
                cells["profile"] = self._profile(name, output_mw[name] / max(rating_mw, 1e-6))
            elif kind in _VARIABLE:
                raise record.refusal(
                    "GEN UID", "has no DAY_AHEAD series in timeseries_pointers.csv, so it would be firm"
                )
            units.append(Unit.model_validate(cells | self._outages(unit, record)))
        self._result.dropped.append("Minimum output, ramps, start times, costs, emissions and reactive power.")
        return units

    def _profile(self, name: str, output_pu: Floats) -> str:
        unit = self.columns[name]
        if name in self._reservoirs:
            self._dropped.add("Reservoirs of units with a series, so inflow is used in its own hour or lost", unit)
        if output_pu.max() > 1:
            self._dropped.add("Inflow or output above PMax MW", f"{unit} (in {(output_pu > 1).sum():,} hours)")
        return self.profiles.add(unit, np.minimum(output_pu, 1))

    def _storage(self, name: str, record: Record) -> dict[str, Any]:
        if name not in self._reservoirs:
            raise record.refusal("GEN UID", "is storage, but has no head reservoir in storage.csv")
        reservoir, column = self._reservoirs[name], "Storage Roundtrip Efficiency"
        if (percent := record.number(column, most=100, scale="percent")) <= 1:
            raise record.refusal(column, "should be in percent, such as 85")
        most_gwh, first_gwh = reservoir.number("Max Volume GWh"), reservoir.number("Initial Volume GWh")
        if first_gwh > most_gwh:
            raise reservoir.refusal("Initial Volume GWh", "is more than Max Volume GWh")
        self._assumed.add(
            "Storage delivers its head reservoir's volume, with all losses on charging", self.columns[name]
        )
        return {
            "energy_mwh": round(most_gwh * _MWH_PER_GWH, 6),
            "charge_mw": record.number("Pump Load MW"),
            "efficiency": percent / 100,
            "initial_charge": first_gwh / most_gwh if most_gwh else 0.0,
        }

    def _outages(self, unit: str, record: Record) -> dict[str, Any]:
        cells = {"maintenance_weeks": record.number(_MAINTENANCE, most=_WEEKS_PER_YEAR)}
        if cells["maintenance_weeks"]:
            self._assumed.add(f"{_MAINTENANCE} have no dates, so they are scheduled where reserves are highest", unit)
        eford, mttf_h, mttr_h = record.number("FOR", 1, "fraction"), record.number("MTTF Hr"), record.number("MTTR Hr")
        if eford and not mttr_h:
            raise record.refusal("MTTR Hr", "should be over 0, as the unit has a FOR")
        if mttf_h and abs(mttr_h / (mttf_h + mttr_h) - eford) > _FOR_ROUNDING:
            self._warnings.add("FOR is used, but MTTF Hr and MTTR Hr imply another", unit)
        return cells | ({"eford": eford, "mttr_h": mttr_h} if eford else {})
