"""The twin experiment: its records against the theory, and its vectors against the ocean."""

import json
import shutil
import warnings
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from typer.testing import CliRunner

import seaecho as se
from seaecho.cli.app import app
from seaecho.measured.qc import unless_bad
from seaecho.results import settings_of
from tests.support import EXAMPLES, shared

SEA, NOISE = se.pierson_moskowitz(8, 340), se.Noise(environment="rural")
FLOW = se.Current(speed=0.5, toward=200)
SOUTH, MIDDLE, NORTH = (
    se.Position(latitude=north, longitude=east)
    for north, east in ((44.42, -124.09), (44.677, -124.079), (44.93, -124.03))
)
QUICK = {"noise": NOISE, "radius": 5e3, "duration": 1200, "seed": 1, "components": "first_order"}


def network(senders, receivers=None, **more):
    usual = {"frequency": 12.2e6, "waveform": se.FMCW(bandwidth=50e3), "peak_power": 40}
    usual |= {"equipment": "compact", "bistatic": receivers is not None}
    return se.Radar(transmitter=senders, receivers=receivers or senders, **usual | more)


def pair(**own):
    return [
        se.Site(at, name=name, max_range=30e3, **own) for at, name in ((SOUTH, "S"), (MIDDLE, "M"))
    ]


def errors(found, dilution=2):
    east = unless_bad(found, "eastward_current") - found["true_eastward_current"]
    north = found["northward_current"] - found["true_northward_current"]
    size = np.hypot(east, north).where(found["dilution"] < dilution).values
    return size[np.isfinite(size)]


def rms(values):
    return np.sqrt(np.nanmean(np.square(values)))


def assert_same_vectors(one, other):
    assert one["eastward_current"].count() == other["eastward_current"].count() > 10
    one, other = xr.align(one, other.assign_coords(time=one["time"]))
    for name in ("eastward_current", "northward_current", "qc_flag"):
        assert_allclose(one[name], other[name], atol=1e-6)


def test_one_transmitter_and_two_receivers_give_the_vector():
    receivers = [
        se.Site(at, name=name, max_range=70e3) for at, name in ((SOUTH, "S"), (NORTH, "N"))
    ]
    radar = network(se.Site(MIDDLE), receivers)
    found = se.twin(SEA, radar, noise=NOISE, current=FLOW, radius=6e3, seed=1)
    assert errors(found).size > 100 and rms(errors(found)) < 0.05
    assert_allclose(found["true_northward_current"].max(), -0.5 * np.cos(np.radians(20)), 1e-6)


@pytest.mark.parametrize("equipment", ["compact", "array"])
def test_kept_files_hold_the_theorys_echo_and_give_the_same_vectors(equipment, tmp_path):
    def shear(at):
        return 0.1 + 0 * at.latitude, -0.3 + 0.8 * (at.longitude + 124.3)

    sites = [replace(site, max_range=None) for site in pair()]
    radar = network(sites, equipment=equipment, bistatic=True, peak_power=0.1)
    sea = se.Ocean(waves=SEA, current=shear)
    found = se.twin(sea, radar, depth=30, snr_db=16, folder=tmp_path, **QUICK)
    assert rms(errors(found, 1)) < 0.07 and (found["radial_error"] < 0.07).all()
    assert found["site"].values.tolist() == ["M", "M from S", "S", "S from M"]
    assert_same_vectors(found, se.run("totals", tmp_path / "totals.toml"))

    facing = settings_of(found)["aimed"]["M"]
    assert 260 < facing < 285  # the coast runs north and south
    omni = se.Antenna(gain_over_ground_dbi=5.15)
    if equipment == "array":
        files = se.read_radar(tmp_path / "2_M/*.SORT", spacing=0.45 * radar.wavelength)
        heard = se.form_beams(files.isel(range=slice(2, 8)), facing)["power"].squeeze()
        ends = (replace(end.antenna, boresight=facing) for end in radar.pairs[1][1:])
    else:
        files = se.read_radar(tmp_path / "2_M/*.cs")
        heard = (
            files["power"].isel(range=slice(1, 7)).mean("time") * 10 ** (-3 - 3.42) * 256
        )  # W/Hz
        ends = omni, omni
    sender, receiver = (se.Site(MIDDLE, antenna) for antenna in ends)
    expected = se.range_doppler(
        sea,
        network(sender, [receiver], equipment=equipment, peak_power=0.1),
        noise=NOISE,
        ranges=np.arange(2, 8) * radar.waveform.patch_width,
        doppler=heard["doppler"].values,
        sector=[0, 360],
        depth=30,
        components="first_order",
        propagation=se.Propagation(land=se.LandMask()),
    )["power"].squeeze()
    # Each line has only some ten degrees of freedom in each cell.
    for band, tolerance in ((slice(-0.5, -0.2), 0.3), (slice(0.2, 0.5), 0.3), (slice(0.6, 1), 0.1)):
        ours, theory = (x.sel(doppler=band).sum("doppler").values for x in (heard, expected))
        assert_allclose(np.mean(ours / theory), 1, tolerance)


