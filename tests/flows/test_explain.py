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
