"""Ocean models' files, made here from formulas, and the published samples."""

import numpy as np
import pytest
import xarray as xr

import seaecho as se
from seaecho.geometry.position import turn
from seaecho.io.ocean.model_file import ModelFile
from tests.support import shared

pytestmark = pytest.mark.filterwarnings("ignore:.*say little of the Bragg waves")

TIMES = np.array(["2024-03-01T00", "2024-03-01T01", "2024-03-01T02"], "M8[ns]")
NOW = "2024-03-01T01:10Z"
MS = {"units": "m s-1"}
EAST, NORTH = (
    {"standard_name": f"{way}ward_sea_water_velocity", **MS} for way in ("east", "north")
)


def flow(lon, lat, middle):
    """East + j north. It is linear, so that any interpolation must give it exactly."""
    x, y = turn(lon, middle), lat - 40
    return 0.2 + 0.1 * x - 0.05 * y + 1j * (-0.3 + 0.02 * x + 0.15 * y)


def at_the_top(values, layers, top):
    """On times and layers, and wrong at all but the middle time and the top layer."""
    every = np.full((3, layers, *values.shape), 0.9)
    every[1, top] = values
    return every


def saved(data, folder, **options):
    data.to_netcdf(path := folder / f"{len(list(folder.iterdir()))}.nc", **options)
    return path


def grid(lon, lat, middle=10):
    w = flow(*np.meshgrid(lon, lat), middle)
    dims = ("time", "depth", "lat", "lon")
    parts = {"uo": (w.real, EAST), "vo": (w.imag, NORTH)}
    return xr.Dataset(
        {
            name: (dims, at_the_top(part, 2, 1), dict(attrs))
            for name, (part, attrs) in parts.items()
        },
        {
            "time": TIMES,
            "depth": ("depth", [30, 0.5], {"positive": "down"}),
            "lat": lat,
            "lon": lon,
        },
    )


def small():
    return grid(np.arange(9, 11.1, 0.25), np.arange(39, 41.1, 0.25))


def roms(middle=10, angle=0.6):
    def place(eta, xi):
        km = 5 * np.add.outer(1j * (eta - 15), xi - 12) * np.exp(1j * angle)
        return turn(middle + km.real / 85.2, 0), 40 + km.imag / 111.2

    eta, xi = np.arange(30.0), np.arange(24.0)
    points = {"rho": place(eta, xi), "u": place(eta, xi[1:] - 0.5), "v": place(eta[1:] - 0.5, xi)}
    data = xr.Dataset(coords={"ocean_time": TIMES})
    for kind, (lon, lat) in points.items():
        dims = f"eta_{kind}", f"xi_{kind}"
        data[f"lon_{kind}"], data[f"lat_{kind}"] = (dims, lon), (dims, lat)
        if kind != "rho":
            w = flow(lon, lat, middle) * np.exp(-1j * angle)
            attrs = {"long_name": f"{kind}-momentum component", "units": "meter second-1"}
            values = at_the_top(w.real if kind == "u" else w.imag, 4, -1)
            data[kind] = ("ocean_time", "s_rho", *dims), values, attrs
    ones = xr.ones_like(data["lon_rho"])
    return data.assign(
        angle=(angle * ones).assign_attrs(units="radians"),
        h=(25 * ones).assign_attrs(units="meter"),
        mask_rho=ones.where(xr.DataArray(xi < 22, dims="xi_rho"), 0),
    )


def fvcom(middle=-70):
    from scipy.spatial import Delaunay

    lon, lat = np.random.default_rng(0).uniform(-1, 1, (2, 900)) + np.c_[[middle % 360, 40]]
    nv = Delaunay(np.column_stack([lon, lat])).simplices.T
    w, dims = flow(lon[nv].mean(axis=0), lat[nv].mean(axis=0), middle), ("time", "siglay", "nele")
    return xr.Dataset(
        {
            "lon": ("node", lon),
            "lat": ("node", lat),
            "nv": (("three", "nele"), nv + 1),
            "u": (dims, at_the_top(w.real, 3, 0), {"long_name": "Eastward Water Velocity", **MS}),
            "v": (dims, at_the_top(w.imag, 3, 0), {"long_name": "Northward Water Velocity", **MS}),
            "h": ("node", 20 + 10 * (lat - 40), {"units": "m"}),
            "Itime2": ("time", [0, 1, 2], {"units": "msec since 00:00:00"}),
        },
        {"time": TIMES},
    )