def test_a_seed_repeats_a_run_and_limits_hold():
    sites = pair(sector=(235, 300))
    one, again = (
        se.twin(SEA, network(sites, sites), current=FLOW, **QUICK | {"seed": seed, "radius": 3e3})
        for seed in (1, 1)
    )
    xr.testing.assert_identical(one, again)
    other = se.twin(SEA, network(sites), current=FLOW, **QUICK | {"seed": 2, "radius": 3e3})
    assert other["radial_error"].sel(site="S") != one["radial_error"].sel(site="S")
    assert one.sizes["site"] == 4 and (one["radial_range"] <= 30e3).all()
    used = one.stack(place=["latitude", "longitude"]).dropna("place", subset=["eastward_current"])
    places = se.Position(latitude=used["latitude"].values, longitude=used["longitude"].values)
    for site in sites:
        route = site.position.route_to(places)
        slack = np.degrees(np.arcsin(3e3 / route.distance))
        assert route.distance.max() <= 33e3
        assert (np.abs(route.departure % 360 - 267.5) <= 32.5 + slack).all()


@pytest.mark.slow
def test_a_weaker_radar_reaches_as_far_as_its_range_says():
    radar = network([replace(site, max_range=None) for site in pair()], peak_power=0.05)
    found = se.twin(SEA, radar, current=FLOW, snr_db=10, **QUICK)
    reach = se.radar_range(SEA, radar, noise=NOISE)["currents_range"]
    assert_allclose(found["radial_range"], reach[::-1], rtol=0.3)


@pytest.mark.parametrize(
    ("sites", "changes", "words"),
    [
        (pair()[:1], {}, "two or more links"),
        ([se.Site(se.Position(x=x, y=0)) for x in (0, 2e4)], {}, "latitude and longitude"),
        (pair(antenna=se.Antenna(gain_dbi=2, beamwidth=10)), {}, "cannot find bearings"),
        (pair(sector=(60, 120)), {}, "no open sea in its sector"),
        (pair(equipment="array"), {"propagation": se.Propagation()}, "Give it a boresight"),
        (pair(), {"duration": 120}, "less than one Doppler transform"),
        (pair(), {"folder": EXAMPLES}, "is in use"),
        (pair(), {"snr_db": 60, "noise": se.Noise(figure_db=90)}, "Too little of the sea"),
    ],
)
def test_what_cannot_be_simulated_is_refused(sites, changes, words):
    with pytest.raises(se.InputError, match=words):
        se.twin(SEA, network(sites), **QUICK | changes)


def test_the_command_scores_draws_and_keeps_the_scenarios_own_tests(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("twin.toml", "forecast.nc"):
        shutil.copy(EXAMPLES / name, name)
    keys = "twin.folder=kept", "twin.minutes=20", "twin.snr_db=22", "quality.median_ms=0.03"
    outputs = [f"-otwin.{suffix}" for suffix in ("nc", "png", "csv", "tuv")]
    ran = CliRunner().invoke(
        app, ["twin", "twin.toml", "--json", *outputs, *(f"--set={key}" for key in keys)]
    )
    assert ran.exit_code == 0, ran.output
    summary, found = json.loads(ran.stdout), xr.load_dataset("twin.nc")
    assert summary["rms_error_ms"] == pytest.approx(rms(errors(found, 9)), rel=1e-4)
    assert summary["area_km2"] == pytest.approx(16 * errors(found, 9).size, rel=0.02)
    assert 0.5 < summary["rms_error_ms"] / summary["stated_error_ms"] < 2
    with xr.open_dataset("forecast.nc") as file:
        truth = file["vo"].sel(time="2025-06-01T12:00").drop_vars("time")
        truth = truth.interp(latitude=found["latitude"], longitude=found["longitude"])
    assert np.abs(truth - found["true_northward_current"]).max() < 1e-3
    assert_same_vectors(found, se.run("totals", "kept/totals.toml"))


@pytest.mark.slow
def test_oregon_is_measured_within_its_stated_errors():
    with warnings.catch_warnings(action="ignore", category=se.ValidityWarning):
        found = se.run("twin", shared("scenarios/twin.toml"))
    stated = np.hypot(found["eastward_current_error"], found["northward_current_error"])
    actual = rms(errors(found, 1))
    assert errors(found, 1).size > 400 and actual < 0.12
    assert 0.5 < actual / rms(stated.where(found["dilution"] < 1)) < 2
