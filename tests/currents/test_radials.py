"""Radial currents: against other people's for real files, and against known simulated currents."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import seaecho as se
from seaecho.constants import SPEED_OF_LIGHT
from tests.currents.simulated import rms
from tests.io.radars.samples import cs_bytes, pattern_text, plane_waves, saved, wera_bytes

SITE = se.Position(latitude=42.5, longitude=-8.75)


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

    found = se.radials(spectra, pattern=loops.pattern, sector=[320, 80], merge=True, land=None)
    assert found.time == np.datetime64("2024-04-04T07:20")
    (east, north), bearing = flow(found.longitude.values), np.radians(found.bearing.values)
    truth = east * np.sin(bearing) + north * np.cos(bearing)
    errors = found.normal_current.where(found.qc_flag != 4).values[0] - truth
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
