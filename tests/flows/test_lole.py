import pytest

from tests.flows.command import Command, findings

STUDY = ("--replications=60", "--seed=7")


@pytest.fixture(scope="module")
def in_process(new_york, tmp_path_factory):
    return Command(tmp_path_factory.mktemp("lole")).json("lole", new_york, *STUDY, "--workers=0")


def test_the_document_has_the_contracts_keys(in_process):
    assert (in_process["replications"], in_process["seed"]) == (60, 7)
    for index in ("lole_days", "lolh_hours", "eue_mwh", "lolev"):
        assert in_process[index].keys() == in_process["zones"]["J"][index].keys() == {"mean", "se"}
        assert in_process[index]["mean"] > 0
    assert in_process["eop_days"]["1"] > in_process["lole_days"]["mean"]
    assert in_process["notes"][0].startswith("Too few events")
    assert in_process["simulation_cpu_seconds"] > 0


@pytest.mark.parametrize("where", [["--workers=1", "--shard-size=7"], ["--workers=2"]], ids=" ".join)
def test_local_workers_give_the_same_bits(tan45, new_york, in_process, where):
    assert findings(tan45.json("lole", new_york, *STUDY, *where)) == findings(in_process)


def test_a_scheduler_and_shuffled_rows_give_the_same_bits(tan45, shuffled_new_york, in_process, scheduler):
    document = tan45.json("lole", shuffled_new_york, *STUDY, "--scheduler", scheduler, "--shard-size=1")
    assert findings(document) == findings(in_process)


def test_the_seed_changes_the_result(tan45, new_york, in_process):
    document = tan45.json("lole", new_york, "--replications=60", "--seed=0", "--workers=0")
    assert document["seed"] == 0
    assert document["eop_days"] != in_process["eop_days"]


def test_the_summary_keeps_names_as_text_and_says_that_the_maximum_was_reached(tan45, small_case):
    (small_case / "notes.csv").write_text("note\n")
    finished = tan45.run("lole", small_case, "--workers=0", "--max-replications=50", PYTHONIOENCODING="utf-8")
    for text in ("[bold]Québec[/x] :zap: 東京", "[red]A", "[/B]", "Not converged at the maximum of 50", "Worst year"):
        assert text in finished.stdout
    assert "warning: notes.csv" in finished.stderr


def test_an_ascii_terminal_gets_the_whole_summary(tan45, small_case):
    summary = tan45.run("lole", small_case, "--workers=0", PYTHONIOENCODING="ascii", COLUMNS="20").stdout
    assert summary.isascii()
    assert "Mean +/- standard error" in summary
    assert "Converged at" in summary


def test_one_replication_has_no_standard_error(tan45, small_case):
    assert tan45.json("lole", small_case, "--workers=0", "--replications=1")["lole_days"]["se"] is None


def test_neither_the_command_nor_its_workers_import_prefect(tan45, small_case):
    imported = tan45.imports("lole", small_case, "--workers=1", "--replications=10")
    assert "distributed" in imported
    assert "prefect" not in imported


def test_a_scheduler_that_does_not_answer_is_named(tan45, small_case, dead_port):
    address = f"tcp://127.0.0.1:{dead_port}"
    finished = tan45.run("lole", small_case, "--scheduler", address, status=1, TAN45_CLUSTER_WAIT_SECONDS="1")
    assert f"{address} did not answer" in finished.stderr


def test_variance_reduction_is_labelled_and_gives_the_same_bits_on_workers(tan45, small_case):
    arguments = "lole", small_case, "--replications=300", "--variance-reduction"
    plain, document = tan45.json(*arguments[:-1], "--workers=0"), tan45.json(*arguments, "--workers=0")
    assert findings(tan45.json(*arguments, "--workers=2", "--shard-size=7")) == findings(document)
    assert document.keys() - plain.keys() == {"variance_reduction"}
    assert document["variance_reduction"]["applied"]
    assert document["variance_reduction"]["plain"]["lole_days"] == plain["lole_days"] != document["lole_days"]
    assert "By zone (plain)" in tan45.run(*arguments, "--workers=0").stdout
