"""SeaSonde cross spectra and patterns: real files' known values, and files packed here."""

import gzip
import struct
from datetime import timedelta

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import seaecho as se
from seaecho.io.radars.seasonde import FIELDS
from seaecho.radar.crossed_loop import loop_response
from seaecho.signal.cross_spectra import covariance
from tests.io.radars.samples import START, cs_bytes, cs_values, pattern_text, saved
from tests.support import EXAMPLES, shared

REAL = {
    "BML1": {
        "files": ("CSS_BML1_19_02_17_1800.cs", "MeasPattern_BML1.txt"),
        "time": "2019-02-17T18:00",
        "position": (38.3173167, -123.0724667),
        "sweep": (12.156854e6, -75.363602e3, 2),
        "cells": (79, 1988.974, 512),
        "bragg_bins": (163.92, 346.08),
        "self": (1.1493988e-07, 5.6838167e-07, 1.2673987e-06),
        "cross": 2.228062e-07 - 1.156095e-07j,
        "limits": (148, 165, 333, 357),
        "pattern": (188, -43, 144, 302, -0.082352 + 0.4678355j),
    },
    "TORA": {
        "files": ("CSS_TORA_24_04_04_0700.cs", "MeasPattern.txt"),
        "time": "2024-04-04T07:00",
        "position": (42.2012667, -8.8018833),
        "sweep": (46.5e6, -801.427612e3, 4),
        "cells": (63, 187.037, 1024),
        "bragg_bins": (332.87, 689.13),
        "self": (1.3633718e-08, 9.5890842e-09, -3.5866400e-08),
        "cross": 6.837774e-09 + 8.100648e-09j,
        "limits": (317, 349, 668, 698),
        "pattern": (141, -22, 118, 13, 0.7121588 - 0.1199098j),
    },
}


@pytest.mark.parametrize("site", REAL)
def test_known_values_of_real_files(site):
    known = REAL[site]
    spectra_file, pattern_file = (shared(f"data/seasonde/{site}/{n}") for n in known["files"])
    spectra = se.read_radar(spectra_file).squeeze("time")
    assert spectra.site == site and spectra.time == np.datetime64(known["time"])
    assert_allclose((spectra.latitude, spectra.longitude), known["position"], atol=1e-7, rtol=0)
    assert_allclose((spectra.frequency, spectra.bandwidth, spectra.sweep_rate), known["sweep"])
    assert_allclose(
        (spectra.range.size, spectra.range[0], spectra.doppler.size), known["cells"], 3e-6
    )
    assert spectra.reference_gain_db == pytest.approx(34.2)

    def bins(hertz):
        return np.interp(hertz, spectra.doppler, np.arange(spectra.doppler.size))

    bragg = se.bragg_frequency(se.Look(), spectra.frequency)
    assert_allclose(bins([-bragg, bragg]), known["bragg_bins"], atol=0.01)
    matrix, cell = covariance(spectra)[4, 339], spectra.isel(range=4, doppler=339)
    assert cell.cell == 5 and cell.flagged == (known["self"][2] < 0)
    assert_allclose(matrix.diagonal(), np.abs(known["self"]), rtol=1e-6)
    assert_allclose([matrix[0, 1], matrix[1, 0].conj()], known["cross"], rtol=1e-6)
    limits = np.column_stack([cell.first_order_lowest, cell.first_order_highest])
    assert_allclose(bins(limits.ravel()), known["limits"])

    pattern = se.read_pattern(pattern_file)
    count, first, last, bearing, loop1 = known["pattern"]
    assert (pattern.angle.size, pattern.angle.min(), pattern.angle.max()) == (count, first, last)
    assert_allclose(loop_response(pattern.sel(bearing=[bearing]))[0, 0], loop1)
    assert not pattern.ideal


@pytest.mark.parametrize("site", REAL)
def test_a_real_file_is_written_again_with_the_same_header_and_data(site, tmp_path):
    real = shared(f"data/seasonde/{site}/{REAL[site]['files'][0]}")
    se.write_cross_spectra(se.read_radar(real), tmp_path / "again.cs")
    theirs, ours = real.read_bytes(), (tmp_path / "again.cs").read_bytes()
    headers = [np.frombuffer(content[:104], FIELDS)[0] for content in (theirs, ours)]
    assert [name for name in FIELDS.names if headers[0][name] != headers[1][name]] == []
    assert ours[113:266] == theirs[113:266]  # TIME after its mark, ZONE, LOCA and RCVI
    assert ours[10 + headers[0]["extent1"] :] == theirs[10 + headers[0]["extent1"] :]
    xr.testing.assert_identical(se.read_radar(tmp_path / "again.cs"), se.read_radar(real))


