"""A study that the first release locked keeps that release's outage rates, which measured from the net maximum.

The store has too few of a study's cases to go on from, so the file is read again with that measure. The ledger then
checks, as for any study, that this gives the frozen case.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from infra.journal import Journal
from infra.store import Store
from reliability_core.gads.study_step import FROZEN_ADVICE
from reliability_core.model.decisions import GATE_TITLES, GATES, Gate
from reliability_core.model.problems import InputError, Problem
from tasks.study.ledger import MEASURES_FROM_DEPENDABLE, Ledger
from tasks.study.loading import IN_TIME, LATE, SECTIONS, SENSITIVITIES, LoadedStudy, load_study, rated_sections

LedgerOf = Callable[[LoadedStudy], Ledger]  # raises InputError where it would have to simulate


def as_locked(loaded: LoadedStudy, store: Store, ledger_of: LedgerOf) -> LoadedStudy:
    """The study as this store holds it, with warnings of what the measure of derates does to it."""
    if not (sections := rated_sections(loaded.study)) and not loaded.frozen:
        return loaded
    # A trial is the study on other draws, so it has the study's rates.
    journals = [_journal(store, folder) for folder in dict.fromkeys([loaded.folder, loaded.study_folder])]
    locks = filter(None, (journal.latest("lock") for journal in journals))
    if all(MEASURES_FROM_DEPENDABLE in lock.content for lock in locks):
        loaded = _read_with(loaded, frozenset())
        return _warned(loaded, _lapses(loaded, journals[0], ledger_of))
    frozen = IN_TIME | _decided_on(loaded, ledger_of) if sections - IN_TIME else IN_TIME
    mixed = (
        f"the gads edits under [[{section}]] measure derates from the dependable rating, and the frozen case from"
        " net_max_mw, so their effects include that difference"
        for section in sorted(sections - frozen)
    )
    return _warned(_read_with(loaded, frozen), list(mixed) if sections & frozen else [])


def frozen_notes(loaded: LoadedStudy) -> list[str]:
    """The warnings of frozen rates, for the report's reader."""
    found = (problem for problem in loaded.warnings if problem.message.endswith(FROZEN_ADVICE))
    return [f"Outage rates in {problem.column}: {problem.message.removesuffix(FROZEN_ADVICE)}" for problem in found]


def _journal(store: Store, folder: str) -> Journal:
    journal = Journal(store, f"{folder}/journal")
    journal.refresh()
    return journal


def _read_with(loaded: LoadedStudy, frozen: frozenset[str]) -> LoadedStudy:
    return loaded if loaded.frozen == frozen else load_study(loaded.file, *loaded.trial, frozen=frozen)


def _warned(loaded: LoadedStudy, messages: list[str]) -> LoadedStudy:
    return replace(loaded, warnings=(*loaded.warnings, *(Problem(message, loaded.file) for message in messages)))


def _decided_on(loaded: LoadedStudy, ledger_of: LedgerOf) -> frozenset[str]:
    """The lock does not hold sensitivities and late changes. They keep the old measure while a decision rests on it."""
    with suppress(InputError):
        ledger = ledger_of(_read_with(loaded, SECTIONS))
        sensitivities = SENSITIVITIES if _is_on_record(ledger, "assumptions") else frozenset()
        return sensitivities | LATE if ledger.is_settled("lock_down") else sensitivities
    return frozenset()


def _lapses(loaded: LoadedStudy, journal: Journal, ledger_of: LedgerOf) -> list[str]:
    """Until the lock-down a wrong rate is corrected, and the gates that it reaches close again. This says why."""
    gates = [gate for gate in GATES if journal.latest("approval", gate=gate)]
    with suppress(InputError):
        now = ledger_of(loaded)
        gates = [gate for gate in gates if not _is_on_record(now, gate)]
    with suppress(InputError):
        before = ledger_of(_read_with(loaded, SECTIONS)) if gates else None
        if lapsed := [GATE_TITLES[gate] for gate in gates if before and _is_on_record(before, gate)]:
            return [
                f"what was decided on {' and on '.join(lapsed)} rested on derates measured from net_max_mw. The study"
                " is not locked down, so they are now measured from the dependable rating, and it is to be decided"
                " again. A decision in the study file applies to the new figures"
            ]
    return []


def _is_on_record(ledger: Ledger, gate: Gate) -> bool:
    with suppress(InputError):  # the stage that it is about is missing
        return ledger.approval_entry(gate) is not None
    return False
