"""What a STUDY on the command line or in a flow's form means."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from os.path import expanduser
from pathlib import Path

from infra.locations import locate
from reliability_core.examples.studies import DEFAULT_STUDY, STUDIES
from reliability_core.gads.study_step import FrozenGadsKeys, GadsKeys, RatesFromRecords
from reliability_core.inputs.case_reader import CaseCheck
from reliability_core.inputs.source import FileInMemory, read_bytes, refusal
from reliability_core.inputs.study_reader import StudyCheck, Surroundings, check_study
from reliability_core.methods.deactivations_step import DeactivationKeys
from reliability_core.methods.neighbours_step import NeighbourKeys
from reliability_core.methods.review import doubts_about
from reliability_core.methods.shifts import CapacityShifts
from reliability_core.methods.unified import checked_margins
from reliability_core.methods.voting import hold_votes
from reliability_core.model.case import Case
from reliability_core.model.changes.base import draft_of
from reliability_core.model.checks.quality import TRAPS, run_checks
from reliability_core.model.problems import InputError, Problem
from reliability_core.model.rows import Row
from reliability_core.model.schedules import outage_plan
from reliability_core.model.study import Study
from tasks.cases import EXAMPLE, check_named_case

EXAMPLE_STUDY = EXAMPLE + DEFAULT_STUDY
_EXAMPLES = {EXAMPLE + name: study for name, study in STUDIES.items()}
STUDY_FILE = "study file"
# Kept among a run's files where it matters: the sections whose gads edits are frozen. The first release kept none.
FROZEN_FILE = "sections with derates from net_max_mw"
IN_TIME, LATE = frozenset({"changes", "fall_forecast", "corrections"}), frozenset({"late_changes"})
SENSITIVITIES = frozenset({"sensitivities", "sweeps"})
SECTIONS = IN_TIME | LATE | SENSITIVITIES
MORE_KINDS: dict[str, type[Row]] = {
    "gads": GadsKeys,
    "deactivations": DeactivationKeys,
    "adjust_neighbours": NeighbourKeys,
}


@dataclass(frozen=True)
class LoadedStudy:
    """`folder` is the study's place in the store. `files` are the study file, named `file`, and the tables it read.

    A `trial` has another seed or number of replications than the study in `study_folder`. The gads edits in the
    `frozen` sections of the file measure derates as the first release did.
    """

    study: Study
    warnings: tuple[Problem, ...]
    folder: str
    files: dict[str, bytes]
    file: str = STUDY_FILE
    study_folder: str = ""
    trial: tuple[int | None, int | None] = (None, None)
    frozen: frozenset[str] = frozenset()


def check_named_study(name: str, files: dict[str, bytes] | None = None, frozen: Iterable[str] = ()) -> StudyCheck:
    """Checks a file, an s3:// URL or the built-in example, and puts what it reads in `files`."""
    try:
        return _check(name, {} if files is None else files, frozen)
    except InputError as error:
        return StudyCheck(error.problems, (), None)


def _check(name: str, files: dict[str, bytes], frozen: Iterable[str]) -> StudyCheck:
    if example := _EXAMPLES.get(name):
        files[STUDY_FILE] = example.text(EXAMPLE + example.case).encode()
    elif name.startswith(EXAMPLE):
        raise InputError(f"the built-in studies are {' and '.join(_EXAMPLES)}")
    elif (source := locate(name)).is_file():
        files[STUDY_FILE] = read_bytes(source, name)
    else:
        raise refusal("is a folder; give the study's .toml file" if source.is_dir() else "no such file", name)

    def beside(path: str) -> str:
        return path if "://" in path or Path(expanduser(path)).is_absolute() else str(locate(name).parent / path)

    def find_file(path: str) -> FileInMemory:
        if path not in files and (found := locate(beside(path))).is_file():
            files[path] = read_bytes(found, path)
        return FileInMemory(beside(path), files.get(path))

    def find_case(path: str) -> CaseCheck:
        return check_named_case(path if path.startswith(EXAMPLE) else beside(path))

    surroundings = Surroundings(find_file, find_case, _check_base_case, MORE_KINDS, _frozen_kinds(frozen))
    checked = check_study(FileInMemory(name, files[STUDY_FILE]), name, surroundings)
    if checked.study and (errors := _errors_of_method(checked.study, name)):
        return StudyCheck(errors, checked.warnings, None)
    return replace(checked, warnings=(*checked.warnings, *_doubts(checked.study))) if checked.study else checked


def _frozen_kinds(sections: Iterable[str]) -> dict[str, dict[str, type[Row]]]:
    return {section: {"gads": FrozenGadsKeys} for section in sections}


