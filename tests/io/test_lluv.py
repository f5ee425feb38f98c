"""LLUV files are read as they are meant, written as others read them, and refused by cause."""

import gzip

import numpy as np
import pytest
import xarray as xr

import seaecho as se
from seaecho.io.lluv.read import series_of
from tests.currents.networks import NOON, NORTH, SOUTH, elliptical_map, radial_map
from tests.support import shared

TEXT = """%CTF: 1.00
%FileType: LLUV rdls "RadialMap"
%Site: TEST ""
%TimeStamp: 2019 01 01  01 00 00
%TimeZone: "UTC" +0.000 0
%TimeCoverage: 75.000 Minutes
%Origin:  40.3668167  -73.9735333
%RangeResolutionKMeters: 3.020300
%AngularResolution: 5 Deg
%TransmitCenterFreqMHz: 13.450000
%TableType: LLUV RDL9
%TableColumnTypes: LOND LATD VFLG ESPC MAXV MINV RNGE BEAR VELO HEAD QC10 Q202 PRIM
%TableRows: 3
%TableStart:
 %% a comment
 -73.9723 40.4212 128 999 2.0 1.0 6.0406 1 1.5 181 1 1 4
 -73.9423 40.4157   0 1.1 -2.0 -22.0 6.0406 26 -12.5 206 4 1 4
 -73.8674 40.3654   0 3.0 40.0 20.0 9.0609 91 30.0 271.1 1 3 3
%TableEnd:
%End:
"""


