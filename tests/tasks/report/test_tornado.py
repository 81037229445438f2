from tasks.report.tornado import tornado
from tasks.study.records import Sensitivities
from tests.tasks.report.studies import Builder


def test_a_pair_shares_a_row_and_sweeps_and_unsolved_cases_have_none():
    rows = tornado(Builder().sensitivities(sweep_cases=3))
    assert [(row.name, [(b.side, round(b.points, 9), b.is_shift) for b in row.bars]) for row in rows] == [
        ("No assistance", [("", 6.0, True)]),
        ("Load", [("-2%", -0.63, False), ("+2%", 0.81, False)]),  # 1.44 wide, so above the next
        ("No wind", [("", -0.9, False)]),
    ]


def test_a_case_named_like_a_pair_keeps_its_own_row():
    builder = Builder()
    cases = builder.sensitivity("Load", 2.0), builder.sensitivity("High", 1.0, pair="Load")
    assert [[bar.side for bar in row.bars] for row in tornado(Sensitivities(17.25, cases))] == [[""], ["High"]]
