"""Each kind of fault in a spectrum, and the choice of records."""

from contextlib import nullcontext

import numpy as np
import pytest
import xarray as xr

from seaecho.errors import InputError, ValidityWarning
from seaecho.io.waves import read_waves, spectra
from tests.io.waves import samples
from tests.io.waves.samples import DIR, FREQ, HS, WAVES_FROM

pytestmark = pytest.mark.filterwarnings("error::seaecho.errors.ValidityWarning")


@pytest.fixture
def read(tmp_path):
    def read(data, **options):
        data.to_netcdf(tmp_path / "sea.nc")
        return read_waves(tmp_path / "sea.nc", **options)

    return read


def single(values, direction=DIR, f=FREQ):
    return xr.Dataset({"efth": (("freq", "dir"), values)}, {"freq": f, "dir": direction})


def notes(sea):
    return " ".join(sea.settings()[0]["mended"])


def test_order_repeats_and_zero_frequency(read):
    rng = np.random.default_rng(1)
    direction = rng.permutation(np.append(DIR, [367.5, -7.5]))
    values = np.vstack([samples.grid(direction, FREQ[::-1]), np.ones(direction.size)])
    sea = read(single(values, direction, np.append(FREQ[::-1], 0)))
    np.testing.assert_allclose(sea.efth(FREQ, DIR), samples.grid(), atol=1e-15)
    assert "0 Hz" in notes(sea) and "averaged" in notes(sea)


def test_uneven_steps_keep_the_height(read):
    direction = np.concatenate([np.arange(0, 120, 30), np.arange(120, 360, 5)])
    assert read(single(samples.grid(direction), direction)).hs == pytest.approx(HS, rel=0.005)


def test_no_waves_are_invented_outside_a_sector(read):
    direction = np.arange(-30, 31, 10)
    sea = read(single(np.full((FREQ.size, 7), 1e-3), direction))
    assert sea.density(0.2, 180) == 0
    assert sea.circular_moment(FREQ[:1], 0).item() == pytest.approx(70e-3)


@pytest.mark.parametrize("blank", [0, np.nan, -999, 9999, 9.96921e36])
def test_the_tail_starts_where_each_record_ends(read, blank):
    data = samples.dataset()
    data.efth[0, 0, 22:] = blank
    sea = read(data)
    assert sea.systems[0].last_measured.tolist() == [FREQ[21], FREQ[-1]]
    for f in (FREQ[25], 0.9):
        expected = samples.grid()[21, 15] * (f / FREQ[21]) ** -5
        assert sea.density(f, DIR[15])[0, 0] == pytest.approx(expected)
    np.testing.assert_array_equal(sea.systems[0].records[1], samples.grid())


@pytest.mark.parametrize(
    ("where", "value"),
    [
        (..., np.nan),
        (..., 0),
        (..., -99),
        (..., -1),
        ((15, 3), np.nan),
        (15, 999),
        ((29, 3), np.inf),
    ],
)
def test_gaps_make_a_record_missing_and_never_calm(read, where, value):
    data = samples.dataset()
    data.efth.values[0, 0][where] = value
    # A record that had energy is worth a warning; one that never had any, a note.
    lost = pytest.warns(ValidityWarning, match="index 0.*a blank, a fill value")
    with nullcontext() if where is ... else lost:
        sea = read(data)
    assert np.isnan(sea.systems[0].records[0]).all()
    assert sea.hs[1, 0] == pytest.approx(HS, rel=0.01)
    assert "1 of 2 records are missing" in notes(sea)


def test_negative_lobes_are_rebuilt_with_the_same_moments(read):
    angle = np.radians(DIR - 100)
    fourier = (0.5 + 0.8 * np.cos(angle) + 0.55 * np.cos(2 * angle - 0.2)) / 180
    records = read(single(np.outer(samples.energy(), fourier))).systems[0].records[0]
    assert fourier.min() < 0 < records[10:].min()
    for order in range(3):
        harmonic = 15 * np.exp(1j * order * angle)
        assert records[15] @ harmonic / samples.energy()[15] == pytest.approx(
            fourier @ harmonic, abs=3e-4
        )


def test_the_floor_keeps_each_frequency_s_energy(read):
    plain, raised = (read(samples.dataset(), index=0, spreading_floor=x) for x in (0, 0.01))
    np.testing.assert_allclose(raised.circular_moment(FREQ, 0), plain.circular_moment(FREQ, 0))
    row = raised.efth(FREQ, DIR)[20]
    assert row.min() / row.max() == pytest.approx(0.01)


@pytest.mark.parametrize("dummy", [False, True])
def test_a_spectrum_without_directions_asks_for_them(read, dummy):
    data = xr.Dataset({"efth": ("freq", samples.energy())}, {"freq": FREQ})
    data = data.expand_dims(dir=[0.0]) if dummy else data
    with pytest.raises(InputError, match="Give waves_from"):
        read(data)
    sea = read(data, waves_from=WAVES_FROM, spreading=samples.S)
    on_grid = np.arange(0.0, 360, 5)
    np.testing.assert_allclose(
        sea.efth(FREQ, on_grid), samples.grid(on_grid), rtol=1e-5, atol=1e-12
    )