@pytest.mark.parametrize("kind", [1, 2])
@pytest.mark.parametrize("version", [4, 5, 6])
def test_each_version_and_kind(version, kind, tmp_path):
    values = cs_values()
    values[1, 2, 7] *= -1
    spectra = se.read_radar(saved(tmp_path, cs_bytes(values, version=version, kind=kind)))
    assert spectra.time[0] == np.datetime64(START) and spectra.frequency == 13.45e6
    assert_array_equal(spectra.range, [3000, 4500, 6000])
    assert spectra.doppler[15] == 0 and spectra.doppler[-1] == 1
    assert_array_equal(spectra.power[0], np.abs(values[:, 2]))
    assert np.argwhere(spectra.flagged.values).tolist() == [[0, 1, 7]]
    cross = values[:, 3:9].reshape(3, 3, 32, 2) @ [1, 1j]
    for pair, (row, column) in enumerate([(0, 1), (0, 2), (1, 2)]):
        assert_array_equal(covariance(spectra)[0, ..., row, column], cross[:, pair])
    assert ("quality" in spectra) == (kind == 2)
    assert spectra.attrs.get("latitude") == (42.5 if version == 6 else None)
    assert spectra.first_order_lowest.count() == (2 if version == 6 else 0)

    se.write_cross_spectra(spectra, tmp_path / "again.cs")
    xr.testing.assert_equal(se.read_radar(tmp_path / "again.cs"), spectra)
    spectra.to_netcdf(tmp_path / "spectra.nc")


def test_an_upward_sweep_and_a_local_clock(tmp_path):
    content = cs_bytes(upward=1, blocks={b"ZONE": b"America/Los_Angeles\0"})
    spectra = se.read_radar(saved(tmp_path, content))
    assert spectra.frequency == 13.55e6
    assert spectra.time[0] == np.datetime64(START + timedelta(hours=7))
    with pytest.warns(se.ValidityWarning, match="unknown time zone"):
        se.read_radar(saved(tmp_path, cs_bytes(blocks={b"ZONE": b"../Atlantis\0"})))


def test_files_are_joined_in_order_of_time_even_if_gzipped(tmp_path):
    folder = tmp_path / "site [1]"
    folder.mkdir()
    saved(folder, gzip.compress(cs_bytes(2 * cs_values(), time=START + timedelta(minutes=10))), "a")
    saved(folder, cs_bytes(), "b")
    power = se.read_radar(folder / "*").power
    assert_array_equal(power[1], 2 * power[0])
    saved(folder, cs_bytes(megahertz=25, time=START + timedelta(minutes=20)), "c")
    with pytest.raises(se.InputError, match="its frequency is"):
        se.read_radar(folder / "*")
    with pytest.raises(se.InputError, match="same time"):
        se.read_radar([folder / "b", saved(folder, cs_bytes(), "copy")])
    with pytest.raises(se.InputError, match="No file matches"):
        se.read_radar(folder / "*.cs")


def patched(offset, *values):
    content = bytearray(cs_bytes())
    struct.pack_into(f">{len(values)}i", content, offset, *values)
    return bytes(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (cs_bytes()[:-1], "truncated: it has"),
        (gzip.compress(cs_bytes()[:-1]), "truncated: it has"),
        (cs_bytes()[:60], "ends within its header"),
        (cs_bytes() + b"\0", "too long"),
        (gzip.compress(cs_bytes() + bytes(10**6)), "more than the limit"),
        (cs_bytes(version=3), "version 3"),
        (b"CSSW" + bytes(100), r"reduced spectra \(.csr\)"),
        (b"%CTF: 1.00\n%FileType: LLUV rdls\n", "finished radials"),
        (b"\x89PNG" + bytes(100), "neither SeaSonde"),
        (patched(52, 2**16, 2**13), "the limit is 512 MiB"),
        (patched(56, -1), "number of range cells"),
        (patched(88, 8), "8 channels"),
        (patched(108, 10**6), "runs past the end"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_their_cause(content, cause, tmp_path):
    with pytest.raises(se.InputError, match=cause):
        se.read_radar(saved(tmp_path, content))


def test_values_that_are_not_finite_are_blanked_with_a_warning(tmp_path):
    values = cs_values()
    values[2, 0, 4] = np.inf
    with pytest.warns(se.ValidityWarning, match="1 bins are left blank"):
        spectra = se.read_radar(saved(tmp_path, cs_bytes(values)))
    assert np.argwhere(spectra.power.isnull().values).tolist() == [[0, 2, 4]]


def test_the_writer_refuses_axes_that_the_format_cannot_hold(tmp_path):
    spectra = se.read_radar(saved(tmp_path, cs_bytes()))
    for cut, cause in (({"doppler": slice(2, None)}, "zero at bin"), ({"range": [0, 2]}, "skip")):
        with pytest.raises(se.InputError, match=cause):
            se.write_cross_spectra(spectra.isel(cut), tmp_path / "cut.cs")
    assert not (tmp_path / "cut.cs").exists()


def test_read_doppler_points_to_the_right_reader(tmp_path):
    with pytest.raises(se.InputError, match=r"SeaSonde cross spectra.*read_radar"):
        se.read_doppler(saved(tmp_path, cs_bytes()), look=se.Look())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "mac-roman"])
