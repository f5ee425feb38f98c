"""WERA samples, and the beams that are formed from them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import seaecho as se
from tests.io.radars.samples import START, cs_bytes, plane_waves, saved, wera_bytes
from tests.support import shared


def complex_samples(samples):
    return (samples.in_phase + 1j * samples.quadrature).transpose("time", "element", "range")


def test_known_values_of_the_real_files():
    samples = se.read_radar(shared("data/wera") / "*.USORT", spacing=10.9, range_offset=345)
    assert dict(samples.sizes) == {"range": 100, "element": 16, "time": 2048}
    assert (samples.frequency, samples.boresight) == (12.493e6, 249)
    assert (samples.latitude, samples.longitude, samples.calibration_sign) == (49.5, -8, -1)
    assert samples.time[0] == np.datetime64("2014-04-14T00:00")
    assert (np.diff(samples.time) == np.timedelta64(260, "ms")).all()
    assert_allclose(samples.range, 1500 * np.arange(100) - 345)


@pytest.mark.parametrize("options", [{}, {"sign": -1}, {"code": "FMSOCO"}])
def test_samples_come_back_calibrated_whatever_the_layout_and_sign(options, tmp_path):
    truth = plane_waves([(230, 0.36), (270, -0.34)])
    samples = se.read_radar(saved(tmp_path, wera_bytes(truth, **options)))
    assert_allclose(complex_samples(samples), truth, atol=1e-5)
    assert_allclose(samples.range, [-300, 1200, 2700, 4200])
    assert_allclose((samples.latitude, samples.longitude), (49.51, -8.25))
    assert samples.time[0] == np.datetime64(START)


def test_a_beam_hears_its_own_bearing_with_the_gain_of_the_array(tmp_path):
    path = saved(tmp_path, wera_bytes(plane_waves([(225, 0.36), (275, -0.3)])))
    bearings = np.arange(190, 310)
    power = se.form_beams(se.read_radar(path, spacing=10.9), bearings, taper="uniform").power[2]
    for bearing, hertz in ((225, 0.36), (275, -0.3)):
        line = power.sel(doppler=slice(hertz - 0.1, hertz + 0.1)).integrate("doppler")
        assert line.idxmax() == bearing and float(line.max()) == pytest.approx(8, rel=0.01)
    with pytest.raises(se.InputError, match="spacing"):
        se.form_beams(se.read_radar(path), 250)


def test_files_join_and_no_spectrum_spans_a_gap(tmp_path):
    truth = plane_waves([(249, 0.36)], chirps=640)
    for n in (0, 1, 3, 4):
        part = truth[128 * n : 128 * (n + 1)] * (-1 if n > 2 else 1)
        saved(tmp_path, wera_bytes(part, seconds=33.28 * n), f"{9 - n}.USORT")
    with pytest.warns(se.ValidityWarning, match="1 gap, the longest of 33 s before 6.USORT"):
        samples = se.read_radar(tmp_path / "*.USORT", spacing=10.9)
    power = se.form_beams(samples, 249, segment=128).power[0, 0]
    assert power.averages == 6
    assert power.sel(doppler=slice(0.5, 2)).max() < 1e-5 * power.max()  # a jump in phase would leak
    saved(tmp_path, wera_bytes(truth[:128], seconds=10), "overlap.USORT")
    with pytest.raises(se.InputError, match="before the file before it ends"):
        se.read_radar(tmp_path / "*.USORT")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"0256 S", b"9999 S", "truncated"),
        (b"0256 S", b"0255 S", "too long"),
        (b"FMUNSO", b"FMRADG", "type FMRADG"),
        (b"RATE:0.26", b"RATE:0.00", "0 as RATE"),
        (b"04-APR", b"31-APR", "impossible date"),
        (b"-038000", b"-03x000", "calibration phase"),
        (b" OFFSET", b"       ", "no readable OFFSET"),
        (b"FMUNSO", b"FMUNSN", "record of noise"),
    ],
)
def test_refusals_name_their_cause(old, new, cause, tmp_path):
    with pytest.raises(se.InputError, match=cause):
        se.read_radar(saved(tmp_path, wera_bytes(plane_waves([])).replace(old, new)))


@pytest.mark.parametrize(
    ("old", "new", "changed"),
    [
        ("OFFSET:0.2 ", "OFFSET-1.65", {"range_offset": -2475}),
        ("OFFSET:0.2 ", "OFFSE-1.650", {"range_offset": -2475}),
        ("035 OFFSET:0.2 ", "035OFFSET = .20", {}),
        ("TRUENORTH:339", "TRUENORTH-021", {}),
        ("RANGE:  1.5000", "Range   1,5000", {}),
        ("RATE:0.260000", "RATE 2.60E-01", {}),
        ("NRRANGES:  4", "NRRANGES0004", {}),
        ("FREQUENZ  12", "FREQUENCY:12", {}),
        ("0256 SAMPLES", "00256SAMPLES", {}),
        ("YEAR 2024", "         ", {}),
        ("-APR-", "-Apr-", {}),
        ("SS30.5", "ss30.5", {}),
        ("Test    ", "LEVANT 2", {"site": "LEVANT 2"}),
        ("LAENGE:008-15-00 W", "LAENGE   8-15- 0 W", {}),
        ("LAENGE:008-15-00 W", "LAENGE: -8.25000  ", {}),
        ("008-15-00 W", "008 15 00 O", {"longitude": 8.25}),
        ("BREITE: 49-30-36 N", "BREITE  49.51000 S", {"latitude": -49.51}),
    ],
)
def test_other_spellings_of_a_header(old, new, changed, tmp_path):
    content = wera_bytes(plane_waves([]), seconds=30.5)
    usual = se.read_radar(saved(tmp_path, content))
    assert old.encode() in content
    other = se.read_radar(saved(tmp_path, content.replace(old.encode(), new.encode())))
    assert other.attrs == pytest.approx(usual.attrs | changed)
    assert other.time[0] == np.datetime64("2024-04-04T07:00:30.5")


@pytest.mark.parametrize("junk", [b"***-**-** N", b" 99-30-36 N", b" 49-99-36 N", b" 49-30-36  "])
def test_a_junk_position_is_no_position(junk, tmp_path):
    path = saved(tmp_path, wera_bytes(plane_waves([])).replace(b" 49-30-36 N", junk))
    with pytest.warns(se.ValidityWarning, match="junk for the radar's position"):
        assert not {"latitude", "longitude"} & set(se.read_radar(path).attrs)


def test_a_noise_record_never_displaces_the_sea(tmp_path):
    truth = plane_waves([(249, 0.36)])
    saved(tmp_path, wera_bytes(truth, code="FMSOCO").replace(b"FMSOCO", b"FMSOCN"), "a.RFI")
    saved(tmp_path, wera_bytes(2 * truth, code="FMSOCO"), "a.SORT")
    with pytest.warns(se.ValidityWarning, match=r"a\.RFI is a WERA's record of noise"):
        assert_allclose(complex_samples(se.read_radar(tmp_path / "a.*")), 2 * truth, atol=1e-5)
    with pytest.raises(se.InputError, match="holds no sea echo"):
        se.read_radar(tmp_path / "a.RFI")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"spacing": 0.45}, "in wavelengths, give 10.8"),
        ({"spacing": 35.8}, "in feet, give 10.9"),
        ({"spacing": 76.3}, "array's length, give 10.9"),
        ({"spacing": 109}, "slipped, give 10.9"),
        ({"range_offset": 0.345}, "not kilometres or range cells"),
        ({"range_offset": 345_000}, "OFFSET gives 300 m"),
    ],
)
def test_lengths_in_the_wrong_unit_are_refused(options, cause, tmp_path):
    with pytest.raises(se.InputError, match=cause):
        se.read_radar(saved(tmp_path, wera_bytes(plane_waves([]))), **options)


def test_real_lengths_pass_and_odd_ones_are_warned_of(tmp_path):
    path = saved(tmp_path, wera_bytes(plane_waves([])))
    for spacing in (6.5, 12, 16):
        assert np.diff(se.read_radar(path, spacing=spacing).element_offset)[0] == spacing
    for options in ({"spacing": 18}, {"range_offset": -300}):
        with pytest.warns(se.ValidityWarning, match="It must be"):
            se.read_radar(path, **options)


def test_two_kinds_of_radar_are_not_joined(tmp_path):
    files = [saved(tmp_path, cs_bytes(), "a"), saved(tmp_path, wera_bytes(plane_waves([])), "b")]
    with pytest.raises(se.InputError, match="cannot be joined"):
        se.read_radar(files)
