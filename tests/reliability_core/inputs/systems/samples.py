"""Small .pras files and RTS-GMLC folders, written from the publishers' descriptions and not by the code under test."""

from pathlib import Path
from tempfile import mkdtemp

import h5py
import numpy as np

from reliability_core.inputs.case_reader import read_case
from reliability_core.inputs.publishers.kinds import import_files
from reliability_core.inputs.publishers.result import Options

NO_LIMIT = 4294967295
_RELIABLE = {"failureprobability": 0.0, "repairprobability": 1.0}
_ASSET = {"name": "", "category": "", "region": "A"}
_STORE = {"chargecapacity": 10, "dischargecapacity": 10, "energycapacity": 40}
_STORE |= dict.fromkeys(("chargeefficiency", "dischargeefficiency", "carryoverefficiency"), 1.0)
_GRID = {"inflow": 0, "gridwithdrawalcapacity": 0, "gridinjectioncapacity": 10}
_BORROW = {"borrowcapacity": 10, "paybackcapacity": 5, "energycapacity": 20}
_BORROW |= {"borrowedenergyinterest": 0.0, "allowablepaybackperiod": 8}
_TIE = {"region_from": "A", "region_to": "B", "forwardcapacity": NO_LIMIT, "backwardcapacity": NO_LIMIT}
DEFAULTS = {
    "regions": {"name": "A", "load": 100},
    "generators": _ASSET | {"name": "G", "capacity": 100} | _RELIABLE,
    "storages": _ASSET | {"name": "S"} | _STORE | _RELIABLE,
    "generatorstorages": _ASSET | {"name": "H"} | _STORE | _GRID | _RELIABLE,
    "demandresponses": _ASSET | {"name": "D"} | _BORROW | _RELIABLE,
    "interfaces": _TIE,
    "lines": {"name": "L", "category": ""} | _TIE | _RELIABLE,
}
EVERY_GROUP = {group: [{}] for group in DEFAULTS} | {"regions": [{}, {"name": "B"}]}


def write_pras(folder, steps=48, attributes=None, **groups):
    """Each item gives what differs from its group's defaults. A list of values repeats to fill the steps."""
    path = Path(folder) / "small.pras"
    with h5py.File(path, "w") as root:
        root.attrs.update(pras_dataversion="v0.8.0", start_timestamp="2021-01-01T00:00:00-05:00", timestep_count=steps)
        root.attrs.update(timestep_length=1, timestep_unit="h", power_unit="MW", energy_unit="MWh")
        root.attrs.update(attributes or {})
        for group, items in ({"regions": [{}], "generators": [{}]} | groups).items():
            rows = [DEFAULTS[group] | item for item in items]
            texts = [field for field, value in DEFAULTS[group].items() if isinstance(value, str)]
            names = [tuple(row[field].encode() for field in texts) for row in rows]
            root[f"{group}/_core"] = np.array(names, [(field, "S128") for field in texts])
            for field in sorted(rows[0].keys() - texts):
                root[f"{group}/{field}"] = np.array([np.resize(row[field], steps) for row in rows]).T
    return path


def _series(columns):
    rows = [
        f"2020,1,{1 + hour // 24},{1 + hour % 24}," + ",".join(str(f(hour)) for f in columns.values())
        for hour in range(48)
    ]
    return "\n".join(["Year,Month,Day,Period," + ",".join(columns), *rows]) + "\n"


RTS_GMLC = {
    "SourceData/bus.csv": "Bus ID,Bus Name,Area\n101,a,1\n102,b,1\n201,c,2\n",
    "SourceData/gen.csv": (
        "GEN UID,Bus ID,Unit Type,Category,PMax MW,FOR,MTTF Hr,MTTR Hr,Scheduled Maint Weeks,Pump Load MW,"
        "Storage Roundtrip Efficiency\n"
        "Coal,101,STEAM,Coal,1200.5,0.04,960,40,0,0,0\n"
        "Wind,201,WIND,Wind,50,0,0,0,0,0,0\n"
        "Mirror,102,CSP,CSP,20,0.04,576,24,0,0,0\n"
        "Battery,201,STORAGE,Storage,10,0,0,0,0,8,85\n"
    ),
    "SourceData/branch.csv": (
        "UID,From Bus,To Bus,Cont Rating,Perm OutRate,Duration\nA1,101,102,9,1,1\nAB,201,102,75,2,12\n"
    ),
    "SourceData/dc_branch.csv": "UID,From Bus,To Bus,MW Load,Line FOR Perm,MTTR Line Hours\nDC,101,201,30,0,10\n",
    "SourceData/storage.csv": (
        "GEN UID,Storage,Max Volume GWh,Initial Volume GWh,position\n"
        "Battery,Low,0.5,0.5,tail\nBattery,High,0.04,0.01,head\nMirror,Salt,0.1,0,head\n"
    ),
    "SourceData/timeseries_pointers.csv": (
        "Simulation,Category,Object,Parameter,Scaling Factor,Data File\n"
        "DAY_AHEAD,Area,1,MW Load,900,../series/load.csv\n"
        "DAY_AHEAD,Area,2,MW Load,900,../series/load.csv\n"
        "DAY_AHEAD,Generator,Wind,PMax MW,50,../SERIES/output.csv\n"
        "DAY_AHEAD,Generator,Salt,Natural_Inflow,20,../series/output.csv\n"
        "REAL_TIME,Area,1,MW Load,900,../series/absent.csv\n"
    ),
    "series/load.csv": _series({"1": lambda hour: 1000.5 + hour, "2": lambda hour: 40}),
    "series/output.csv": _series({"Mirror": lambda hour: hour, "Wind": lambda hour: hour / 2}),
}


def write_rts_gmlc(folder, changed=None):
    for name, text in (RTS_GMLC | (changed or {})).items():
        path = Path(folder, "rts", name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    return Path(folder, "rts")


def imported(kind, source, folder, **options):
    """The case as it is read back from its files, and the import's account."""
    out = mkdtemp(dir=folder)
    result = import_files(kind, [source], out, Options(**options))
    return read_case(out), result


def said(lines, *parts):
    return any(all(part in line for part in parts) for line in lines)