def assert_flow(path, middle, tolerance=1e-6, **options):
    lon, lat = np.random.default_rng(1).uniform(-0.3, 0.3, (2, 50)) + np.c_[[middle, 40]]
    ocean = se.read_ocean(current=path, time=NOW, **options)
    here = ocean.at(se.Position(latitude=lat, longitude=turn(lon, 0)))
    found = here.eastward_current + 1j * here.northward_current
    np.testing.assert_allclose(found, flow(lon, lat, middle), atol=tolerance)
    assert not ocean.at(se.Position(latitude=[47, 30], longitude=middle)).known.any()
    return ocean


WORLD = np.arange(0, 360, 0.5)
LAYOUTS = {
    "from 0 to 360": (lambda: grid(WORLD, np.arange(38, 43), -124), -124),
    "across its own seam": (lambda: grid(WORLD, np.arange(38, 43), 0), 0),
    "across the antimeridian": (lambda: grid(WORLD - 180, np.arange(38, 43), 180), 180),
    "a region on it": (lambda: grid([178, 179, -180, -179], np.arange(38, 43), 180), 180),
    "falling axes": (
        lambda: small().isel(lat=slice(None, None, -1), lon=slice(None, None, -1)),
        10,
    ),
    "transposed": (lambda: small().transpose("lon", "depth", "lat", "time"), 10),
    "ROMS": (roms, 10),
    "ROMS on the antimeridian": (lambda: roms(180, -2.0), 180),
    "ROMS cut to one size": (
        lambda: roms().isel(xi_rho=slice(23), xi_v=slice(23)).drop_vars(["lon_u", "lat_u"]),
        10,
    ),
    "ROMS cut at the other end": (lambda: roms().isel(xi_rho=slice(1, 24), xi_v=slice(1, 24)), 10),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_linear_current_is_recovered(name, tmp_path):
    make, middle = LAYOUTS[name]
    assert_flow(saved(make(), tmp_path), middle)


def test_roms_without_an_angle_has_it_in_its_positions(tmp_path):
    assert_flow(saved(roms().drop_vars("angle"), tmp_path), 10, 2e-3)


def test_velocities_along_the_axes_of_a_map_projection(tmp_path):
    lon, lat = (roms()[axis].values for axis in ("lon_rho", "lat_rho"))
    w, dims = flow(lon, lat, 10) * np.exp(-0.6j), ("Y", "X")
    u, v = ({"standard_name": f"{axis}_sea_water_velocity", **MS} for axis in "xy")
    parts = {"u": (dims, w.real, u), "v": (dims, w.imag, v)}
    data = xr.Dataset(parts, {"lon": (dims, lon), "lat": (dims, lat), "time": TIMES[1]})
    assert_flow(saved(data, tmp_path), 10, 2e-3)


def test_roms_is_turned_even_if_its_variables_are_named_as_eastward(tmp_path):
    names = {"eastward_current": "u", "northward_current": "v"}
    assert_flow(saved(roms(), tmp_path), 10, file_variables=names)


def test_fvcom(tmp_path):
    assert_flow(path := saved(fvcom(), tmp_path), -70, 0.006)
    place = se.Position(latitude=40.2, longitude=-70)
    assert se.read_ocean(depth=path).at(place).depth == pytest.approx(22)


def test_fvcom_s_days_and_milliseconds_make_the_time(tmp_path):
    days = ("time", [60370] * 3, {"units": "days since 1858-11-17 00:00:00"})
    data = fvcom().drop_vars("time").assign(Itime=days, Itime2=("time", 3_600_000 * np.arange(3)))
    assert_flow(saved(data, tmp_path), -70, 0.006)


def test_a_forecast_s_start_is_not_its_time(tmp_path):
    starts = ("time", TIMES - np.timedelta64(1, "h"), {"standard_name": "forecast_reference_time"})
    assert_flow(saved(small().assign_coords(time=starts, valid_time=("time", TIMES)), tmp_path), 10)


def test_the_calendar_of_older_roms(tmp_path):
    attrs = {"units": "hours since 2024-03-01", "calendar": "gregorian_proleptic"}
    data = roms().assign_coords(ocean_time=("ocean_time", [0, 1, 2], attrs))
    assert_flow(saved(data, tmp_path), 10)


def test_the_total_current_is_taken_before_that_without_the_tide(tmp_path):
    data = small()
    totals = {f"{x}total": data[f"{x}o"].copy().drop_attrs(deep=False) for x in "uv"}
    data = data.assign({name: total.assign_attrs(MS) for name, total in totals.items()})
    data["uo"].values[:] = 0
    assert_flow(saved(data, tmp_path), 10)


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (small().isel(depth=0).assign_coords(depth=((), 30, {"units": "m"})), {}, "30 m down"),
        (
            small().assign(uo=small().uo.assign_attrs(long_name="Bottom velocity")),
            {},
            "not the surface",
        ),
        (small().assign_coords(time=TIMES[[1, 1, 2]]), {}, "2 records dated"),
        (roms(), {"current_layer": 0}, "the top of .* is layer 3"),
        (small(), {"file_units": {"u": "cm/s"}}, "file_units.u has no effect.*uo, vo"),
    ],
)
def test_a_doubtful_current_is_warned_of(data, options, words, tmp_path):
    with pytest.warns(se.ValidityWarning, match=words):
        se.read_ocean(current=saved(data, tmp_path), time=NOW, **options)