def test_a_pattern_runs_anticlockwise_from_loop_1(encoding, tmp_path):
    text = pattern_text().replace("free", "20°").replace("\n", "\r")
    pattern = se.read_pattern(saved(tmp_path, text.encode(encoding)))
    assert_array_equal(pattern.bearing, np.arange(-40, 81, 5) % 360)
    expected = [0.8 * np.exp(0.4j) * 0.75**0.5 + 0.1j, 0.55 * np.exp(-0.7j) + 0.05, 1]
    assert_allclose(loop_response(pattern.sel(bearing=[350]))[0], expected, atol=1e-6)
    assert (pattern.frequency, pattern.latitude, pattern.site) == (13.45e6, 42.5, "SITE")


def test_an_ideal_pattern_takes_its_bearing_and_phases_from_the_caller(tmp_path):
    path = saved(tmp_path, pattern_text(range(-180, 181, 5), ideal=True))
    assert "antenna_bearing" not in se.read_pattern(path).attrs
    pattern = se.read_pattern(path, antenna_bearing=100, phases=[90, -90])
    assert pattern.ideal and pattern.bearing.size == 72
    assert_allclose(
        loop_response(pattern.sel(bearing=[100, 10])), [[1j, 0, 1], [0, -1j, 1]], atol=1e-7
    )
    with pytest.raises(se.InputError, match="holds its phases already"):
        se.read_pattern(saved(tmp_path, pattern_text()), phases=[1, 2])
    with pytest.raises(se.InputError, match="truncated"):
        se.read_pattern(saved(tmp_path, pattern_text()[:900]))
    with pytest.raises(se.InputError, match="not a SeaSonde antenna pattern"):
        se.read_pattern(saved(tmp_path, "angle_deg,gain_db\n0,0\n"))


@pytest.mark.parametrize("turn", [0, 86, 180, 251.5])
@pytest.mark.parametrize("gains", [(1, 1), (0.4, 0.7), (0.4 * np.exp(2.4j), 2 * np.exp(-2.6j))])
def test_a_turned_ideal_pattern_does_not_turn_the_map(turn, gains, tmp_path):
    if turn == 180 and np.iscomplex(gains[0]):
        turn = 170  # half a turn cannot be told from phases
    path = saved(tmp_path, pattern_text(range(-175, 181, 5), ideal=True, turn=turn, gains=gains))
    assert "antenna_bearing" not in se.read_pattern(path).attrs
    for options, expected in (
        ({}, gains),
        ({"phases": [90, 0], "amplitudes": [2, 3]}, (2j, 3)),
    ):
        pattern = se.read_pattern(path, antenna_bearing=128, **options)
        theta = np.radians(128 - pattern.bearing.values)
        loops = np.column_stack([np.cos(theta), np.sin(theta)]) * expected
        assert pattern.ideal
        assert_allclose(loop_response(pattern)[:, :2], loops, atol=2e-3)


def test_the_ideal_pattern_of_cies_is_that_of_tora():
    ours, theirs = (
        se.read_pattern(shared(f"data/seasonde/{site}/IdealPattern.txt"), antenna_bearing=128)
        for site in ("CIES", "TORA")
    )
    assert_array_equal(ours.bearing, theirs.bearing)
    assert_allclose(loop_response(ours), loop_response(theirs), atol=1e-3)


@pytest.mark.parametrize("junk", [(3e-317, 2e-77), (np.nan, 5), (42.5, 1e-300), (91, 5), (4, 1e99)])
def test_a_junk_position_gives_way_to_another_file_s(junk, tmp_path):
    path = saved(tmp_path, cs_bytes(blocks={b"LOCA": struct.pack(">3d", *junk, 0)}), "a.cs")
    saved(tmp_path, cs_bytes(time=START + timedelta(minutes=10)), "b.cs")
    text = pattern_text().replace("42.5 -8.75", "{} {}".format(*junk))
    for read, latitude in (
        (lambda: se.read_radar(path), None),
        (lambda: se.read_radar(tmp_path / "*.cs"), 42.5),
        (lambda: se.read_pattern(saved(tmp_path, text)), None),
    ):
        with pytest.warns(se.ValidityWarning, match="junk for the radar's position"):
            assert read().attrs.get("latitude") == latitude


@pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")
def test_a_map_from_a_file_with_a_junk_position_lies_at_the_pattern_s(tmp_path):
    content = bytearray((EXAMPLES / "compact.cs").read_bytes())
    struct.pack_into(">2d", content, content.index(b"LOCA") + 8, 3e-317, 2e-77)
    pattern = se.read_pattern(EXAMPLES / "loop_pattern.txt")
    found = se.radials(se.read_radar(saved(tmp_path, content)), pattern=pattern)
    assert (found.radar_latitude, found.radar_longitude) == (42.5, -8.75)
