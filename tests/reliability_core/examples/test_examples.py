import numpy as np
import pytest

from reliability_core.examples.catalog import EXAMPLES, example_case
from reliability_core.examples.new_york_shapes import weather_year
from reliability_core.inputs.case_reader import check_case, read_case
from reliability_core.inputs.case_writer import write_case
from reliability_core.model.capacity import installed_mw, reserve_margin_percent, zone_capacities
from reliability_core.model.loads import scaled_shape_mw
from reliability_core.model.problems import InputError


@pytest.fixture(scope="module")
def new_york():
    return example_case("new-york")


@pytest.fixture(scope="module")
def nyca(shared):
    return read_case(shared / "cases" / "nyca-2019")


@pytest.mark.parametrize("name", EXAMPLES)
def test_example_is_written_and_read_back_without_a_warning(name, tmp_path):
    write_case(example_case(name), tmp_path)
    checked = check_case(tmp_path)
    assert (checked.errors, checked.warnings, checked.case) == ((), (), example_case(name))


def test_unknown_example_lists_the_known_ones():
    with pytest.raises(InputError, match="new-york, rts79"):
        example_case("texas")


def test_rts79_is_the_reference_case(shared):
    assert example_case("rts79") == read_case(shared / "cases" / "rts79")


def test_rts79_gives_the_published_indices_by_convolution():
    """Allan, Billinton and Abdel-Gawad, 1986."""
    case = example_case("rts79")
    chances = np.ones(1)
    for unit in case.units:
        chances = np.convolve(chances, [unit.eford, *np.zeros(int(unit.summer_mw) - 1), 1 - unit.eford])
    below = np.concatenate([[0], chances.cumsum()])
    loss = below[np.ceil(case.loads[0].column("RTS")).astype(int)]
    assert loss.sum() == pytest.approx(9.39418, abs=5e-6)
    assert loss.reshape(-1, 24).max(axis=1).sum() == pytest.approx(1.36886, abs=5e-6)


def test_new_york_has_every_feature(new_york):
    assert "synthetic" in new_york.settings.name
    assert new_york.study_zones == tuple("ABCDEFGHIJK")
    assert (len(new_york.zones), len(new_york.loads), len(new_york.profiles)) == (15, 3, 3)
    assert len({row.level for row in new_york.load_levels}) == 7
    assert sum(link.outage_model is not None for link in new_york.links) == 2
    assert 25 < reserve_margin_percent(new_york) < 30


def test_new_york_is_the_same_on_every_machine(new_york):
    """This records the example rather than judging it: change the digest when the example is meant to change."""
    assert new_york.digest == "9ab3974fd3b094a2b37ca5b366d5fe4822b9b4bb915d311888b78ac0ef31ff50"


def test_new_york_has_the_published_zonal_figures(new_york, nyca):
    assert new_york.zones == nyca.zones
    assert [row.multipliers for row in new_york.load_levels] == [row.multipliers for row in nyca.load_levels]
    made = zone_capacities(new_york)
    for zone, published in zone_capacities(nyca).items():
        assert made[zone].installed_mw == pytest.approx(published.installed_mw, abs=3)
        assert made[zone].outage_rate == pytest.approx(published.outage_rate, abs=0.001)


def shape_statistics(case, name):
    total = scaled_shape_mw(case, name, case.study_zones).sum(axis=1)
    shares = total / total.max()
    near = [(values > share).sum() for values in (shares, shares.reshape(-1, 24).max(axis=1)) for share in (0.95, 0.9)]
    return total.max(), shares.mean(), near


@pytest.mark.parametrize(("made", "year"), [("peaked", "2019"), ("typical", "2018"), ("flat", "2017")])
def test_new_york_shapes_are_like_real_years(new_york, nyca, made, year):
    peak, load_factor, near_peak = shape_statistics(new_york, made)
    real_peak, real_load_factor, real_near_peak = shape_statistics(nyca, year)
    assert peak == pytest.approx(real_peak, rel=0.02)
    assert load_factor == pytest.approx(real_load_factor, abs=0.02)
    # The flat shape is meant to have more hours near its peak than any of the three years.
    assert near_peak == pytest.approx(real_near_peak, rel=0.5 if made == "flat" else 0.15)


@pytest.fixture(scope="module")
def in_2026():
    return example_case("new-york-2026")


def test_new_york_2026_is_the_same_on_every_machine(in_2026):
    """As for new-york, this records the example."""
    assert in_2026.digest == "f436d8b93608f3a41e0f84ac7bad1caeca9610393951137b74786db91863fb9e"


def test_new_york_2026_has_the_figures_of_the_reference_case(in_2026, shared):
    reference = read_case(shared / "cases" / "nyca-2026")
    assert (in_2026.format, in_2026.period) == (2, reference.period)
    for table in ("demands", "plants", "level_limits", "load_derates", "contracts", "temperature_derates"):
        assert getattr(in_2026, table) == getattr(reference, table)
    differing = {"name": in_2026.settings.name, "forecast_peak_mw": 32070}
    assert in_2026.settings == reference.settings.model_copy(update=differing)
    for made, given in zip(in_2026.zones, reference.zones, strict=True):
        if made.zone in in_2026.study_zones and made.zone != "K":  # which has more load and less steam on purpose
            assert (made.peak_mw, made.winter_peak_mw) == pytest.approx((given.peak_mw, given.winter_peak_mw), abs=0.5)
            assert installed_mw(in_2026, made.zone) == pytest.approx(installed_mw(reference, made.zone), abs=6)


def test_new_york_2026_is_stiller_and_clearer_in_its_own_heat_waves(in_2026):
    """Against the same random weather with no regard to the heat, moved to start 120 days in."""
    assert all(row.weather == row.shape for row in in_2026.load_levels)
    for year in in_2026.profiles:
        hot = np.argsort(scaled_shape_mw(in_2026, year.name, in_2026.study_zones).sum(axis=1))[-50:]
        untied = weather_year(year.name)
        wind, solar = (
            year.column(name)[hot].mean() / untied.column(name)[(hot + 120 * 24) % 8760].mean()
            for name in ("wind", "solar")
        )
        assert wind < 0.9
        assert solar > 1.1