def test_packed_values_in_other_units_and_in_a_file_for_each_time(tmp_path):
    data = (100 * small()).drop_attrs()
    packed = {"dtype": "int16", "scale_factor": 0.01, "add_offset": 5.0, "_FillValue": -999}
    for n in range(3):
        saved(data.isel(time=[n]), tmp_path, encoding={"uo": packed, "vo": packed})
    names = {"eastward_current": "uo", "northward_current": "vo"}
    units = {"uo": "cm/s", "vo": "centimeters per second"}
    assert_flow(tmp_path / "*.nc", 10, 1e-4, file_variables=names, file_units=units)


def test_only_the_region_and_the_time_are_read(tmp_path, monkeypatch):
    sizes, read = [], ModelFile.values
    monkeypatch.setattr(ModelFile, "values", lambda *a: (sizes.append((v := read(*a)).size), v)[1])
    ocean = se.read_ocean(current=saved(grid(WORLD, np.arange(-60, 61)), tmp_path), time=NOW)
    assert ocean.at(se.Position(latitude=40, longitude=10)).known
    assert 0 < sum(sizes) < 50


@pytest.mark.parametrize("fill", [np.nan, -999, 1e37])
def test_land_begins_half_way_to_a_dry_point(fill, tmp_path):
    data = small()
    ocean = se.read_ocean(current=saved(data.where(data.lon < 10.1, fill), tmp_path), time=NOW)
    here = ocean.at(se.Position(latitude=40, longitude=[10.1, 10.15]))
    np.testing.assert_allclose(here.eastward_current, [0.2, np.nan])


def test_roms_has_no_depth_on_its_land(tmp_path):
    data = roms()
    centres = data.isel(eta_rho=9, xi_rho=[21, 22])
    places = se.Position(latitude=centres.lat_rho.values, longitude=centres.lon_rho.values)
    np.testing.assert_allclose(
        se.read_ocean(depth=saved(data, tmp_path)).at(places).depth, [25, np.nan]
    )


def without(data, name, key):
    del data[name].attrs[key]
    return data


