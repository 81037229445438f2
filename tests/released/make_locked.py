"""Makes kept/locked.tar.xz: a study that the release locked down, on derates that it measured from the net maximum.

It is run as make.py is, with no argument: python -m released.make_locked
"""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

from infra.prefect_server import prefect_server
from infra.settings import load_settings
from reliability_core.inputs.case_writer import write_case, write_new_folder
from tests.reliability_core.methods.exact import three_zones

from . import commands
from .kept_files import LOCKED
from .make import pack, relative_places, release_folder

# Each turbine has a net maximum of 200 MW and a summer DMNC of 170. A0 is held to 160 for July, and A1 for 20 days.
_GADS = 'kind = "gads"\nevents = "events.csv"\nunits = "units.csv"\nfrom = 2019-07-01\nto = 2019-08-{}\n'
_CHANGE = 'name = "{}"\ndate = 2020-{}-10\nsource = "GADS"\n'
_FILES = {
    "units.csv": "unit,net_max_mw,summer_dmnc_mw,winter_dmnc_mw\nA0,200,170,200\nA1,200,170,200\n",
    "events.csv": "unit,type,start,end,net_available_mw\n"
    "A0,D1,2019-07-01,2019-08-01,160\nA1,D1,2019-07-01,2019-07-21,160\n",
    "study.toml": 'format = 1\nname = "Three zones"\nlock_down = 2020-10-01\nreplications = 500\n'
    'srm_percent = [20, 21, 22, 23, 24, 25]\nlast_year = { case = "case", irm_percent = 22 }\n'
    f'\n[[changes]]\n{_CHANGE.format("Outages", "04")}expect = "either"\nexpect_points = 9\n{_GADS.format("01")}'
    f'\n[[sensitivities]]\nname = "To mid-August"\nmethod = "shift"\n{_GADS.format("15")}'
    f"\n[[late_changes]]\n{_CHANGE.format('More records', '11')}{_GADS.format('10')}",
}


def main():
    release = release_folder()
    with TemporaryDirectory() as scratch, prefect_server(load_settings()), relative_places():
        write_new_folder(_FILES, folder := Path(scratch) / "locked")
        write_case(three_zones(), folder / "case")
        os.chdir(folder)
        for gate in ("assumptions", "preliminary", "lock_down", "promotion"):
            assert commands.answer(commands.LOCKED_STUDY)["document"]["waiting_for"]["gate"] == gate
            assert (
                commands.answer(commands.LOCKED_APPROVE.format(gate) + " --refuse" * (gate == "promotion"))["status"]
                == 0
            )
        os.chdir(release)
        pack(folder, LOCKED, release)


if __name__ == "__main__":
    main()
