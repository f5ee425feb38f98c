import dataclasses

import numpy as np
import pytest
import xarray as xr

import seaecho as se
from benchmarks import real_ranges
from seaecho.radar.equipment import EQUIPMENT, RANGE_SCATTER

SEA, NOISE = se.pierson_moskowitz(8, 20), se.Noise(environment="rural")
HOME = se.Site(se.Position(x=0, y=0))
RADAR = se.Radar(
    frequency=13e6,
    waveform=se.FMCW(bandwidth=100e3),
    peak_power=30,
    transmitter=HOME,
    receivers=[HOME],
    equipment="array",
)
QUICK = {"noise": NOISE, "components": "first_order"}


def test_at_each_range_spectrum_gives_the_threshold():
    shared = {"noise": NOISE, "components": ["first_order", "patch"]}
    reach = se.radar_range(SEA, RADAR, bearing=40, target_speed=14, target_reach=0, **shared)

    def heard(product):
        patch = HOME.position.moved(bearing=40, distance=reach[f"{product}_range"].item())
        ship = se.Target(position=patch, cross_section=1000, speed=14, toward=220)
        bins = np.linspace(-1.5, 1.5, 300)
        return se.spectrum(SEA, RADAR, patch=patch, targets=[ship], doppler=bins, **shared)

    assert heard("currents").first_order_snr.item() == pytest.approx(10, abs=0.05)
    assert heard("waves").second_order_snr.item() == pytest.approx(10, abs=0.1)
    assert 10 * np.log10(heard("target").target_scnr.item()) == pytest.approx(13, abs=0.1)


def test_the_median_is_over_the_bearings_to_which_an_array_can_steer():
    array = se.LinearArray(elements=16, spacing_wavelengths=0.45, boresight=90)
    radar = dataclasses.replace(RADAR, receivers=[se.Site(HOME.position, array)])
    reach = se.radar_range(SEA, radar, **QUICK).squeeze()
    used = reach.currents_range_by_bearing.dropna("bearing")
    assert used.bearing.values.tolist() == list(range(30, 151, 5))
    assert reach.currents_range == used.median()
    with pytest.warns(se.ValidityWarning, match="cannot look along that bearing"):
        assert se.radar_range(SEA, radar, bearing=270, **QUICK).currents_range == 0


def test_many_seas_each_have_their_own_range():
    many = se.radar_range(se.pierson_moskowitz([4, 8], 20), RADAR, bearing=0, **QUICK)
    one = se.radar_range(SEA, RADAR, bearing=0, **QUICK)
    assert many.currents_range.sel(wind_speed=8).item() == one.currents_range.item()
    assert many.currents_range.sel(wind_speed=4).item() != one.currents_range.item()


def test_a_warning_knows_its_share_of_the_seas():
    with pytest.warns(se.ValidityWarning, match="aturat") as caught:
        se.radar_range(se.jonswap([1, 2, 12], 14, waves_from=0), RADAR, bearing=0, **QUICK)
    assert {(each.message.share.count, each.message.share.total) for each in caught} == {(1, 3)}


def test_a_range_that_is_cut_off_is_warned_of():
    with pytest.warns(se.ValidityWarning, match="still hears at 20 km"):
        reach = se.radar_range(SEA, RADAR, bearing=0, max_range=20e3, **QUICK)
    assert reach.currents_range.item() == pytest.approx(20e3)


@pytest.mark.slow
def test_eight_real_radars_in_ten_fall_in_their_intervals_when_left_out_of_the_fit():
    cases = real_ranges.cases()
    inside = [case.inside(*real_ranges.left_out(case, cases)) for case in cases if case.site]
    assert len(inside) == 20
    assert 0.7 <= np.mean(inside) <= 0.9
    losses, scatter = real_ranges.fit(cases)
    assert {name: each.losses_db for name, each in EQUIPMENT.items()} == pytest.approx(
        losses, abs=0.3
    )
    assert scatter == pytest.approx(RANGE_SCATTER, abs=0.01)


def test_the_censored_fit_finds_a_known_loss_and_scatter_under_caps():
    rng, curve = np.random.default_rng(0), 100 * 10 ** ((25 - real_ranges.LOSSES) / 70)
    reached = 100 * rng.logistic(1, 0.3 / np.log(9), 300)
    cases = [real_ranges.Case("", "compact", min(km, 100), km > 100, True, curve) for km in reached]
    losses, scatter = real_ranges.fit(cases)
    assert losses["compact"] == pytest.approx(25, abs=1)  # the caps alone would say 28
    assert scatter == pytest.approx(0.3, abs=0.04)