@pytest.mark.parametrize(
    ("data", "time", "words"),
    [
        (small(), None, "3 times.*Give time"),
        (small(), "2024-03-09", "190 hours from the nearest"),
        (without(small(), "uo", "units"), NOW, "no unit for uo.*file_units"),
        (without(small(), "uo", "standard_name"), NOW, "file_variables"),
        (small().drop_vars("vo"), NOW, "has uo, but not the current's other component"),
        (small().assign(other=small().uo), NOW, "uo and other.*file_variables"),
        (small().drop_vars("depth").rename(depth="k"), NOW, "along k.*current_layer"),
        (roms().isel(xi_u=slice(5, None)), NOW, "not cut to the same cells"),
    ],
)
def test_nothing_is_guessed(data, time, words, tmp_path):
    with pytest.raises(se.InputError, match=words):
        ocean = se.read_ocean(current=saved(data, tmp_path), time=time)
        ocean.at(se.Position(latitude=40, longitude=10)).known  # noqa: B018


def test_a_stated_layer(tmp_path):
    assert_flow(saved(small().drop_vars("depth").rename(depth="k"), tmp_path), 10, current_layer=-1)


def field(values, **attrs):
    axes = {"lat": [39.0, 41.0], "lon": [9.0, 11.0]}
    return xr.DataArray(np.broadcast_to(values, (2, 2)), axes, attrs=attrs)


MIDDLE = se.Position(latitude=40, longitude=10)


def test_depths_of_either_sign(tmp_path):
    def depth(values, stated=None, **attrs):
        path = saved(xr.Dataset({"z": field(values, **attrs)}), tmp_path)
        return se.read_ocean(depth=path, depth_positive=stated).at(MIDDLE).depth

    assert depth([-20, -40], units="m", positive="up") == 30
    assert depth(100, units="ft", standard_name="sea_floor_depth_below_geoid") == pytest.approx(
        30.48
    )
    assert depth(999, units="m", standard_name="depth") == 999
    assert np.isnan(depth(np.int16(-32767), "up", units="m"))
    assert depth(-30, "up", units="m") == 30
    assert np.isnan(depth(30, units="m", positive="up"))
    with pytest.raises(se.InputError, match="depth_positive"):
        depth(-30, units="m")


def system(
    words, hs, period, direction, kind="period_at_variance_spectral_density_maximum", way="from"
):
    names = {"significant_height": (hs, "m"), kind: (period, "s")}
    names[f"{way}_direction"] = direction, "degree"
    return {
        f"{words}_{n}": field(values, standard_name=f"sea_surface_{words}_{name}", units=unit)
        for n, (name, (values, unit)) in enumerate(names.items())
    }


def assert_same_sea(found, expected, rtol=1e-6):
    points = np.geomspace(0.06, 0.6, 30)[:, None], np.arange(0, 360, 20)
    np.testing.assert_allclose(found.density(*points), expected.density(*points), rtol, 1e-9)


def test_bulk_waves_are_interpolated_through_north(tmp_path):
    path = saved(xr.Dataset(system("wave", [1, 2], [6, 8], [170, 210], way="to")), tmp_path)
    with pytest.warns(se.ValidityWarning, match="Bragg waves.*JONSWAP"):
        ocean = se.read_ocean(waves=path)
    assert_same_sea(ocean.at(MIDDLE).sea, se.jonswap(1.5, 7, waves_from=10))


def test_a_wind_sea_and_swells_add_and_may_be_absent(tmp_path):
    parts = system("wave", 9, 9, 9) | system("wind_wave", 1, 5, 20)
    parts |= system("primary_swell_wave", 2, 13, 250) | system(
        "secondary_swell_wave", *[np.nan] * 3
    )
    expected = se.jonswap(1, 5, waves_from=20) + se.jonswap(2, 13, waves_from=250, spreading=25)
    assert_same_sea(
        se.read_ocean(waves=saved(xr.Dataset(parts), tmp_path)).at(MIDDLE).sea, expected
    )


