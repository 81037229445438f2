"""A script written against the first release's command line. Like the program, it is frozen.

The commands run in this order, in the folder that the release wrote. In braces is the id of one of its runs.
"""

import io
import json
import shlex
import sys
from contextlib import redirect_stdout
from unittest.mock import patch

_FEW = "--seed 7 --replications 30 --workers 0"
_RUN = "--store store --by 'Study team'"
_SEARCH = f"case --metric lole_days --target 0.1 {_FEW} {_RUN}"
STUDY = f"study study.toml --max-replications 60 --workers 0 {_RUN}"
APPROVE = "approve study.toml {} --by Subcommittee --why Minutes --on 2020-11-12 --max-replications 60 --store store"
LOCKED_STUDY, LOCKED_APPROVE = (line.replace("replications 60", "replications 500") for line in (STUDY, APPROVE))
IRM = f"irm case --srm 21,21.5,22,23,24,26 {_FEW} {_RUN}"
ELCC = f"elcc {_SEARCH} --class wind --method perfect --tolerance-mw 10"
RUNS = "study", "irm", "elcc"

COMMANDS = {
    "runs": "runs --store store",
    **{f"audit {run}": f"audit {{{run}}} --store store" for run in RUNS},
    "study report": f"{STUDY} --stage report",
    **{f"verify {run}": f"verify {{{run}}} --workers 0 --store store" for run in RUNS},
    "approve": APPROVE.format("base_case_irm"),
    "study": STUDY,
    "diff study": "diff {study} latest --store store",
    "study waiting": f"study bare.toml --stage parametric {_FEW} {_RUN}",
    "irm": IRM,
    "diff irm": "diff {irm} latest --store store",
    "elcc": ELCC,
    "diff elcc": "diff {elcc} latest --store store",
    "reserve-margin": f"reserve-margin {_SEARCH} --method scaling --tolerance-mw 10",
    "accredit": f"accredit {_SEARCH} --class wind --zone J --increment-mw 50 --tolerance-mw 10",
    "zone-margin": f"zone-margin {_SEARCH} --zone J --tolerance-mw 10",
    "interface-value": f"interface-value {_SEARCH} --interface A-J --increment-mw 50",
    "least-cost": f"least-cost case --irm 24 --costs costs.csv --tolerance-mw 30 {_FEW} {_RUN}",
    "check": "check case --maintenance --against tight",
    "check study": "check bare.toml",
    "check mistake": "check nowhere",
    "lole": f"lole tight {_FEW} --variance-reduction",
    "explain": f"explain tight {_FEW}",
    "replay": "replay tight 0 --seed 7 --level 1 --day 2021-05-03",
    "neighbours": f"neighbours case --adjust --out adjusted {_FEW}",
    "anchor": "anchor points.csv",
    "gads": "gads events.csv --units rated-units.csv --from 2019-01-01 --to 2020-01-01 --case case --out rated",
    "gads-layout": "gads-layout layout.csv",
    "lfu": "lfu daily-weather.csv daily-peaks.csv --out levels.csv",
    "scr": "scr enrolment.csv --performance 0.7 --out response.csv",
    "deactivations": "deactivations statuses.csv --lock-down 2020-10-01 --capability-year 2021",
    "import": "import ieso ontario.csv --out imported",
    "export": "export pras case --out case.pras",
    "example": "example rts79 example",
    "mask": "mask case --out masked.age --to-file public-key.txt",
    "decrypt": "decrypt masked.age unmasked --key key.txt",
}


def printed(line):
    """The exit status and standard output of `tan45 LINE`, run in this process to spare each its start-up."""
    from flows.cli import main

    with patch.object(sys, "argv", ["tan45", *shlex.split(line)]), redirect_stdout(io.StringIO()) as output:
        try:
            main()
        except SystemExit as ended:
            return ended.code, output.getvalue()
    return 0, output.getvalue()


def answer(line):
    status, text = printed(f"{line} --json")
    assert text, f"tan45 {line} ended with status {status}, and printed no result"
    return {"status": status, "document": json.loads(text)}
