"""Completes a study that adjusts its neighbours. Each search is run once, and is kept in the study's journal."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from infra.journal import Entry, Journal
from infra.store import Store
from reliability_core.identifier.engine import ENGINE_FINGERPRINT
from reliability_core.methods.neighbours_step import NeighbourFindings, find_adjustment, keys_that_search
from reliability_core.model.case import Case
from reliability_core.model.problems import InputError
from tasks.answers import Answers
from tasks.documents import as_json, from_json
from tasks.runs.run import Run
from tasks.study.loading import MORE_KINDS, LoadedStudy, read_again

_KIND = "neighbours"  # of entry in the journal


class NeighbourSearches:
    """Without a `run` nothing is simulated, and every search must be in the journal.

    The study's cases are needed before the run's record can start, so `notes` holds what belongs in it.
    """

    def __init__(
        self, store: Store, seed: int, run: Run | None = None, say: Callable[[str], None] = lambda _: None
    ) -> None:
        self._store, self._seed, self._run, self._say = store, seed, run, say
        self.notes: list[tuple[str, dict[str, Any]]] = []

    def completed(self, loaded: LoadedStudy) -> LoadedStudy:
        if not loaded.study.is_provisional:
            return loaded
        journal = Journal(self._store, f"{loaded.folder}/journal")
        journal.refresh()
        kinds = MORE_KINDS | {"adjust_neighbours": keys_that_search(partial(self._findings, journal))}
        again, warnings = read_again(loaded.files, loaded.file, loaded.study.last_year.case, kinds)
        sections = ("steps", "sensitivities", "fall_forecast", "corrections", "late_changes")
        study = replace(loaded.study, **{section: getattr(again, section) for section in sections})
        more = (problem for problem in warnings if problem.file == loaded.file and problem not in loaded.warnings)
        return replace(loaded, study=study, warnings=(*loaded.warnings, *more))

    def _findings(self, journal: Journal, case: Case, replications: int | None) -> NeighbourFindings:
        question = {"case_digest": case.digest, "seed": self._seed, "replications": replications}

        def recorded() -> Entry | None:
            # The adjustment is an assumption. Once that is approved or locked down, a newer engine must not move it.
            engine = {} if journal.latest("approval") or journal.latest("lock") else {"engine": ENGINE_FINGERPRINT}
            return journal.latest(_KIND, **question, **engine)

        if not recorded():
            found = as_json(self._search(case, replications))
            heading = {"engine": ENGINE_FINGERPRINT, "run_id": self._run and self._run.id}
            journal.append(_KIND, question | heading | {"findings": found}, unless=lambda: bool(recorded()))
        entry = recorded()
        assert entry is not None
        place = {"path": journal.path(entry.number), "sha256": entry.sha256, "time": entry.time}
        if (note := (_KIND, {key: entry.content[key] for key in ("engine", "run_id")} | place)) not in self.notes:
            self.notes.append(note)
        return from_json(entry.content["findings"], NeighbourFindings)

    def _search(self, case: Case, replications: int | None) -> NeighbourFindings:
        if self._run is None:
            raise InputError("the neighbours have not been adjusted for the study as it now is; run tan45 study first")
        self._say("Adjusting the neighbours. The result is kept for later runs of the study.")
        answers = Answers(self._store, self._run.bench, lambda content: self.notes.append(("evaluation", content)))
        work = partial(find_adjustment, case=case, replications=replications)
        found = answers.answer("neighbours", case, {"replications": replications}, NeighbourFindings, work)
        self._run.answers.counts.update(answers.counts)
        return found