def test_the_partitions_of_wavewatch(tmp_path):
    parts = system("wave", 9, 9, 9)
    for n, values in enumerate([(1, 5, 20), (2, 13, 250)]):
        for name, value, unit in zip(
            ("phs", "ptp", "pdir"), values, ("m", "s", "deg"), strict=True
        ):
            parts[f"{name}{n}"] = field(value, units=unit)
    ocean = se.read_ocean(waves=saved(xr.Dataset(parts), tmp_path), direction_convention="from")
    expected = se.jonswap(1, 5, waves_from=20) + se.jonswap(2, 13, waves_from=250, spreading=25)
    assert_same_sea(ocean.at(MIDDLE).sea, expected)


def test_a_wind_sea_that_cannot_be_used_is_warned_of(tmp_path):
    parts = system("wave", 2, 9, 0) | system("wind_wave", 1, 5, 20, "period")
    with pytest.warns(se.ValidityWarning, match="Only the totals are used"):
        se.read_ocean(waves=saved(xr.Dataset(parts), tmp_path))


@pytest.mark.parametrize(("moment", "order"), [("inverse", -1), ("first", 1), ("second", 2)])
def test_a_mean_period_is_that_of_the_spectrum(moment, order, tmp_path):
    kind = f"mean_period_from_variance_spectral_density_{moment}_frequency_moment"
    path = saved(xr.Dataset(system("wave", 1, 6, 0, kind)), tmp_path)
    frequency = np.geomspace(0.02, 30, 4000)
    energy = se.read_ocean(waves=path).at(MIDDLE).sea.circular_moment(frequency, 0).real
    mean = np.trapezoid(energy * frequency**order, frequency) / np.trapezoid(energy, frequency)
    assert mean ** (-1 / order) == pytest.approx(6, rel=0.003)


def test_a_direction_that_is_not_stated_is_asked_for(tmp_path):
    era5 = {"swh": field(1, units="m"), "pp1d": field(7, units="s")}
    path = saved(xr.Dataset(era5 | {"mwd": field(80, units="Degree true")}), tmp_path)
    with pytest.raises(se.InputError, match="direction_convention"):
        se.read_ocean(waves=path)
    ocean = se.read_ocean(waves=path, direction_convention="cartesian")
    assert_same_sea(ocean.at(MIDDLE).sea, se.jonswap(1, 7, waves_from=190))


def test_each_place_takes_the_nearest_spectrum(tmp_path):
    lat, lon = np.arange(39, 41.1, 0.25), np.arange(177, 183.1, 0.25)
    hs = xr.DataArray(np.add.outer(lat - 38, (lon - 177) / 10), {"lat": lat, "lon": lon})
    sea = se.jonswap(hs, 7, waves_from=0)
    efth = sea.efth(np.geomspace(0.05, 0.6, 25), np.arange(0, 360, 30))
    ocean = se.read_ocean(waves=saved(efth.to_dataset(), tmp_path))
    here = ocean.at(se.Position(latitude=[40.1, 40.4, 41.3], longitude=[179.55, -179.05, 180]))
    np.testing.assert_allclose(here.hs, [2.25, 2.9, np.nan], rtol=0.01)


@pytest.mark.parametrize(
    ("name", "time", "place", "expected", "tolerance"),
    [
        # That value is of two triangles to a cell; those of the other diagonal give -0.226.
        ("WCOFS_subset.nc", "2024-10-17T01", (44.5, -124.6), (-0.235, 0.044), 0.005),
        ("tri_grid_example-FVCOM.nc", "2024-05-23T00", (37.873, -122.4924), (0.055, -0.012), 0.001),
    ],
)
def test_published_currents(name, time, place, expected, tolerance):
    ocean = se.read_ocean(current=shared(f"data/ocean/{name}"), time=time)
    here = ocean.at(se.Position(latitude=place[0], longitude=place[1]))
    assert (here.eastward_current, here.northward_current) == pytest.approx(expected, abs=tolerance)


def test_a_published_bathymetry():
    ocean = se.read_ocean(depth=shared("data/ocean/north_sea_depth.nc"))
    assert ocean.at(se.Position(latitude=51.5, longitude=2.5)).depth == pytest.approx(
        31.4, abs=0.05
    )