def rated_sections(study: Study) -> frozenset[str]:
    """Those with a gads edit whose records have other ratings than the net maximum."""
    changes = {"changes": tuple(step.change for step in study.steps), "fall_forecast": study.fall_forecast}
    changes |= {"corrections": study.corrections, "late_changes": study.late_changes}
    edits = [(section, edit) for section, some in changes.items() for change in some for edit in change.edits]
    edits += [("sweeps" if one.sweep else "sensitivities", edit) for one in study.sensitivities for edit in one.edits]
    return frozenset(name for name, edit in edits if isinstance(edit, RatesFromRecords) and edit.has_other_ratings)


def read_again(
    files: Mapping[str, bytes], file: str, last_year: Case, more_kinds: Mapping[str, type[Row]] = MORE_KINDS
) -> tuple[Study, tuple[Problem, ...]]:
    """From the bytes that were read before, whatever has become of the files since. With its warnings."""
    surroundings = Surroundings(
        lambda name: FileInMemory(name, files.get(name)),
        lambda _: CaseCheck((), (), last_year),
        more_kinds=more_kinds,
        kinds_by_section=_frozen_kinds(json.loads(files[FROZEN_FILE]) if FROZEN_FILE in files else SECTIONS),
    )
    checked = check_study(FileInMemory(STUDY_FILE, files[STUDY_FILE]), file, surroundings)
    if checked.study is None:
        raise InputError(checked.errors)
    return checked.study, checked.warnings


def _doubts(study: Study) -> Iterator[Problem]:
    """The data quality review, before anything is simulated. Each finding is given for the first case that has it.

    A trap that a change brings in has been reported at that change.
    """
    cases = {"last year's case": study.last_year.case, "the preliminary case": study.preliminary_case}
    cases |= {"the locked case": study.locked_case, "the special case": study.special_case}
    seen: set[Problem] = set()
    for role, case in cases.items():
        found = doubts_about(case, unused=False)  # retirements leave outage models unused
        found = [problem for problem in found if problem.message.partition(":")[0] not in TRAPS]
        if role == "last year's case":
            draft = draft_of(case)
            found += map(draft.describe, run_checks(draft, TRAPS))
        yield from (replace(problem, file=f"{role}, {problem.file}") for problem in found if problem not in seen)
        seen.update(found)


def _check_base_case(case: Case) -> None:
    CapacityShifts(case)
    outage_plan(case)


def _errors_of_method(study: Study, file: str) -> tuple[Problem, ...]:
    errors = []
    try:
        checked_margins(study.srm_percent or [0])
    except InputError as error:
        errors.append(Problem(str(error), file, column="srm_percent"))
    ballot = study.decisions["adoption"].ballot if "adoption" in study.decisions else None
    # Without ties, the order of votes does not depend on the base case IRM, which is not known yet.
    if ballot and len(set(counts := [n for n in ballot.straw_poll.values() if n])) == len(counts):
        try:
            hold_votes(ballot, 0.0, study.last_year.irm_percent)
        except InputError as error:
            errors.append(Problem(str(error), file, column="decisions.adoption"))
    return tuple(errors)


def load_study(
    name: str, seed: int | None = None, replications: int | None = None, *, frozen: frozenset[str] | None = None
) -> LoadedStudy:
    """Another seed or number of replications makes a trial with a record of its own, and leaves the study's alone.

    Only a store can say which sections are `frozen`. Until it has, none is, unless the file is sound only if all are.
    """
    files: dict[str, bytes] = {}
    checked = check_named_study(name, files, frozen or ())
    if checked.study is None and frozen is None and b"gads" in files.get(STUDY_FILE, b""):
        with suppress(InputError):
            return load_study(name, seed, replications, frozen=SECTIONS)
    if (study := checked.study) is None:
        raise InputError(checked.errors)
    if rated_sections(study):
        files[FROZEN_FILE] = json.dumps(sorted(frozen or ())).encode()
    # The example may differ in another version, and must not then be refused as an edit after lock-down.
    identity = study.name + (_EXAMPLES[name].text("") + study.special_case.digest if name in _EXAMPLES else "")
    parts = [*re.findall("[a-z0-9]+", study.name.lower()[:60]), hashlib.sha256(identity.encode()).hexdigest()[:8]]
    trial = []
    if seed not in (None, study.seed):
        study, trial = replace(study, seed=seed), [f"seed {seed}"]
    if replications not in (None, study.replications):
        study, trial = replace(study, replications=replications), [*trial, f"{replications} replications"]
    if trial:  # the study's lock does not hold it, so its report and cases must not pass for the study's
        study = replace(study, name=f"{study.name} (trial: {', '.join(trial)})")
    folder, own = (f"studies/{'-'.join([*parts, *more]).replace(' ', '-')}" for more in (trial, ()))
    return LoadedStudy(study, checked.warnings, folder, files, name, own, (seed, replications), frozen or frozenset())
