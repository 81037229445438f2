"""A study file becomes a Study, or a list of everything that is wrong with it. Every change is tried on its case."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from reliability_core.inputs.case_reader import CaseCheck
from reliability_core.inputs.edit_reader import EditReader
from reliability_core.inputs.reading_keys import READING, readings_of
from reliability_core.inputs.sensitivity_reader import SensitivityReader, checked_method
from reliability_core.inputs.source import Log, Source, in_order, refusal
from reliability_core.inputs.study_keys import STUDY_FORMAT, ChangeKeys, LastYearKeys, StepKeys, StudyKeys, split_keys
from reliability_core.inputs.toml_file import Place, TomlFile
from reliability_core.model.as_found import as_found
from reliability_core.model.case import Case
from reliability_core.model.changes import Change
from reliability_core.model.decisions import GATES, Decision, Gate
from reliability_core.model.problems import InputError, Problem, suggestion
from reliability_core.model.rows import Row
from reliability_core.model.study import LastYear, Step, Study

_AFTER_THE_STEPS = ("fall_forecast", "corrections", "late_changes")
_SECTIONS = ("format", "last_year", "changes", "sensitivities", "sweeps", *_AFTER_THE_STEPS, "decisions", READING)


@dataclass(frozen=True)
class StudyCheck:
    errors: tuple[Problem, ...]
    warnings: tuple[Problem, ...]
    study: Study | None


@dataclass(frozen=True)
class Surroundings:
    """How to find what a study file names, and what its base cases must pass. `check_base_case` raises InputError."""

    find_file: Callable[[str], Source]
    find_case: Callable[[str], CaseCheck]
    check_base_case: Callable[[Case], object] = lambda case: None
    more_kinds: Mapping[str, type[Row]] = field(default_factory=dict)  # of edit, each of them `Derived`
    kinds_by_section: Mapping[str, Mapping[str, type[Row]]] = field(default_factory=dict)  # in place of those


def check_study(source: Source, file: str, surroundings: Surroundings) -> StudyCheck:
    log = Log()
    try:
        study = _Reading(TomlFile(source, file, log), surroundings).study()
    except InputError as error:
        return StudyCheck(error.problems, (), None)
    return StudyCheck(in_order(log.errors), in_order(log.warnings), None if log.errors else study)


class _Reading:
    """A change with a mistake is passed over, and those after it are checked on the case without it."""

    def __init__(self, toml: TomlFile, surroundings: Surroundings) -> None:
        self._toml, self._surroundings = toml, surroundings
        self._readings = readings_of(toml.values.get(READING, {}), self._report_reading)
        self._files: set[str] = set()
        self._edits = EditReader(toml, self._find_file, surroundings.more_kinds)
        self._edits.kinds_by_section = surroundings.kinds_by_section
        self._case: Case | None = None
        self._names: set[str] = set()

    def study(self) -> Study | None:
        toml = self._toml
        self._check_format()
        own = {key: value for key, value in toml.values.items() if key not in _SECTIONS}
        keys = toml.validated(StudyKeys, own, (), _SECTIONS)
        lock_down = keys.lock_down if keys else None
        last_year = self._last_year()
        self._edits.lock_down = toml.values.get("lock_down")
        self._edits.began_in_format_1 = last_year is not None and last_year.case.format == 1
        steps = tuple(self._changes("changes", lock_down))
        sensitivities = SensitivityReader(toml, self._edits, self._case) if self._case else None
        if sensitivities:
            for place, entry in self._entries("sensitivities"):
                sensitivities.add_sensitivity(entry, place)
            for place, entry in self._entries("sweeps"):
                sensitivities.add_sweep(entry, place)
        fall, corrections, late = (
            tuple(step.change for step in self._changes(section, lock_down)) for section in _AFTER_THE_STEPS
        )
        decisions = dict(self._decisions())
        if not toml.log.errors:  # otherwise some files may not have been reached
            self._readings.check_names(self._files, self._report_reading)
        if not keys or not last_year or not sensitivities:
            return None
        return Study(
            **keys.model_dump(),
            last_year=last_year,
            steps=steps,
            sensitivities=tuple(sensitivities.found.values()),
            fall_forecast=fall,
            corrections=corrections,
            late_changes=late,
            decisions=decisions,
        )

    def _report_reading(self, path: tuple[str, ...], message: str) -> None:
        self._toml.error((READING, *path), message)

    def _find_file(self, path: str) -> Source:
        self._files.add(path)
        return self._readings.described(self._surroundings.find_file(path), path)

    def _check_format(self) -> None:
        values, toml = self._toml.values, self._toml
        if "study_area" in values:
            raise refusal("is a case's settings, not a study file; for one case, use tan45 irm", toml.file)
        if type(version := values.get("format")) is int and version > STUDY_FORMAT:
            message = f"the study has format {version}, but this version of Tan45 reads {STUDY_FORMAT}; upgrade Tan45"
            raise InputError([toml.problem(("format",), message)])
        if version != STUDY_FORMAT or isinstance(version, bool):
            toml.error(("format",), f"put format = {STUDY_FORMAT} on the first line")

    def _last_year(self) -> LastYear | None:
        toml, place = self._toml, ("last_year", "case")
        if (keys := toml.validated(LastYearKeys, toml.values.get("last_year", {}), place[:1])) is None:
            return None
        checked = self._surroundings.find_case(keys.case)
        for problem in checked.errors:
            toml.error(place, str(problem))
        for problem in checked.assumed:
            toml.warn(place, str(problem))
        if checked.case is None:
            return None
        if keys.irm_percent is not None and 0 < keys.irm_percent < 1:
            toml.warn(("last_year", "irm_percent"), f"is taken as {keys.irm_percent:g}%; write 17% as 17")
        self._take(checked.case, place)
        return LastYear(checked.case, keys.irm_percent, keys.replications)

    def _take(self, case: Case, place: Place) -> None:
        self._case = case
        try:
            self._surroundings.check_base_case(case)
        except InputError as error:
            for problem in error.problems:
                self._toml.error(place, str(problem))

    def _entries(self, section: str) -> Iterator[tuple[Place, dict[str, Any]]]:
        entries = self._toml.values.get(section, [])
        if isinstance(entries, list) and all(isinstance(entry, dict) for entry in entries):
            yield from (((section, index), entry) for index, entry in enumerate(entries))
        else:
            self._toml.error((section,), f"each of its entries should begin with [[{section}]], in double brackets")

    def _changes(self, section: str, lock_down: date | None) -> Iterator[Step]:
        toml, model = self._toml, StepKeys if section == "changes" else ChangeKeys
        for place, entry in self._entries(section):
            own, rest = split_keys(entry, model)
            keys = toml.validated(model, own, place)
            if keys:
                self._check_name_and_date(keys, place, lock_down)
            before, placed = self._case, self._edits.placed(rest, place, list(model.model_fields))
            edited = self._edits.apply(before, placed, place, list(model.model_fields)) if before and placed else None
            if before is None or edited is None:
                self._edits.lacks_a_change = True
                continue
            self._take(edited.case, place)
            if not edited.is_provisional and as_found(edited.case)[0] == as_found(before)[0]:
                toml.warn(place, "this changes nothing that is simulated")
            if isinstance(keys, StepKeys):
                if not keys.expect:
                    toml.warn((*place, "expect"), "the step has no expected direction, so it can never be flagged")
                method = checked_method(toml, keys, edited.case, place)
                yield Step(Change(keys.name, keys.date, keys.source, edited.edits), keys.expectation(), method)
            elif keys:
                yield Step(Change(keys.name, keys.date, keys.source, edited.edits))

    def _check_name_and_date(self, keys: ChangeKeys, place: Place, lock_down: date | None) -> None:
        if keys.name in self._names:
            self._toml.error((*place, "name"), f"another change is also named {keys.name!r}")
        self._names.add(keys.name)
        is_late = place[0] == "late_changes"
        if lock_down and is_late != (keys.date > lock_down):
            fault = "is not after" if is_late else "is after"
            advice = "it is not a late change" if is_late else "it belongs under [[late_changes]]"
            self._toml.error((*place, "date"), f"{keys.date} {fault} the lock-down date, {lock_down}, so {advice}")

    def _decisions(self) -> Iterator[tuple[Gate, Decision]]:
        toml, entries = self._toml, self._toml.values.get("decisions", {})
        if not isinstance(entries, dict):
            toml.error(("decisions",), "each decision should begin with its gate, as in [decisions.lock_down]")
            return
        for gate, entry in entries.items():
            place = ("decisions", gate)
            if gate not in GATES:
                toml.error(place, f"unknown gate{suggestion(gate, GATES) or '; the gates are ' + ', '.join(GATES)}")
            elif decision := toml.validated(Decision, entry, place):
                if misfit := decision.misfit(gate):
                    toml.error(place, misfit)
                for name in decision.explanations.keys() - self._names:
                    toml.error((*place, "explanations", name), f"no step has this name{suggestion(name, self._names)}")
                yield gate, decision
