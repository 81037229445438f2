import pytest

from infra.locations import S3Path, locate
from reliability_core.examples.new_york_study import study_text
from reliability_core.inputs.source import read_bytes
from reliability_core.model import limits
from reliability_core.model.problems import InputError
from tasks.study.loading import check_named_study
from tests.flows.study.small import ASSUMPTIONS, write_study


def test_the_command_line_refuses_before_it_reads_the_case(tan45):
    said = tan45.run("lole", "no-such-case", "--max-replications", 10_000_001, status=2).stderr
    assert "10,000,001 is past the limit on replications, which is 10,000,000" in said


def test_a_study_file_is_held_to_the_limit_on_replications(tmp_path):
    (file := tmp_path / "study.toml").write_text("replications = 10000001\n" + study_text("absent"), encoding="utf-8")
    error = check_named_study(str(file)).errors[0]
    assert (error.row, error.column) == (1, "replications")
    assert "past the limit on replications" in error.message


def test_a_sweep_is_refused_before_any_of_its_cases_is_built(tmp_path):
    axis = f'kind = "scale_load", vary = "factor", values = {[1 + n / 1000 for n in range(71)]}'
    sweep = f'[[sweeps]]\nname = "s"\naxes = [{{name = "a", {axis}}}, {{name = "b", {axis}}}]\n'
    [error] = check_named_study(str(write_study(tmp_path, ASSUMPTIONS + sweep))).errors
    assert error.message == "5,041 is past the limit on sweep size, which is 5,000 cases"


def test_a_large_object_on_s3_is_not_fetched(s3, monkeypatch):
    locate("s3://studies/large.csv").write_bytes(b"abcd")
    monkeypatch.setitem(vars(limits.FILE_SIZE), "most", 3)
    monkeypatch.setattr(S3Path, "read_bytes", pytest.fail)
    with pytest.raises(InputError, match="4 is past the limit on file size"):
        read_bytes(locate("s3://studies/large.csv"), "large.csv")