def with_site(**own):
    site = dataclasses.replace(HOME, **own)
    return dataclasses.replace(RADAR, transmitter=site, receivers=[site])


def ends(reach):
    return [reach[f"currents_range{end}"].item() for end in ("_low", "", "_high")]


def test_an_interval_stops_at_a_sites_max_range_and_needs_the_empirical_loss():
    options = {"bearing": 0, "speeds": (), **QUICK}
    low, middle, high = ends(se.radar_range(SEA, RADAR, **options))
    assert [low, high] == pytest.approx(middle * (1 + RANGE_SCATTER * np.array([-1, 1])))
    for cap in (0.3 * middle, 0.8 * middle, 1.2 * middle):
        capped = ends(se.radar_range(SEA, with_site(max_range=cap), **options))
        assert capped == pytest.approx(np.minimum([low, middle, high], cap))
    own_loss = ends(se.radar_range(SEA, dataclasses.replace(RADAR, losses_db=20), **options))
    assert np.isnan(own_loss).tolist() == [True, False, True]


def test_the_median_is_over_a_sector_that_crosses_north():
    reach = se.radar_range(SEA, with_site(sector=(350, 10)), speeds=(), **QUICK).squeeze()
    used = reach.currents_range_by_bearing.dropna("bearing").bearing
    assert used.values.tolist() == [0, 5, 10, 350, 355]


def test_sites_with_their_own_settings_reach_as_far_as_radars_that_have_them():
    own = {"frequency": 25e6, "peak_power": 90, "waveform": se.FMCW(bandwidth=150e3)}
    own["equipment"] = "compact"
    sites = [dataclasses.replace(HOME, name="A"), dataclasses.replace(HOME, name="B", **own)]
    both = dataclasses.replace(RADAR, transmitter=sites, receivers=sites, bistatic=False)
    apart = RADAR, se.Radar(transmitter=HOME, receivers=[HOME], **own)
    options = {"bearing": 0, "speeds": [3.0], **QUICK}
    together = se.radar_range(SEA, both, **options)
    for n, radar in enumerate(apart):
        alone = se.radar_range(SEA, radar, **options)
        for name in ("currents_range", "target_range", "detection_steady", "noise"):
            assert together[name].values[n] == pytest.approx(alone[name].values[0], abs=0)
    with pytest.raises(se.InputError, match="differ in their frequency"):
        se.spectrum(SEA, both, patch=se.Position(x=0, y=9e3), **QUICK)


def test_the_range_of_a_ship_is_where_its_probability_falls():
    """At 6 MHz a Bragg line lies 0.05 Hz from the usual ship, but many bins away."""
    radar = dataclasses.replace(RADAR, frequency=6e6, integration=128)
    options = {"bearing": 0, "speeds": [7.5], **QUICK}
    reach = se.radar_range(SEA, radar, **options).squeeze()
    chance = reach.detection_steady.interp(range=reach.target_range)
    assert reach.target_range > 30e3
    assert chance == pytest.approx(se.detection_probability(10**1.3), abs=0.03)
    assert se.radar_range(SEA, radar, target_reach=0.05, **options).target_range < 5e3


def test_a_range_uses_the_sea_at_each_place_and_says_where_the_ocean_ends():
    def waves(at):
        wind = xr.DataArray(np.where(at.y < 30e3, 8.0, 3.0), dims="place")
        return se.pierson_moskowitz(wind, 20)

    options = {"bearing": 0, "speeds": (), "propagation": se.Propagation(rough=False), **QUICK}
    reach = se.radar_range(se.Ocean(waves=waves), RADAR, **options).squeeze()
    for wind, part in ((8, reach.range < 29e3), (3, reach.range > 31e3)):
        sea = se.pierson_moskowitz(wind, 20)
        uniform = se.radar_range(sea, RADAR, **options).squeeze()
        assert abs(reach.first_order_snr - uniform.first_order_snr)[part].max() < 0.05
        assert reach.hs[part].values == pytest.approx(float(sea.hs))
    shelf = se.Ocean(waves=SEA, depth=lambda at: np.where(at.y < 30e3, 50, np.nan))
    with pytest.warns(se.ValidityWarning, match="no value where the range"):
        cut = se.radar_range(shelf, RADAR, **options).squeeze()
    assert cut.first_order_snr[cut.range > 30e3].isnull().all()
