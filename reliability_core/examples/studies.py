"""The built-in studies, by name. The command line loads this at every start, so it builds no case."""

from collections.abc import Callable
from typing import NamedTuple

from reliability_core.examples import new_york_2026_study, new_york_study


class ExampleStudy(NamedTuple):
    case: str  # last year's, an example
    text: Callable[[str], str]  # the study file, given what to call that case


DEFAULT_STUDY = "new-york-2026-study"
STUDIES = {
    new_york_study.STUDY_NAME: ExampleStudy("new-york", new_york_study.study_text),
    DEFAULT_STUDY: ExampleStudy("new-york-2026", new_york_2026_study.study_text),
}
