"""Times as people write them, in columns and in names."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

import seaecho as se
from seaecho.io.measured.series import SpectrumSeries
from seaecho.io.table import read_table
from seaecho.io.times import time_in_name

MOMENT = np.datetime64("2024-02-13T21:30")
DOPPLER = np.linspace(-1, 1, 40).round(5)


def times_of(folder, headings, cells, name="a.csv"):
    (folder / name).write_text(f"{headings},doppler_hz,power\n" + f"{cells},0.1,5\n" * 3)
    return read_table(folder / name).times()


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Time (UTC+8)", "2024-02-14 05:30"),
        ("time [GMT-03:30]", "2024-02-13 18:00"),
        ("time +0800", "14/02/2024 05:30"),
        ("Time (UTC+5.5)", "2024-02-14 03:00"),
        ("time_jst", "2024-02-14 06:30"),
        ("TimeJST", "2024-02-14 06:30"),
        ("time (Europe/Madrid)", "2024-02-13 22:30"),
        ("time (local)", "2024-02-13T22:30+01:00"),
        ("time (UTC+8)", "2024-02-13T21:30Z"),
        ("# Time zone: UTC+8\ntime", "2024-02-14 05:30"),
        ("Time,Doppler,Power\n(UTC+8)", "2024-02-14 05:30"),
        ("local time,UTC", "2024-02-14 05:30,2024-02-13 21:30"),
        ("time,tz", "2024-02-14 05:30,+08:00"),
        ("date,hour,second_order", "2024-02-13,21.5,7"),
        ("time (UTC−3)", "2024-02-13 18:30"),
        ("# time_zone = -5\ntime", "2024-02-13 16:30"),
        ("# UTC offset (hours): +8\ntime", "2024-02-14 05:30"),
        ("# zone: UTC+8\ntime", "2024-02-14 05:30"),
        ("# utc_offset = 0\ntime", "2024-02-13 21:30"),
        ("# Range zone: 3\nTime (Start)", "2024-02-13 21:30"),
        ("Zeit", "13.02.2024 21:30"),
        ("date,time", "2024-02-13,21:30"),
        ("time,date", "9:30 PM,13-Feb-2024"),
        ("Date,Time (UTC+8)", "2024-02-14T00:00:00,05:30:00"),
        ("date,time", "13.02.2024,21h30"),
        ("date,time", "20240213,2130"),
        ("date,time", "2024-02-13,213000"),
        ("date,time", "45335,0.8958333"),
        ("date,hour", "2024-02-13,21.5"),
        ("date,timestamp", "2024-02-13,2024-02-13 21:30"),
        ("year,month,day,hour,minute", "2024,2,13,21,30"),
        ("YYYY,MM,DD,hh,mm,ss", "2024,02,13,21,30,00"),
        ("Year,Month,Day,Time (JST)", "2024,Feb,14,06:30"),
        ("year,doy,hour (UTC-1)", "2024,44,20.5"),
        ("time", "1707859800"),
        ("timestamp (ms)", "1707859800000"),
        ("epoch (UTC+8)", "1707859800.0"),
        ("time", "202402132130"),
        ("time", "739295.8958333"),
        ("date", "45335.8958333"),
        ("MJD", "60353.8958333"),
        ("time (hours since 2024-02-13 09:00)", "12.5"),
    ],
)
def test_columns_that_mean_one_moment(headings, cells, tmp_path):
    assert_array_equal(times_of(tmp_path, headings, cells), [MOMENT] * 3)


@pytest.mark.parametrize(
    ("headings", "cells", "cause"),
    [
        ("Time (local)", "2024-02-13 21:30", "'LOCAL', which is ambiguous. Write its offset"),
        ("local_time", "2024-02-13 21:30", "ambiguous"),
        ("time_utc8", "2024-02-13 21:30", "ambiguous"),
        ("time (CST)", "2024-02-13 21:30", "ambiguous"),
        ("time (Eastern)", "2024-02-13 21:30", "'Eastern', which is ambiguous"),
        ("# Time zone: Beijing\ntime", "2024-02-13 21:30", "'Beijing', which is ambiguous"),
        ("# utc_offset_hours=8\ntime", "2024-02-13 21:30", "ambiguous"),
        ("time (BRT)", "2024-02-13 21:30", "ambiguous"),
        ("time (Beijing time)", "2024-02-13 21:30", "ambiguous"),
        ("time (Europe/Madrid)", "2024-10-27 02:30", "clocks change"),
        ("date,time", "01/02/2024,21:30", "ambiguous: 01 February or 02 January"),
        ("date,time", "2024-02-13,9.30", "ambiguous"),
        ("time", "21:30", "no date"),
        ("time (s)", "45335", "no dates"),
    ],
)
def test_doubtful_columns_are_refused(headings, cells, cause, tmp_path):
    with pytest.raises(se.InputError, match=cause):
        times_of(tmp_path, headings, cells)


def test_a_heading_settles_the_order_of_day_and_month(tmp_path):
    times = times_of(tmp_path, "date (dd/mm/yyyy),time", "01/02/2024,09:00")
    assert times[0] == np.datetime64("2024-02-01T09:00")


def test_a_name_gives_the_zone_or_the_date_and_excel_s_numbers_are_a_guess(tmp_path):
    assert times_of(tmp_path, "time", "2024-02-14 06:30", "north_JST.csv")[0] == MOMENT
    assert times_of(tmp_path, "time", "21:30", "north_20240213.csv")[0] == MOMENT
    with pytest.warns(se.ValidityWarning, match="Excel's day numbers"):
        assert times_of(tmp_path, "time", "45335.8958333")[0] == MOMENT


@pytest.mark.parametrize(
    "name",
    [
        "m_20240213_12MHz_2130",
        "m_20240213_13.45MHz_2130",
        "m_20240213_12_MHz_21-30",
        "12MHz_20240213_2130_270deg",
        "m_20240213_2130_12",
        "m_20240213_r12_2130",
        "m_20240213_1024bins_2130",
        "m_20240214_UTC+0800_0530",
        "m_20240213_10m_2130",
        "m_2024-02-13_north_2130",
        "m_2024-2-13_21h30",
        "m_2024.02.13_21h30m00s",
        "21h30_20240213",
        "m_20240213_0930PM",
        "m 2024-02-13 at 9.30.00 pm",
        "m_20240213_930pm",
        "m_20240213T2130Z",
        "m_20240213213000",
        "m_20240214_0530_UTC+8",
        "m_20240214T0530+0800",
        "m_20240213T163000-0500",
        "m_20240213_1630_UTC-5",
        "m_20240214_6h30JST",
        "m_13-02-2024_21-30",
        "m_13Feb2024_2130",
        "m_1707859800",
    ],
)
def test_names_that_mean_one_moment(name):
    assert time_in_name(Path(f"{name}.csv")) == MOMENT


@pytest.mark.parametrize(
    ("rest", "hour"), [("_09", 9), ("09", 9), ("_9h", 9), ("_9PM", 21), ("_12AM", 0), ("_12MHz", 0)]
)
def test_names_with_an_hour_or_none(rest, hour):
    assert time_in_name(Path(f"20240213{rest}.csv")) == np.datetime64(f"2024-02-13T{hour:02}")


@pytest.mark.parametrize(
    "rest", ["0900_local", "0900CST", "0900-1000", "a_0900_b_1200", "PM_0900", "0900_UTC_plus8"]
)
def test_doubtful_names_are_refused(rest):
    with pytest.raises(se.InputError, match="ambiguous"):
        time_in_name(Path(f"20240213_{rest}.csv"))


@pytest.mark.parametrize("rest", ["13.45_0900", "12_0900", "north_09", "900", "1h_0900"])
def test_a_guess_at_the_time_of_day_is_warned_of(rest):
    with pytest.warns(se.ValidityWarning, match="is taken to be"):
        time_in_name(Path(f"20240213_{rest}.csv"))


def rows(*leads):
    return "\n".join(f"{lead},{f},{n - 150}" for n, lead in enumerate(leads) for f in DOPPLER)


def across(*leads):
    return "\n".join(lead + f",{n - 150}" * DOPPLER.size for n, lead in enumerate(leads))


DOWN = "\n".join(f"{f},-150,-149" for f in DOPPLER)
TOP = ",".join(map(str, DOPPLER))


@pytest.mark.parametrize(
    "text",
    [
        "date,time,doppler_hz,power_db\n" + rows("2024-02-01,09:00", "2024-02-01,10:00"),
        "Recorded,Doppler,Power\nUTC+1,Hz,dB\n" + rows("2024-02-01 10:00", "2024-02-01 11:00"),
        "year,month,day,hour,f,p\n" + rows("2024,2,1,9", "2024,2,1,10"),
        f"date,time (JST),{TOP}\n" + across("2024-02-01,18:00", "2024-02-01,19:00"),
        f"{TOP}\n" + across("2024-02-01T09:00", "2024-02-01T10:00"),
        f"time,{TOP}\n" + across("1706778000", "1706781600"),
        f"doppler_hz,2024-02-01,2024-02-01\n,09:00,10:00\n{DOWN}",
        f"time (UTC+8),2024-02-01 17:00,2024-02-01 18:00\nHz,dB,dB\n{DOWN}",
    ],
    ids=range(8),
)
def test_layouts_of_a_series(text, tmp_path):
    (tmp_path / "a.csv").write_text(text)
    series = SpectrumSeries(tmp_path / "a.csv", look=se.Look())
    assert_array_equal(series.times, np.array(["2024-02-01T09", "2024-02-01T10"], "M8[h]"))
    assert_allclose(series.read(1).power, 10**-14.9)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [("date,time (UTC+8)", "2024-02-14,05:30"), ("year,month,day,hour", "2024,2,13,21.5")],
)
def test_a_table_of_waves_has_its_times_read_alike(headings, cells, tmp_path):
    bins = (f"{cells},{f / 20},{d},0.01" for f in range(1, 14) for d in range(0, 360, 30))
    text = f"{headings},frequency_hz,waves_from_deg,density\n" + "\n".join(bins)
    (tmp_path / "a.csv").write_text(text)
    assert se.read_waves(tmp_path / "a.csv").hs.time == MOMENT


def test_counts_and_parts_in_array_files(tmp_path):
    power = np.ones((2, DOPPLER.size))
    parts = {"year": [2024] * 2, "month": [2] * 2, "day": [1] * 2, "hour": [9.0, 10.0]}
    savemat(tmp_path / "a.mat", {"freq": DOPPLER, "power": power, **parts})
    coords = {"time": [1706778000, 1706781600], "doppler": DOPPLER}
    xr.DataArray(power, coords, name="power").to_netcdf(tmp_path / "a.nc")
    for name in ("a.mat", "a.nc"):
        times = SpectrumSeries(tmp_path / name).times
        assert_array_equal(times, np.array(["2024-02-01T09", "2024-02-01T10"], "M8[h]"))


def test_a_doubtful_time_stops_a_series_but_not_a_lone_spectrum(tmp_path):
    for n in (1, 2):
        text = "time (local),doppler_hz,power_db\n" + rows(f"2024-02-0{n} 09:00")
        (tmp_path / f"2024020{n}.csv").write_text(text)
    assert SpectrumSeries(tmp_path / "20240201.csv", look=se.Look()).read(0).usable.all()
    with pytest.raises(se.InputError, match="ambiguous"):
        SpectrumSeries(tmp_path / "*.csv")


def test_a_header_of_two_rows_is_read_or_the_cause_is_named(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text(
        "Doppler spectrum,Pendeen\npower (dB),f (Hz)\n" + "\n".join(f"-9,{f}" for f in DOPPLER)
    )
    assert_allclose(se.read_doppler(path, look=se.Look()).doppler, DOPPLER, atol=1e-5)
    path.write_text("Beam,Doppler,Power\ndeg,Hz,dB\n" + rows("10", "20"))
    with pytest.raises(se.InputError, match="2 spectra, one for each 'Beam deg'"):
        se.read_doppler(path, look=se.Look())
