import pytest

from reliability_core.model.problems import InputError
from tasks.outage_rates import choices_of
from tests.reliability_core.gads.records import analysed, by_hours, result
from tests.reliability_core.gads.test_ratings import CAISO

# Outages of 1, 2, 4, 8 and 16 hours, so that a total says which were counted.
CAUSES = "9300", "9130.0", "0010", "9020", ""
EVENTS = by_hours(
    *(("U1", 100 * n, 100 * n + 2**n, "", cause) for n, cause in enumerate(CAUSES)), more_columns=",cause_code"
)


@pytest.mark.parametrize(
    ("codes", "hours"),
    [(None, 30), ([], 31), (9130, 29), ([10, "9300"], 26), (["9000-9130"], 21), (["9021 - 9300"], 28)],
)
def test_listed_causes_are_left_out_wherever_9300_is(codes, hours):
    listed = {} if codes is None else {"outside_control_codes": codes}
    usual, turned = result(EVENTS, **listed), result(EVENTS, **listed, matrix_counts=[], market_counts=[9300])
    assert (usual.totals.forced, usual.market.forced) == (turned.market.forced, turned.totals.forced) == (31, hours)


def test_a_cause_that_no_event_has_is_warned_of():
    (warning,) = analysed(EVENTS, outside_control_codes=["9300", "9131", "1-9", "10-11"]).warnings
    assert warning.message.endswith(": 9131, 1-9")


@pytest.mark.parametrize("code", ["93OO", "9040-9000", "", "9300,9130", "9,300", "9300 9130", -1, 93.5, True])
def test_what_is_no_cause_is_refused(code):
    with pytest.raises(InputError, match=r"--outside-control-codes: .* should"):
        choices_of({"from": "2007-01-01", "to": "2008-01-01", "outside_control_codes": [code]}, "--")


@pytest.mark.parametrize(("codes", "hours"), [(["9300"], 48), (["ambient due to temp"], 24), ([], 72)])
def test_caisos_causes_are_its_natures_of_work(codes, hours):
    rows = "1,TRANSMISSION_INDUCED,2007-07-01,2007-07-02", "2,AMBIENT_DUE_TO_TEMP,2007-08-01,2007-08-03"
    text = "\n".join([CAISO, *(f"{row},50,50,G,FORCED" for row in rows)])
    assert result(text, None, outside_control_codes=codes).market.forced == hours
