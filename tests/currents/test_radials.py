"""Radial currents: against other people's for real files, and against known simulated currents."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import seaecho as se
from seaecho.constants import SPEED_OF_LIGHT
from seaecho.currents.music import find_bearings
from seaecho.measured.lines.first_order import first_order_bins
from seaecho.radar.crossed_loop import ideal_pattern, loop_response
from tests.currents.references import against_lluv, against_wera, read_lluv
from tests.io.radars.samples import cs_bytes, pattern_text, plane_waves, saved, wera_bytes
from tests.support import shared

SITE = se.Position(latitude=42.5, longitude=-8.75)


def rms(errors):
    return float(np.sqrt(np.nanmean(np.square(errors))))


@pytest.mark.parametrize("time", ["0640", "0650", "0700"])
def test_a_seasonde_against_the_maker(time):
    folder = shared("data/seasonde/TORA")
    spectra = se.read_radar(folder / f"CSS_TORA_24_04_04_{time}.cs")
    pattern = se.read_pattern(folder / "MeasPattern.txt")
    theirs = folder / f"RDLy_TORA_2024_04_04_{time}.ruv"
    with pytest.warns(se.ValidityWarning, match=r"From 7.* km .* interference"):
        ours, table = se.radials(spectra, pattern=pattern), read_lluv(theirs)
    errors = against_lluv(ours, theirs)
    assert rms(errors) < 0.06 and np.isfinite(errors).mean() > 0.8
    last = ours.sel(range=table["RNGE"][-1] * 1e3, bearing=table["BEAR"][-1], method="nearest")
    assert_allclose(
        [last.latitude, last.longitude], [table["LATD"][-1], table["LOND"][-1]], atol=5e-5, rtol=0
    )

    # Beyond cell 38 the maker's limits take in interference, which ours leave out.
    errors = against_lluv(se.radials(spectra, pattern=pattern, first_order="own"), theirs)
    assert rms(errors[table["SPRC"] <= 38]) < 0.06 and np.isfinite(errors).mean() > 0.8


def test_an_array_against_the_publishers():
    folder = shared("data/wera")
    samples = se.read_radar(folder / "*.USORT", spacing=10.9).sel(range=slice(35e3, 63e3))
    ours = se.radials(samples, sector=[204, 294])
    errors = against_wera(ours, folder / "2014104000000_ref.rad")
    assert np.isfinite(errors).mean() > 0.95 and np.nanmedian(np.abs(errors)) < 0.08


def test_music_finds_one_source_or_two_and_crosses_the_ends_of_a_whole_circle():
    response = loop_response(ideal_pattern(0))
    sources = [{40: 1}, {0: 1}, {100: 1, 170: 0.5}, {100: 1, 170: 0.001}]
    matrices = [
        sum(power * np.outer(response[n], response[n].conj()) for n, power in each.items())
        for each in sources
    ]
    matrices = np.array(matrices) + 1e-4 * np.eye(3)
    found = np.sort(find_bearings(matrices, response, closed=True))
    assert_array_equal(found, [[-1, 40], [-1, 0], [100, 170], [-1, 100]])
    assert_array_equal(find_bearings(matrices[:1], response[50:90], closed=False), [[-1, -1]])


def test_our_limits_pass_over_a_ship_and_find_nothing_in_noise():
    doppler = np.linspace(-1, 1, 513)
    noise = np.random.default_rng(1).gamma(4, 1 / 4, (200, doppler.size))
    assert not first_order_bins(noise, doppler, 0.375, 0.14).any()
    lines = np.abs(np.abs(doppler - 0.03) - 0.375) < 0.02
    ship = np.abs(doppler - 0.28) < 0.005
    chosen = first_order_bins(noise * (1 + 300 * lines + 3e4 * ship), doppler, 0.375, 0.14)
    assert chosen[:, lines].mean() > 0.99 and chosen.sum(axis=1).max() <= lines.sum() + 8
    assert not chosen[:, ship].any()


def test_our_limits_hold_lines_that_fast_currents_spread_widely():
    """As at 25 MHz, with 1.2 m/s along the shore."""
    doppler = np.linspace(-1, 1, 513)
    lines = np.abs(np.abs(doppler) - 0.51) < 0.2
    power = np.random.default_rng(2).gamma(4, 1 / 4, (50, doppler.size)) * (1 + 1000 * lines)
    assert (first_order_bins(power, doppler, 0.51, 0.25) == lines).mean() > 0.99


def test_the_second_order_is_not_taken_for_lines_that_lie_beyond_the_search():
    doppler = np.linspace(-1, 1, 513)
    from_line = np.abs(np.abs(doppler - 0.2) - 0.375)
    lines = (from_line < 0.01) & (np.abs(doppler - 0.2) < 0.4)
    power = 1 + 1e5 * lines + 300 * (np.abs(from_line - 0.1) < 0.02)
    with pytest.warns(se.ValidityWarning, match="Raise max_current"):
        assert not first_order_bins(power, doppler, 0.375, 0.14).any()
    assert_array_equal(first_order_bins(power, doppler, 0.375, 0.25), lines)


def flow(longitude):
    """Eastward at 0.4 m/s, and northward ever faster toward the east."""
    return 0.4, longitude - SITE.longitude


def sheared(place):
    east, north = flow(place.longitude)
    return se.Current(speed=np.hypot(east, north), toward=np.degrees(np.arctan2(east, north)))


@pytest.mark.parametrize("measured", [False, True])
def test_a_simulated_current_comes_back_through_files(measured, tmp_path):
    pattern = se.read_pattern(saved(tmp_path, pattern_text(range(-70, 71)))) if measured else None
    loops = se.CrossedLoop(gain_dbi=0, boresight=20, pattern=pattern)
    radar = se.Radar(
        frequency=13.45e6,
        waveform=se.FMCW(bandwidth=50e3),
        peak_power=50,
        transmitter=se.Site(SITE, se.Antenna(gain_dbi=2)),
        receivers=[se.Site(SITE, loops, "SITE")],
    )
    for n in range(5):
        heard = se.range_doppler(
            se.pierson_moskowitz(8, 60),
            radar,
            noise=se.Noise(figure_db=40),
            ranges=radar.waveform.patch_width * np.arange(3, 6),
            current=sheared,
            components=["first_order", "patch"] if n == 0 else "first_order",
            propagation=se.Propagation(land=None),
            averages=4,
            seed=n,
        )
        se.write_cross_spectra(heard, tmp_path / f"{n}.cs", time=f"2024-04-04T07:{n}0")
    spectra = se.read_radar(tmp_path / "*.cs")
    assert (spectra.latitude, spectra.frequency) == pytest.approx((42.5, 13.45e6))
    milliwatts = spectra.power[-1] / 10 ** (spectra.reference_gain_db / 10)
    assert_allclose(milliwatts, 1e3 * heard.power[0] * 2 / 512, rtol=1e-6)

    found = se.radials(spectra, pattern=loops.pattern, sector=[320, 80], merge=True)
    assert found.time == np.datetime64("2024-04-04T07:20")
    (east, north), bearing = flow(found.longitude.values), np.radians(found.bearing.values)
    truth = east * np.sin(bearing) + north * np.cos(bearing)
    errors = found.normal_current.values[0] - truth
    assert rms(errors) < 0.022 < rms(truth) / 10  # half the width of a Doppler bin
    assert abs(np.nanmean(errors)) < 0.01 and np.isfinite(errors).mean() > 0.5


def test_beams_give_each_bearing_its_own_current(tmp_path):
    bragg, per_speed = se.bragg_frequency(se.Look(), 12.493e6, 3), 2 * 12.493e6 / SPEED_OF_LIGHT
    outward = {214: 0.5, 284: -0.3}
    waves = [(b, side * bragg - u * per_speed) for b, u in outward.items() for side in (-1, 1)]
    samples = se.read_radar(
        saved(tmp_path, wera_bytes(plane_waves(waves, chirps=1024))), spacing=10.9
    )
    found = se.radials(samples, depth=3)
    assert_array_equal(found.bearing, np.arange(189, 310, 5))
    assert found.range.min() > 0
    assert_allclose(
        found.normal_current.sel(bearing=list(outward)), [[[0.5, -0.3]] * 3], atol=0.005
    )
    with pytest.warns(se.ValidityWarning, match="currents are coarse"):
        se.radials(samples.isel(time=slice(128)), max_current=5)
    with pytest.raises(se.InputError, match="front from back"):
        se.radials(samples, sector=[294, 204])


@pytest.mark.filterwarnings("ignore:A Doppler bin is")
def test_a_wrong_or_missing_pattern_is_told(tmp_path):
    spectra = se.read_radar(saved(tmp_path, cs_bytes(), "file.cs"))
    with pytest.raises(se.InputError, match="needs the antenna's pattern"):
        se.radials(spectra)
    with pytest.raises(se.InputError, match="which way the antenna points"):
        se.radials(spectra, pattern=se.read_pattern(saved(tmp_path, pattern_text(ideal=True))))
    other = se.read_pattern(saved(tmp_path, pattern_text().replace("SITE", "ELSE")))
    with pytest.warns(se.ValidityWarning) as told:
        found = se.radials(spectra, pattern=other, first_order="own")
    assert "another antenna's pattern" in str(told[0].message)
    assert "No Bragg line" in str(told[-1].message) and found.normal_current.isnull().all()
    with pytest.raises(se.InputError, match="must come from read_radar"):
        se.radials(xr.Dataset())