def test_energy_beyond_the_last_direction_is_kept(tmp_path):
    sea = read_waves(samples.awac(tmp_path / "sea"))
    assert sea.systems[0].last_measured == pytest.approx(0.40)
    energy, first = (sea.circular_moment(np.array([0.6]), n).item() for n in (0, 1))
    assert energy == pytest.approx(samples.energy(0.6), rel=0.01)
    assert abs(first / energy) == pytest.approx(samples.R1, abs=1e-3)


def test_an_absurd_height_warns(read):
    with pytest.warns(ValidityWarning, match="units"):
        read(single(samples.grid() * 1e4))


def hourly(hours=6, start=0):
    """Two places, in which the height in metres is 1 + hour + 10 × the number of the place."""
    hour = start + np.arange(hours)
    height = xr.DataArray(1 + hour[:, None] + [0, 10], dims=("time", "site"))
    return xr.Dataset(
        {"efth": (height / HS) ** 2 * single(samples.grid()).efth},
        {
            "time": samples.TIMES[0] + hour * np.timedelta64(1, "h"),
            "lat": ("site", [50.0, 50.0]),
            "lon": ("site", [359.9, 1.0]),
        },
    )


@pytest.mark.parametrize(
    ("options", "heights"),
    [
        ({"time": "2024-02-01 03:20+01:00"}, [3, 13]),
        ({"time": "1 Feb 2024 02:00", "index": 1}, 13),
        ({"index": 3}, 12),
        ({"index": -1}, 16),
        ({"index": {"site": 1, "time": 2}}, 13),
        ({"latitude": 50, "longitude": 0.1}, [1, 2, 3, 4, 5, 6]),
        ({"latitude": 50, "longitude": -0.1, "time": np.datetime64("2024-02-01T04")}, 5),
    ],
)
def test_choosing_from_one_file_or_several(read, tmp_path, options, heights):
    hourly(3, 3).to_netcdf(tmp_path / "part_a.nc")
    hourly(4).to_netcdf(tmp_path / "part_b.nc")
    for sea in (read(hourly(), **options), read_waves(tmp_path / "part_*.nc", **options)):
        assert sea.hs.shape == np.shape(heights)
        np.testing.assert_allclose(sea.hs, heights, rtol=0.01)


@pytest.mark.parametrize(
    "options", [{"time": "2024-02-01T12:00"}, {"latitude": -50, "longitude": 0}]
)
def test_a_distant_record_warns(read, options):
    with pytest.warns(ValidityWarning, match="away"):
        read(hourly(), **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time": "2023-02-01"}, "365.0 days outside"),
        ({"time": "01/02/2024"}, "ambiguous"),
        ({"index": 12}, "from -12 to 11"),
        ({"index": 0.5}, "whole number"),
        ({"index": {"sites": 0}}, "Did you mean 'site'"),
        ({"latitude": 50}, "Give both"),
        ({"waves_from": 10}, "directions of its own"),
        ({"spreading": 2}, "without waves_from"),
        ({"spreading_floor": -20}, "0.01 .* 20 dB"),
    ],
)
def test_bad_choices_are_refused(read, options, message):
    with pytest.raises(InputError, match=message):
        read(hourly(), **options)


def test_files_that_disagree_at_one_time_warn(tmp_path):
    hourly().to_netcdf(tmp_path / "a.nc")
    (hourly() * 4).to_netcdf(tmp_path / "b.nc")
    with pytest.warns(ValidityWarning, match="disagree"):
        sea = read_waves([tmp_path / "a.nc", tmp_path / "b.nc"], index=0)
    assert sea.hs == pytest.approx(2, rel=0.01)


def test_the_size_limit_applies_to_what_is_chosen(read, monkeypatch):
    monkeypatch.setattr(spectra, "MAX_WAVE_VALUES", 1000)
    with pytest.raises(InputError, match="Choose records"):
        read(hourly())
    assert read(hourly(), index=0).hs == pytest.approx(1, rel=0.01)


def test_position_chooses_among_files_for_different_places(tmp_path):
    for site in (0, 1):
        hourly().isel(site=[site]).to_netcdf(tmp_path / f"{site}.nc")
    sea = read_waves(tmp_path / "*.nc", latitude=50, longitude=0, index=0)
    assert sea.hs == pytest.approx(1, rel=0.01)


def test_files_without_times_lie_along_file(tmp_path):
    for level in (1, 4):
        single(level * samples.grid()).to_netcdf(tmp_path / f"{level}.nc")
    hs = read_waves(tmp_path / "*.nc").hs
    assert hs.dims == ("file",)
    np.testing.assert_allclose(hs, [HS, 2 * HS], rtol=0.01)


def test_a_pattern_works_in_a_folder_with_brackets_in_its_name(tmp_path):
    (folder := tmp_path / "buoy [2024]").mkdir()
    for level in (1, 4):
        single(level * samples.grid()).to_netcdf(folder / f"{level}.nc")
    np.testing.assert_allclose(read_waves(folder / "*.nc").hs, [HS, 2 * HS], rtol=0.01)
