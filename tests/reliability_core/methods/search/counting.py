from reliability_core.simulation.evaluator import Evaluator


class OneAtATime(Evaluator):
    """It tells a search that each trial is a simulation, so a case without limits can be searched both ways."""

    trial_replications = 0

    def trials_at_once(self, case):
        return 1

    def scan(self, case, lines, replications, *scenario):
        self.trial_replications += sum(line.trials for line in lines) * len(replications)
        return super().scan(case, lines, replications, *scenario)