def read(tmp_path, text):
    (tmp_path / "a.ruv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return se.read_lluv(tmp_path / "a.ruv")


def columns(path):
    """The first table, by a reader too simple to share a mistake with ours."""
    lines = path.read_text("latin-1").splitlines()
    names = next(line for line in lines if line.startswith("%TableColumnTypes")).split()[1:]
    rows = np.array([line.split() for line in lines if line.strip()[:1] not in "%"], float)
    table = dict(zip(names, rows.T, strict=True))
    order = np.lexsort((table["LOND"].round(7), table["LATD"].round(7)))
    return {name: values[order] for name, values in table.items()}


def test_signs_units_and_flags(tmp_path):
    maps = read(tmp_path, TEXT).isel(time=0)
    cell = maps.sel(range=6040.6, bearing=26)
    values = ["normal_current", "lowest_current", "highest_current", "current_spread", "normal"]
    np.testing.assert_allclose([cell[name] for name in values], [0.125, 0.02, 0.22, 0.011, 26])
    assert cell["qc_tests"].sel(test=["spatial_median", "speed"]).values.tolist() == [4, 1]
    outside = maps.sel(range=6040.6, bearing=1)
    assert outside["qc_tests"].sel(test="location") == 4
    assert outside["current_spread"].isnull()
    assert maps["qc_flag"].sel(range=9060.9, bearing=91) == 3
    assert maps["normal_current"].count() == 3
    assert maps["latitude"].notnull().all()
    assert (maps.attrs["frequency"], maps.attrs["duration"]) == (13.45e6, 4500)


@pytest.mark.parametrize(("zone", "time"), [('"PDT" -7.0 1', "08:00"), ('"N" 0.75 0', "00:15")])
def test_time_zones(tmp_path, zone, time):
    maps = read(tmp_path, TEXT.replace('"UTC" +0.000 0', zone))
    assert maps["time"] == np.datetime64(f"2019-01-01T{time}")


def test_the_spellings_of_a_public_converter(tmp_path):
    text = TEXT.replace('"UTC" +0.000', "UTC + 0.00").replace("167  -73", "167,-73")
    xr.testing.assert_identical(read(tmp_path, text), read(tmp_path, TEXT))


def test_other_encodings_and_no_rows(tmp_path):
    for content in (gzip.compress(TEXT.encode()), TEXT.replace("\n", "\r").encode("utf-16")):
        xr.testing.assert_identical(read(tmp_path, content), read(tmp_path, TEXT))
    empty = "\n".join(line for line in TEXT.splitlines() if not line.startswith(" -"))
    maps = read(tmp_path, empty.replace("Rows: 3", "Rows: 0"))
    se.write_lluv(maps, tmp_path / "b.ruv")
    assert se.read_lluv(tmp_path / "b.ruv")["normal_current"].count() == 0


@pytest.mark.parametrize("grid", [True, False])
def test_hours_with_other_rows_are_joined(tmp_path, grid):
    text = TEXT if grid else TEXT.replace("%AngularResolution: 5 Deg\n", "")
    (tmp_path / "1.ruv").write_text(text)
    later = text.replace("01 00 00", "02 00 00").replace("-73.8674 40.3654", "-73.8319 40.3649")
    (tmp_path / "0.ruv").write_text(later.replace("9.0609 91 30.0", "12.0812 91 50.0"))
    current = se.read_lluv(tmp_path / "*.ruv")["normal_current"]
    assert ("cell" in current.dims) != grid
    far = current.where(current["range"] > 1e4).max([d for d in current.dims if d != "time"])
    np.testing.assert_array_equal(far, [np.nan, -0.5])
    assert current.count() == 6
    (tmp_path / "2.ruv").write_text(text.replace("TEST", "ELSE"))
    with pytest.raises(se.InputError, match="its site is ELSE"):
        se.read_lluv(tmp_path / "*.ruv")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("%TableEnd:\n%End:\n", "", "cut short: it ends after 3 of 3 rows"),
        ("%End:", "", "before its %End"),
        ("Rows: 3", "Rows: 4", "has 3 rows, and states 4"),
        ("LLUV rdls", "WVMD wvm9", "of the type 'WVMD"),
        ("%CTF: 1.00\n%FileType:", "Dear", "not an LLUV file"),
        (" VELO ", " VELX ", "no column VELO"),
        ("-12.5", "-12,5", "row 2 of its table is not 13 numbers"),
        ("40.3668167  -73.9735333", "-73.9735333 40.3668167", "latitude first"),
        ("2019 01 01", "2019 13 01", "not a date"),
        ('%TimeZone: "UTC" +0.000 0\n', "", "no %TimeZone"),
        ("1 3 3\n", "1 7 3\n", "no QARTOD flag in Q202"),
        ("%Site", '%UVUnits: "m/s" 1\n%Site', "only cm/s"),
    ],
)
def test_refusals(tmp_path, old, new, cause):
    with pytest.raises(se.InputError, match=cause):
        read(tmp_path, TEXT.replace(old, new))


def fuzz(tmp_path, seed, trials):
    few = {"range": slice(12, 14), "bearing": slice(12, 14)}
    pair = [radial_map("A", SOUTH), radial_map("B", NORTH)]
    points = se.Position(latitude=[44.4, 44.45], longitude=-124.5)
    se.write_lluv(se.totals(pair, radius=8e3, points=points), tmp_path / "a.tuv")
    se.write_lluv(elliptical_map("A", SOUTH, NORTH).isel(cell=slice(400, 404)), tmp_path / "a.euv")
    se.write_lluv(pair[0].isel(few), tmp_path / "b.ruv")
    texts = [TEXT, *((tmp_path / name).read_text() for name in ("a.tuv", "a.euv", "b.ruv"))]
    junk = [
        "",
        "nan",
        "inf",
        "-1",
        "0",
        "1e8",
        "1e-9",
        "999",
        "%",
        "x",
        "\n",
        "\0",
        '"',
        "²",
        "360",
    ]
    random, outcomes = np.random.default_rng(seed), []
    for trial in range(trials):
        text = texts[trial % len(texts)]
        with pytest.raises(se.InputError):
            read(tmp_path, text[: random.integers(len(text) - 3)])
        words = [word for word in text.replace("\n", " \n ").split(" ") if word]
        for place in random.integers(len(words), size=random.integers(1, 3)):
            words[place] = junk[random.integers(len(junk))]
        try:
            maps = read(tmp_path, " ".join(words))
        except se.InputError:
            outcomes.append(False)
            continue
        assert np.isfinite(maps["latitude"]).all()
        outcomes.append(True)
    return outcomes


