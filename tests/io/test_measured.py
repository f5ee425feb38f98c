from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from scipy.io import savemat

import seaecho as se

DOPPLER = np.linspace(-1, 1, 129)
POWER = 1e-14 * (1 + 1e4 * np.exp(-(((np.abs(DOPPLER) - 0.36) / 0.02) ** 2)) + DOPPLER / 2)
LEVEL = 10 * np.log10(POWER)
LOOK = se.Look(normal=10)


def table(tmp_path, heading, *columns, delimiter=","):
    path = tmp_path / "spectrum.csv"
    rows = (delimiter.join(map(str, row)) for row in zip(*columns, strict=True))
    path.write_text("\n".join([heading, *rows]))
    return path


def assert_read(path, power=POWER, **options):
    spectrum = se.read_doppler(path, **{"look": LOOK, **options})
    np.testing.assert_allclose(spectrum.doppler, DOPPLER, atol=2e-4)
    np.testing.assert_allclose(spectrum.power, power, rtol=1e-9)
    return spectrum


@pytest.mark.parametrize(
    ("heading", "columns"),
    [
        ("doppler_hz,power_db", (DOPPLER, LEVEL)),
        ("Power (dBm),Doppler Frequency (Hz)", (LEVEL, DOPPLER)),
        ("freq,psd", (DOPPLER, POWER)),
        ("Doppler (mHz),echo", (1e3 * DOPPLER, LEVEL)),
        ("doppler (rad/s),power", (2 * np.pi * DOPPLER, POWER)),
        ("", (DOPPLER, LEVEL)),
        ("doppler_hz,power_db,note", (DOPPLER, LEVEL, ["good"] * 129)),
        ("doppler_hz,power", np.fft.ifftshift([DOPPLER.round(3), POWER], axes=1)),
    ],
)
def test_tables(tmp_path, heading, columns):
    assert_read(table(tmp_path, heading, *columns))


def test_a_european_spreadsheet(tmp_path):
    path = table(tmp_path, "doppler_hz;power_db", DOPPLER, LEVEL, delimiter=";")
    path.write_text(path.read_text().replace(".", ","), encoding="utf-16")
    assert_read(path)


def test_blanks_fills_missing_rows_and_the_mask_are_left_out(tmp_path):
    cells, expected = LEVEL.astype(object), POWER.copy()
    cells[[3, 4, 5, 6]], expected[[3, 4, 5, 6]] = ["", "NaN", -9999, "-inf"], [*[np.nan] * 3, 0]
    expected[[20, 21, 63, 64, 65]] = np.nan
    path = table(
        tmp_path, "doppler_hz,power_db", *(np.delete(c, [20, 21]) for c in (DOPPLER, cells))
    )
    assert_read(path, expected, mask=[(0.02, -0.02)])


def test_positive_levels_need_their_scale(tmp_path):
    path = table(tmp_path, "doppler,power", DOPPLER, LEVEL + 160)
    with pytest.raises(se.InputError, match="decibels or linear"):
        se.read_doppler(path, look=LOOK)
    assert_read(path, POWER * 1e16, scale="dB")


@pytest.mark.parametrize(
    ("heading", "columns", "options", "message"),
    [
        ("doppler,a,b", (DOPPLER, LEVEL, LEVEL), {}, "which of a, b"),
        ("doppler,power", (DOPPLER, LEVEL), {"variable": "powre"}, "Did you mean 'power'"),
        ("doppler,power", (DOPPLER, LEVEL), {"scale": "linear"}, "negative powers"),
        ("doppler,power_db", (DOPPLER, POWER * 1e20), {}, "limit is 300 dB"),
        ("doppler,power", (DOPPLER, LEVEL), {"look": None}, "normal_deg"),
        ("doppler,power", (DOPPLER, LEVEL), {"mask": [(-40, 40)]}, "Check the mask"),
        ("doppler,power", (DOPPLER, [*LEVEL[:-1], "oops"]), {}, "line 130"),
        ("doppler,power", (np.geomspace(0.1, 1, 129), LEVEL), {}, "uneven"),
        (
            "doppler,power",
            (np.tile(DOPPLER, 2), np.tile(LEVEL, 2)),
            {},
            "only 129 different values",
        ),
        ("doppler,power", (DOPPLER[:9], LEVEL[:9]), {}, "9 bins"),
        ("time_s,in_phase,quadrature", (DOPPLER, LEVEL, LEVEL), {}, "samples, not a spectrum"),
    ],
)
def test_bad_tables(tmp_path, heading, columns, options, message):
    with pytest.raises(se.InputError, match=message):
        se.read_doppler(table(tmp_path, heading, *columns), **{"look": LOOK, **options})


