import re
from dataclasses import replace
from html import unescape

import pytest

from reliability_core.methods.impact import impact
from tasks.report.html import render_html
from tests.tasks.report.studies import Builder, bare, none_adopted, unpromoted


def sections(report):
    """The words of each section, without its charts."""
    html = re.sub(r"<svg.*?</svg>|</?bdi>", "", render_html(report), flags=re.DOTALL)
    found = re.findall(r'<section id="(\w+)">(.*?)</section>', html, re.DOTALL)
    return {name: " ".join(unescape(re.sub("<[^>]*>", " ", body)).split()) for name, body in found}


@pytest.fixture(scope="module")
def usual():
    return sections(Builder().report())


@pytest.mark.parametrize(
    ("section", "words"),
    [
        ("summary", "Adopted Set by decision, so there is no interval Installed reserve margin (IRM) 17.00%"),
        ("summary", "(ICR) 11,700 MW"),
        ("summary", "Base case IRM 17.45% 17.25 to 17.65 LCR City 80.00% 79.70 to 80.30"),
        ("summary", "Base case ICR 11,745 MW 11,725 to 11,765"),
        ("summary", "0.45 points below the base case's, and the same as last year's 17.00%"),
        ("summary", "At the final IRM it is 0.1250. An added emergency step of 55.5 MW brings it to 0.0998."),
        ("summary", "Cautions The IRM lies outside a fit."),
        ("summary", "Notes on the final base case A note of the base case. The criterion"),
        ("summary", "smooth anchor is at 17.20% ± 0.10. It measures the effects of changes, and is not filed."),
        ("waterfall", "or extrapolate an LCR, in: Special sensitivity."),
        ("appendix", "New line -0.09 0.12 16.98 Within noise: about 4,000 replications would settle it"),
        ("summary", "The decision on the final IRM was supplied by the study file"),
        ("assumptions", "Late retirement Late 2030-06-01 Planning data edit units -120.0 +35.5 Yes, promoted"),
        ("waterfall", "Retirements down +0.45 0.12 Good units left."),
        ("waterfall", "New line Tan 45 17.20 16.98 -0.09 0.12 4,000 +0.36"),
        ("sensitivities", "No assistance Shift 23.25 +6.00 0.15 17.25"),
        ("sensitivities", "No ties: cannot reach 0.1 days a year. LOLE stays at 0.4."),
        ("sensitivities", "New cable: failed. The cable has no zone."),
        ("sensitivities", "200 Shift 17.27 +0.02 0.15 80.00 90.00 17.25"),
        ("emergency", "2 Ties 3.000 0.060"),
        ("risk", "MWh a year 150.0 ± 3.0"),
        ("binding", "North-City link forward 0.1000 0.0020 25.0"),
        ("convergence", "Notice: the number of replications has changed."),
        ("adoption", "1 17.45 6 8 Not adopted (the base case IRM) 2 17.00 4 10 Adopted 3 18.00 3 Not voted on"),
        ("alignment", "North 10,000 55.5 0.1250 0.0998 Statewide 55.5 0.1250 0.0998"),
        ("alignment", "study/aligned-case"),
        ("reviews", "Locked case 12,000 10,000 20.00 1 1 300"),
        ("approvals", "Approved, no longer in force"),
        ("approvals", "Minute 4 Supplied by the study file, for an unattended run"),
        ("provenance", "Seed 9223372036854775807"),
        ("appendix", "Retirements; New line A note of every step."),
    ],
)
def test_a_section_says(usual, section, words):
    assert words in usual[section]


def test_long_tails_and_withdrawn_explanations_are_left_out(usual):
    page = " ".join(usual.values())
    assert "difference 299" not in page
    assert "A withdrawn explanation" not in page
    assert "Draft" not in page


def test_a_draft_claims_no_decision_and_says_what_it_lacks():
    page = sections(bare())
    assert "Draft: the committee has not yet decided" in page["summary"]
    assert "Adopted" not in page["summary"]
    assert "Base case IRM 16.80% No interval is available" in page["summary"]
    assert "no parametric steps" in page["waterfall"]
    assert "no sensitivities" in page["sensitivities"]
    assert "no emergency steps" in page["emergency"]
    assert "No interface binds" in page["binding"]
    assert not re.search(r"\b(None|nan)\b", " ".join(page.values()))


def test_the_top_says_that_the_current_irm_stands_and_that_the_case_has_not_converged():
    report = none_adopted(unpromoted(Builder().report()))
    page = sections(replace(report, final=replace(report.final, cautions=("Not converged at 1,000.",))))
    assert "adopted no IRM, so the current IRM of 17.00% stands" in page["summary"]
    assert "Adopted" not in page["summary"]
    assert "Cautions Not converged at 1,000." in page["summary"]
    assert "left out. They would move the smooth anchor's IRM by +0.36 points (± 0.12 at 95%)." in page["summary"]
    assert "+35.5 No, left out" in page["assumptions"]


@pytest.mark.parametrize("smooth", [True, False])
def test_the_lock_down_table_has_every_lcr_whichever_columns_are_empty(smooth):
    page = sections(Builder(localities=["GJ", "LCR J", "K"], smooth=smooth).report())
    assert "LCR GJ % LCR LCR J % LCR K % Locked case" in page["waterfall"]
    assert "Against % Outcome No wind" in page["sensitivities"]


def test_an_effect_whose_knee_is_not_bracketed_is_marked_and_cautioned():
    report = Builder().report()
    first, second = report.parametric.steps
    found = replace(first.requirement, smooth=replace(first.requirement.smooth, bracketed=False), cautions=("Beyond.",))
    steps = replace(first, requirement=found, effect=impact(report.parametric.start, found)), second
    page = sections(replace(report, parametric=replace(report.parametric, steps=steps)))
    assert "Retirements Tan 45 17.30 17.07 +0.45 unreliable" in page["waterfall"]
    assert "A knee is not bracketed by the margins in: Retirements." in page["waterfall"]
    assert "Retirements +0.45 17.07 Unreliable" in page["appendix"]
