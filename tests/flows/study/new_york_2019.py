"""The 2020 Gold Book's deactivations and the 2024 transmission upgrades, as a study of nyca-2019."""

from datetime import date

import tomli_w
from python_calamine import CalamineWorkbook

from reliability_core.inputs.case_reader import read_case
from reliability_core.model.decisions import GATES

_UPGRADES = {
    "Central East upgrade": [("link", "Central East", 3925), ("group", "Central East group", 5650)],
    "UPNY-SENY upgrade": [("group", "UPNY-SENY", 7150)],
    "UPNY-ConEd upgrade": [("link", "UPNY-ConEd", 7375)],
}
_SHIFTED = ("no_outside_assistance", "no_load_uncertainty", "no_wind", "no_special_case_resources", "eford", "load")


def deactivated(shared, table):
    """The table's units that the case holds, whose names may end in a full stop or a footnote's number."""
    held = {unit.unit.rstrip("."): unit.unit for unit in read_case(shared / "cases/nyca-2019").units}
    book = CalamineWorkbook.from_path(shared / f"data/gold-book/2020-Table-{table}.xlsx")
    cells = (cell for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python() for cell in row)
    return [held[name] for cell in cells if (name := str(cell).partition(" (")[0]) in held]


def write_study(shared, folder):
    notices = deactivated(shared, "IV-5")
    indian_point = [name for name in notices if name.startswith("Indian Point")]
    retirements = {
        "Deactivated units": ("IV-4", deactivated(shared, "IV-4")),
        "Proposed deactivations": ("IV-5", [name for name in notices if name not in indian_point]),
        "Indian Point": ("IV-5", indian_point),
    }
    changes = [
        {"name": name, "source": f"2020 Gold Book, Table {table}", "kind": "retire_units", "units": units}
        for name, (table, units) in retirements.items()
    ] + [
        {
            "name": name,
            "source": "2020 Reliability Needs Assessment",
            "edits": [{"kind": "set_limit", kind: which, "forward_mw": mw} for kind, which, mw in limits],
        }
        for name, limits in _UPGRADES.items()
    ]
    decisions = {gate: {"by": "Test", "why": "Unattended"} for gate in GATES if gate != "promotion"}
    decisions["adoption"]["ballot"] = {"irm_percent": 14.5}
    study = {
        "format": 1,
        "name": "New York without Indian Point",
        "lock_down": date(2020, 10, 1),
        "last_year": {"case": str(shared / "cases/nyca-2019")},
        "changes": [change | {"date": date(2020, 4, 10), "expect": "either", "expect_points": 5} for change in changes],
        "sensitivities": [{"ready": "no_internal_limits"}, *({"ready": name, "method": "shift"} for name in _SHIFTED)],
        "decisions": decisions,
    }
    (folder / "study.toml").write_text(tomli_w.dumps(study))
    return folder / "study.toml"
