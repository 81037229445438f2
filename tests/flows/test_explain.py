import shlex

from reliability_core.inputs.case_writer import write_case
from reliability_core.model.rows import AddedDemand, LoadLevel
from tests.reliability_core.build import link, small_case, unit


def test_the_worst_event_can_be_replayed_by_its_number(tan45):
    explained = tan45.json("explain", "example:rts79", "--replications=60", "--workers=2")
    assert explained == tan45.json("explain", "example:rts79", "--replications=60", "--workers=0") | {
        "simulation_cpu_seconds": explained["simulation_cpu_seconds"]
    }
    worst = explained["worst_events"][0]
    replayed = tan45.json("replay", "example:rts79", str(worst["replication"]))
    assert replayed["event"] == worst
    deepest = max(replayed["hours"], key=lambda hour: hour["shortage_mw"])
    assert sum(deepest["forced_out_mw"].values()) >= 3405 - 2850 + deepest["shortage_mw"]

    summary = tan45.run("explain", "example:rts79", "--replications=60", "--workers=0").stdout
    command = summary.splitlines()[-1].partition(": tan45 ")[2].split()
    assert worst["start"] in tan45.run(*command).stdout


def test_a_replay_keeps_the_study_area_apart_from_its_neighbours(tan45):
    # A is 40 MW short. X is short too, with 20 larger units out.
    broken = [unit("own", "A", 5, eford=1), *(unit(f"x{number}", "X", 600, eford=1) for number in range(20))]
    case = small_case(
        {"A": [100], "X": [300]},
        [unit("plant", "A", 60), *broken],
        zones={"X": {"area": "Away"}},
        links=[link("A-X")],
        load_levels=[LoadLevel(level="very hot", probability=1)],
    )
    write_case(case, tan45.folder / "my case")
    summary = tan45.run("explain", "my case", "--replications=2", "--workers=0").stdout
    replayed = tan45.run(*shlex.split(summary.splitlines()[-1].partition(": tan45 ")[2])).stdout
    lines = [" ".join(line.split()) for line in replayed.splitlines()]
    assert {"A 40.0 40.0", "X 0.0", "own 5.0", "All in Away 12,000.0"} <= set(lines)
    assert "Owed" not in replayed


def test_a_replay_shows_the_debt_behind_a_shortage(tan45):
    # The plant has nothing to spare for three hours, so the first 10 MWh deferred are unserved two hours later.
    centre = AddedDemand(demand="centre", zone="A", summer_mw=10, flexible_mw=10, payback_h=2)
    case = small_case({"A": [100, 100, 100, 0]}, [unit("plant", "A", 100)], demands=[centre])
    write_case(case, tan45.folder / "case")
    replayed = tan45.run("replay", "case", "0").stdout
    amounts = {words[1]: words[-4:] for words in map(str.split, replayed.splitlines()) if len(words) >= 6}
    # Dropped, stored, owed and short.
    assert amounts["00:00"] == ["10.0", "0.0", "10.0", "0.0"]
    assert amounts["01:00"] == ["10.0", "0.0", "20.0", "0.0"]
    assert amounts["02:00"] == ["10.0", "0.0", "20.0", "10.0"]
    assert "still owed when it falls due is a shortage" in replayed