def test_damage_gives_a_map_or_a_clear_error(tmp_path):
    assert set(fuzz(tmp_path, 1, 80)) == {True, False}


def test_what_we_write_is_in_the_formats_conventions(tmp_path):
    maps = se.radials(radial_map("A b", SOUTH, (-3, 0)), quality=se.Quality(speed=(1, 2)))
    se.write_lluv(maps, tmp_path / "a.ruv")
    table, text = columns(tmp_path / "a.ruv"), (tmp_path / "a.ruv").read_text()
    west = table["BEAR"] == 270  # the water leaves the radar, westward
    np.testing.assert_allclose([table["VELO"][west], table["VELU"][west]], -300, atol=0.1)
    assert set(table["Q202"][west]) == set(table["PRIM"][west]) == {4}
    np.testing.assert_array_equal(table["SPRC"], table["RNGE"] / 3)
    assert "%Manufacturer: seaecho" in text
    assert "(Q202) - Thresholds=[speed=[1.0, 2.0]]" in text
    again = se.read_lluv(tmp_path / "a.ruv").sel(range=maps["range"], bearing=maps["bearing"])
    np.testing.assert_allclose(again["normal_current"], maps["normal_current"], atol=1e-5)
    np.testing.assert_array_equal(again["qc_flag"], maps["qc_flag"])


def test_our_ellipticals_keep_the_rule_of_their_range_cells(tmp_path):
    sites = [se.Position(latitude=north, longitude=east) for north, east in (NORTH, SOUTH)]
    maps = radial_map("A", SOUTH).isel(range=slice(12, None)).drop_vars("normal")
    patch = se.patch_at(
        *sites, bearing=maps["bearing"].values, bistatic_range=maps["range"].values[:, None]
    )
    maps["latitude"].values, maps["longitude"].values = patch.latitude, patch.longitude
    maps.attrs |= {"transmitter_latitude": NORTH[0], "transmitter_longitude": NORTH[1]}
    se.write_lluv(maps, tmp_path / "a.euv")
    again, table = se.read_lluv(tmp_path / "a.euv"), columns(tmp_path / "a.euv")
    assert set(table["SPRC"]) == set(range(13, 21))
    assert 3e3 * again.attrs["direct_cell"] == pytest.approx(
        sites[0].route_to(sites[1]).distance / 2
    )
    ours = again["normal_current"].sel(
        range=maps["range"], bearing=maps["bearing"], method="nearest"
    )
    np.testing.assert_allclose(ours, maps["normal_current"], atol=1e-5)


def test_totals_come_back(tmp_path):
    vectors = se.totals([radial_map("A", SOUTH), radial_map("B", NORTH)], cell=5e3)
    se.write_lluv(vectors, tmp_path / "a.tuv")
    table, again = columns(tmp_path / "a.tuv"), se.read_lluv(tmp_path / "a.tuv")
    np.testing.assert_allclose(table["HEAD"], np.degrees(np.arctan2(0.3, -0.2)), atol=1e-3)
    filled = vectors["dilution"].notnull().values[0]
    for name in ("northward_current", "dilution", "radial_count"):
        np.testing.assert_allclose(again[name], vectors[name].values[..., filled], atol=1e-3)
    np.testing.assert_array_equal(again["qc_flag"] == 4, vectors["qc_flag"].values[:, filled] == 4)
    assert again["site"].values.tolist() == ["A", "B"]


