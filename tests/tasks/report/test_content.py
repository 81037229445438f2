from dataclasses import replace
from datetime import date
from types import SimpleNamespace
from unittest.mock import MagicMock

from reliability_core.model.decisions import Decision
from tasks.documents import as_json
from tasks.report.content import gather
from tasks.report.record_tables import approvals_table
from tasks.study.records import Approval
from tests.tasks.report.studies import DIGEST, TIME


def test_a_dated_decision_from_the_study_file_is_in_force_and_the_one_it_replaced_is_not():
    decision = Decision(by="The committee", on=date(2030, 9, 4), why="Minute 4")
    current = Approval("preliminary", DIGEST, decision, "study file")
    ledger = MagicMock()
    ledger.approval.return_value = current
    ledger.journal.entries = [
        SimpleNamespace(kind="approval", time=TIME, content={"approval": as_json(one)})
        for one in (replace(current, subject="an earlier case"), current)
    ]
    assert [(row[1], row[3]) for row in approvals_table(gather(ledger, "run")).rows] == [
        ("Approved, no longer in force", "2030-09-04"),
        ("Approved", "2030-09-04"),
    ]
