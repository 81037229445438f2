import pytest

from infra.settings import Settings
from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.results import Curve
from reliability_core.methods.unified import draw_curve
from reliability_core.simulation.evaluator import Evaluator
from tasks import checkpoints
from tasks.runs.run import Run
from tests.reliability_core.methods.exact import three_zones

CASE, RULE = three_zones(), ReplicationRule(fixed=200)


def test_an_interrupted_evaluation_goes_on_from_its_finished_passes(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoints, "LEAST_CPU_SECONDS", 0)

    def passes_made(stop_at=None):
        run, passes = Run("test", Settings(store=str(tmp_path), workers=0), print), []

        def progress(done, total):
            passes.append(total)
            if len(passes) == stop_at:
                raise KeyboardInterrupt

        with run.simulating(45, None, progress):
            found = run.answers.answer("curve", CASE, {}, Curve, lambda e: draw_curve(e, CASE, RULE, [21, 22]))
        return len(passes), found

    passes = []
    expected = draw_curve(Evaluator(progress=lambda *_: passes.append(1)), CASE, RULE, [21, 22])
    with pytest.raises(KeyboardInterrupt):
        passes_made(stop_at=5)
    damaged = min((tmp_path / "checkpoints").iterdir())
    damaged.write_bytes(damaged.read_bytes()[:-20])
    count, curve = passes_made()
    assert (count, curve) == (len(passes) - 3, expected)
    assert (curve.resampled_lcr_percent == expected.resampled_lcr_percent).all()
    assert not list((tmp_path / "checkpoints").iterdir())