def test_a_map_that_does_not_fit_the_file_is_refused(tmp_path):
    maps = radial_map("A", SOUTH)
    for result, name, cause in [
        (maps, "a.euv", "are radials"),
        (elliptical_map("A", SOUTH, NORTH), "a.ruv", "are ellipticals"),
        (maps.drop_vars(["latitude", "longitude"]), "a.ruv", "position"),
        (maps.reindex(time=NOON + np.array([0, 1], "m8[h]")), "a.ruv", "one time"),
    ]:
        with pytest.raises(se.InputError, match=cause):
            se.write_lluv(result, tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "name",
    [
        "currents/seab/before/RDLi_SEAB_2019_01_01_0100.ruv",
        "currents/mid_atlantic/RDL_AMAG_2019_01_01_0000.ruv",
        "currents/wera/RDL_csw_2019_10_24_162300.ruv",
        "currents/wera/RDL_UMiami_STF_2019_06_01_0000.hfrweralluv1.0",
        "seasonde/TORA/RDLy_TORA_2024_04_04_0700.ruv",
        "seasonde/BRLO/ELTm_BRLO_2020_10_01_0000.euv",
    ],
)
def test_a_real_file_keeps_its_values(tmp_path, name):
    path = shared(f"data/{name}")
    copy = tmp_path / ("a.euv" if path.suffix == ".euv" else "a.ruv")
    se.write_lluv(se.read_lluv(path), copy)
    # These are worked out again from rounded columns. An elliptical's HEAD has one decimal.
    slack = dict.fromkeys(("VELU", "VELV"), 0.03 if path.suffix == ".euv" else 0.0021)
    slack |= dict.fromkeys(("XDST", "YDST", "RNGE"), 1.1e-4)
    ours = columns(copy)
    for column, values in columns(path).items():
        np.testing.assert_allclose(
            ours[column], values, 0, slack.get(column, 1e-10), err_msg=column
        )


def test_brlos_geometry_is_reproduced(tmp_path):
    path = shared("data/seasonde/BRLO/ELTm_BRLO_2020_10_01_0000.euv")
    maps = se.read_lluv(path)
    sites = [
        se.Position(
            latitude=maps.attrs[f"{end}_latitude"], longitude=maps.attrs[f"{end}_longitude"]
        )
        for end in ("transmitter", "radar")
    ]
    assert maps["range"][0] == pytest.approx(93138 / 2, abs=1)
    patch = se.patch_at(*sites, bearing=maps["bearing"].values, bistatic_range=maps["range"].values)
    stated = se.Position(latitude=maps["latitude"].values, longitude=maps["longitude"].values)
    rounding = np.radians(0.05) * sites[1].route_to(stated).distance  # of BEAR
    assert (patch.route_to(stated).distance < 1.5 * rounding).all()
    se.write_lluv(maps.drop_vars("range_cell"), tmp_path / "a.euv")
    np.testing.assert_array_equal(columns(tmp_path / "a.euv")["SPRC"], columns(path)["SPRC"])


def test_hfradarpy_reads_our_files_and_passes_their_syntax(tmp_path):
    radials = pytest.importorskip("hfradarpy.radials")
    for maps, name in [
        (radial_map("SITE", SOUTH, pattern_type="ideal"), "RDLi_SITE_2024_04_04_1200.ruv"),
        (elliptical_map("SITE", SOUTH, NORTH), "ELTi_SITE_2024_04_04_1200.euv"),
    ]:
        se.write_lluv(se.radials(maps), tmp_path / name)
        theirs = radials.Radial(str(tmp_path / name))
        expected = -100 * maps["normal_current"].values.ravel()
        np.testing.assert_allclose(theirs.data["VELO"], expected, atol=1e-3)
        theirs.initialize_qc()
        theirs.data = theirs.data.assign(Q201=0)
        theirs.qc_qartod_syntax()
        assert set(theirs.data["Q201"]) == {1}


def test_each_file_of_a_site_that_has_no_sound_one_is_listed(tmp_path):
    paths = [tmp_path / name for name in ("a.ruv", "b.ruv")]
    for path in paths:
        path.write_text(TEXT.removesuffix("%End:\n"))
    series, faults = series_of(paths)
    assert not series and [fault.partition(" is cut")[0] for fault in faults] == [*map(str, paths)]
