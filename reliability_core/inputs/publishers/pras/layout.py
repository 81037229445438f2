"""The .pras format: HDF5, a group for each kind of item, with names in `_core` and arrays of (steps, items)."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal, NamedTuple

from reliability_core.model.problems import InputError
from reliability_core.model.series import Floats

NO_LIMIT = 2**32 - 1
ATTRIBUTES = (
    *("pras_dataversion", "start_timestamp", "timestep_count", "timestep_length", "timestep_unit"),
    *("power_unit", "energy_unit"),
)
Measure = Literal["power", "limit", "energy", "share", "interest", "steps"]


class Kind(NamedTuple):
    core: tuple[str, ...]
    datasets: dict[str, Measure]
    optional: tuple[str, ...] = ()  # each 1 where it is absent


_ASSET = ("name", "category", "region")
_ENDS = ("region_from", "region_to")
_OUTAGES: dict[str, Measure] = {"failureprobability": "share", "repairprobability": "share"}
_LIMITS: dict[str, Measure] = {"forwardcapacity": "limit", "backwardcapacity": "limit"}
_STORE: dict[str, Measure] = {
    "chargecapacity": "power",
    "dischargecapacity": "power",
    "energycapacity": "energy",
    "chargeefficiency": "share",
    "dischargeefficiency": "share",
    "carryoverefficiency": "share",
}
_GRID: dict[str, Measure] = {"inflow": "power", "gridwithdrawalcapacity": "power", "gridinjectioncapacity": "power"}
_BORROWING: dict[str, Measure] = {
    "borrowcapacity": "power",
    "paybackcapacity": "power",
    "energycapacity": "energy",
    "borrowedenergyinterest": "interest",
    "allowablepaybackperiod": "steps",
    "borrowefficiency": "share",
    "paybackefficiency": "share",
}
GROUPS = {
    "regions": Kind(("name",), {"load": "power"}),
    "generators": Kind(_ASSET, {"capacity": "power", **_OUTAGES}),
    "storages": Kind(_ASSET, _STORE | _OUTAGES),
    "generatorstorages": Kind(_ASSET, _STORE | _GRID | _OUTAGES),
    "demandresponses": Kind(_ASSET, _BORROWING | _OUTAGES, ("borrowefficiency", "paybackefficiency")),
    "interfaces": Kind(_ENDS, _LIMITS),
    "lines": Kind(("name", "category", *_ENDS), _LIMITS | _OUTAGES),
}


@dataclass(frozen=True)
class Item:
    """Its row of `_core`, and its column of each dataset by hour, in MW and MWh. No limit is infinity."""

    core: dict[str, str]
    hourly: dict[str, Floats]

    @property
    def name(self) -> str:
        return self.core.get("name") or "-".join(self.ends)

    @property
    def ends(self) -> tuple[str, str]:
        return self.core["region_from"], self.core["region_to"]


def h5py() -> Any:
    try:
        return import_module("h5py")
    except ImportError as error:
        raise InputError(".pras files need h5py, which is in an extra: pip install 'tan45[pras]'") from error
