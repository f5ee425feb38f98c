"""Currents along the normals of a bistatic link, and links that share a file."""

import functools

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import seaecho as se
from seaecho.constants import SPEED_OF_LIGHT
from seaecho.geometry.legs import Legs
from seaecho.measured import qc
from tests.currents.simulated import LOOPS, as_read, rms
from tests.io.radars.samples import plane_waves, saved, wera_bytes
from tests.support import shared

RECEIVER = se.Position(latitude=44.677, longitude=-124.079)
SOUTH, NORTH = (RECEIVER.moved(bearing=bearing, distance=30e3) for bearing in (182, 358))
SIZE = SPEED_OF_LIGHT / 2 / 75e3
PARTS = ("cross_spectra_real", "cross_spectra_imag", "power")


@functools.cache
def heard_from(transmitter, first, last):
    """0.5 m/s toward 230 degrees, in these range cells."""
    radar = se.Radar(
        frequency=12.2e6,
        waveform=se.FMCW(bandwidth=75e3),
        peak_power=40,
        transmitter=se.Site(transmitter, se.Antenna(gain_dbi=2)),
        receivers=[se.Site(RECEIVER, se.CrossedLoop(gain_dbi=-10, boresight=270), "YHEA")],
    )
    heard = se.range_doppler(
        se.pierson_moskowitz(8, 330),
        radar,
        noise=se.Noise(figure_db=38),
        ranges=SIZE * np.arange(first, last + 1),
        current=se.Current(speed=0.5, toward=230),
        components=["first_order", "patch"],
        propagation=se.Propagation(land=None),
        averages=4,
        seed=2,
    )
    return as_read(heard)


def errors(found, toward=230):
    """Those of the cells that have no flag."""
    truth = 0.5 * np.cos(np.radians(found["normal"] - toward))
    return (found["normal_current"] - truth).where(found["qc_flag"] == qc.GOOD)


@pytest.mark.parametrize("transmitter", [SOUTH, NORTH], ids=["on the left", "on the right"])
def test_crossed_loops_give_the_current_along_each_normal(transmitter):
    options = {"pattern": LOOPS, "sector": (181, 359), "bearing_step": 5, "land": None}
    found = se.radials(heard_from(transmitter, 8, 19), transmitter=transmitter, **options)
    cells = se.Position(latitude=found["latitude"], longitude=found["longitude"])
    legs = Legs.between(transmitter, RECEIVER, cells)
    assert_allclose(legs.bistatic_range, found["range"].broadcast_like(found["normal"]), atol=0.01)
    assert_allclose(legs.bearing_from_receiver[0], found["bearing"], atol=1e-6)
    far = np.abs(found["half_angle"]) < 45
    assert rms(errors(found)) < 0.05 and errors(found).count() > 0.7 * far.sum()
    assert (found["qc_flag"].where(~far) != qc.GOOD).all() and not far.all()


def shared_file():
    """The site's own echo in cells 1 to 14, and another's from cell 20, as if it were staggered."""
    own, other = heard_from(RECEIVER, 1, 14), heard_from(SOUTH, 8, 19)
    quiet = own.isel(range=[-1] * 5)
    quiet = quiet.assign(
        {name: quiet[name].isel(doppler=np.arange(512) % 16).drop_vars("doppler") for name in PARTS}
    )
    parts = [own, quiet, other]
    joined = xr.concat(parts, "range", data_vars="minimal", compat="override", coords="minimal")
    cell = np.arange(1, joined.sizes["range"] + 1)
    return joined.assign_coords(range=SIZE * cell, cell=("range", cell)), 20 - (8 - 15e3 / SIZE)


def test_direct_cell_picks_a_block_and_a_block_that_is_not_named_is_flagged():
    spectra, direct = shared_file()
    options = {"pattern": LOOPS, "sector": (181, 359), "bearing_step": 5, "land": None}
    found = se.radials(spectra, transmitter=SOUTH, direct_cell=direct, **options)
    assert_allclose(found["range"], SIZE * np.arange(8, 20), rtol=1e-6)
    assert rms(errors(found)) < 0.05 and errors(found).count() > 200
    with pytest.warns(se.ValidityWarning, match="direct_cell"):
        own = se.radials(spectra, **options)
    assert rms(errors(own)) < 0.03 and errors(own)[0, :14].count() > 400
    assert own["normal_current"][0, 19:].count() and (own["qc_flag"][0, 19:] >= qc.BAD).all()
    with pytest.raises(se.InputError, match="transmitter's position too"):
        se.radials(spectra, direct_cell=direct, **options)


def test_an_array_gives_the_current_along_its_normal(tmp_path):
    silent = se.read_radar(saved(tmp_path, wera_bytes(plane_waves([], chirps=1024))), spacing=10.9)
    receiver = se.Position(latitude=silent.latitude, longitude=silent.longitude)
    transmitter, last = receiver.moved(bearing=160, distance=4e3), float(silent["range"][-1])
    patch = se.patch_at(transmitter, receiver, bearing=240, bistatic_range=last)
    look = se.Look(half_angle=float(Legs.between(transmitter, receiver, patch).half_angle))
    shift = -2 * 0.4 * look.cos_half_angle * silent.frequency / SPEED_OF_LIGHT
    waves = [(240, side * se.bragg_frequency(look, silent.frequency) + shift) for side in (-1, 1)]
    samples = se.read_radar(
        saved(tmp_path, wera_bytes(plane_waves(waves, chirps=1024))), spacing=10.9
    )
    samples = samples.isel(range=[-1])  # these tones are no other cell's Bragg lines
    found = se.radials(samples, bearings=[240], transmitter=transmitter, land=None)
    assert abs(look.half_angle) > 20
    assert_allclose(found["normal_current"][0, -1], 0.4, atol=0.01)


def test_the_simulated_elliptical():
    found = se.run("radials", shared("scenarios/elliptical.toml"))
    assert rms(errors(found, 200)) < 0.05 and errors(found, 200).count() > 500