def test_netcdf_with_several_receivers(tmp_path):
    path = tmp_path / "radar.nc"
    xr.Dataset(
        {
            "echo": (("f", "receiver"), np.c_[LEVEL + 170, LEVEL + 160], {"units": "dB"}),
            "half_angle": ("receiver", [0, 20]),
            "normal": ("receiver", [10, 300]),
        },
        {"f": DOPPLER, "receiver": ["east", "west"]},
    ).to_netcdf(path)
    for receiver in ("west", 1):
        spectrum = assert_read(path, POWER * 1e16, receiver=receiver, look=None)
        assert (spectrum.name, spectrum.half_angle, spectrum.normal) == ("west", 20, 300)
    with pytest.raises(se.InputError, match="'east', 'west'"):
        se.read_doppler(path)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(se.InputError, match="cannot be read as netCDF"):
        se.read_doppler(path)


def test_matlab(tmp_path):
    path = tmp_path / "radar.mat"
    savemat(path, {"freq": DOPPLER[:, None], "PXY": LEVEL, "site": "north", "depth": 50})
    assert_read(path)
    savemat(path, {"radar": {"fd": DOPPLER, "a": np.c_[LEVEL - 3, LEVEL], "b": LEVEL + 3}})
    assert_read(path, variable="radar.a", receiver=1)
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(se.InputError, match="cannot be read as a MATLAB"):
        se.read_doppler(path, look=LOOK)
    path.write_bytes(b"MATLAB 7.3 MAT-file".ljust(600))
    with pytest.raises(se.InputError, match="cannot be read as a MATLAB"):
        se.read_doppler(path, look=LOOK)


def test_an_amplitude_is_not_taken_for_power_in_silence(tmp_path):
    path = table(tmp_path, "doppler_hz,Amplitude", DOPPLER, POWER**0.5)
    with pytest.warns(se.ValidityWarning, match="square it"):
        se.read_doppler(path, look=se.Look())


def test_power_without_its_noise_is_not_taken_for_decibels(tmp_path):
    path = table(tmp_path, "doppler_hz,power", DOPPLER, POWER - 1e-14)
    with pytest.raises(se.InputError, match="Leave the noise in"):
        se.read_doppler(path, look=se.Look())


def test_a_bin_without_a_frequency_is_masked(tmp_path):
    blank = DOPPLER == 0.5
    path = table(tmp_path, "doppler_hz,power_db", np.where(blank, "", DOPPLER.astype(str)), LEVEL)
    with pytest.warns(se.ValidityWarning, match="no Doppler frequency in 1 of"):
        assert_read(path, np.where(blank, np.nan, POWER))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("row", [1, 2, 60, 129])
@pytest.mark.parametrize(
    "text",
    ["O.5,-30", "0.5,-3O", "0.5;-30", "0.5 -30", "#VALUE!,-30", "#REF!,#REF!", "0.5 Hz,-30 dB"],
)
def test_a_spoiled_row_is_named_wherever_it_is(tmp_path, row, text):
    path = table(tmp_path, "doppler_hz,power_db", DOPPLER, LEVEL)
    lines = path.read_text().split("\n")
    path.write_text("\n".join([*lines[:row], text, *lines[row + 1 :]]))
    with pytest.raises((se.InputError, se.ValidityWarning), match=f"line {row + 1}:"):
        se.read_doppler(path, look=LOOK)


@pytest.mark.filterwarnings("error")
def test_titles_totals_and_remarks_are_passed_over_in_silence(tmp_path):
    heading = "Pendeen\n2012-04-25 09:00\nfrequency,12.25 MHz\ndoppler_hz,power_db"
    path = table(tmp_path, heading, DOPPLER, LEVEL)
    path.write_text(path.read_text() + "\nMean,-130\n# checked, twice\nEnd of file\n")
    assert_read(path)


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
@pytest.mark.parametrize("units", [(" Hz", " dB"), ("", "dBm"), ("Hz", ""), ("", " W/Hz")])
def test_units_in_cells_are_named_as_the_cause(tmp_path, delimiter, units):
    columns = [
        [f"{value}{unit}" for value in c] for c, unit in zip((DOPPLER, LEVEL), units, strict=True)
    ]
    path = table(tmp_path, f"doppler{delimiter}power", *columns, delimiter=delimiter)
    with pytest.raises(se.InputError, match=r"line 2: .* has a unit beside a number"):
        se.read_doppler(path, look=LOOK)


def test_the_receiver_s_part_of_a_cross_section_names_no_receiver():
    path = Path(__file__).parents[1] / "compatibility" / "0.1.0" / "cross-section.nc"
    np.testing.assert_allclose(se.read_doppler(path).power, xr.load_dataset(path).total)
