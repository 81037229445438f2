from tests.flows.study.small import ASSUMPTIONS, write_study

SWEEP = """
[[sweeps]]
name = "Load"
method = "shift"
shift_zones = "A"
axes = [{ name = "J", kind = "scale_load", zones = "J", vary = "factor", values = [0.99, 1.01, 1.5] }]

[[sweeps]]
name = "Cable"
axes = [{ name = "MW", kind = "set_limit", link = "A-J", vary = "forward_mw", values = [550, 650] }]
"""


def test_a_sweep_sent_whole_to_workers_equals_one_in_this_process(tan45):
    decisions = (f'[decisions.{gate}]\nby = "The committee"\nwhy = "Test"\n' for gate in ("assumptions", "preliminary"))
    study = write_study(tan45.folder, ASSUMPTIONS.partition("[[changes]]")[0] + SWEEP + "".join(decisions))
    found = []
    for workers in (2, 0):
        options = f"--workers={workers}", f"--store=store-{workers}", "--replications=150"
        found.append(tan45.json("study", study, *options, status=3))
    assert found[0]["stages"] == found[1]["stages"]
    assert found[0]["evaluations"] == found[1]["evaluations"]
    statuses = [case["status"] for case in found[0]["stages"]["sensitivities"]["cases"]]
    assert statuses == ["done", "done", "out_of_reach", "done", "done"]
