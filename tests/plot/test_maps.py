"""Maps of currents, and pictures on a user's axes."""

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.quiver import Quiver

import seaecho as se
from tests.currents.networks import NOON, NORTH, SOUTH, elliptical_map, radial_map

A, B = radial_map("A", SOUTH), radial_map("B", NORTH)


def cells(axes):
    return [each.get_array().size for each in axes.collections if each.get_gid() == "cells"]


def names(axes):
    return {text.get_text() for text in axes.texts}


def test_a_map_has_its_coast_site_and_degrees_and_fits_its_sound_cells():
    far = xr.where(A["range"] > 30e3, 9, A["normal_current"]).transpose("time", ...)
    tested = se.radials(A.assign(normal_current=far), quality=se.Quality(median=9))
    axes = se.draw(tested).axes[0]
    assert cells(axes) == [10 * 31]
    assert names(axes) == {"A"}
    assert 60 < 111 * np.ptp(axes.get_ylim()) < 75
    assert axes.xaxis.get_major_formatter()(-124.5, 0) == "124.5°W"
    land = ~np.ma.getmaskarray(axes.images[0].get_array())
    assert land[:, -1].mean() > 0.5
    assert not land[:, 0].any()


def test_ellipticals_the_antimeridian_and_no_position():
    assert names(se.draw(elliptical_map("A", SOUTH, NORTH)).axes[0]) == {"A", "transmitter"}
    assert np.ptp(se.draw(radial_map("A", (-30, -179.7))).axes[0].get_xlim()) < 1
    nowhere = A.drop_vars(["latitude", "longitude"])
    del nowhere.attrs["radar_latitude"]
    axes = se.draw(nowhere).axes[0]
    assert (axes.get_xlabel(), cells(axes)) == ("East (km)", [620])


def test_a_gap_in_time_is_blank():
    series = A.isel(time=[0, 0]).assign_coords(time=NOON + np.array([0, 24], "m8[h]"))
    mesh = se.draw(series).axes[1].collections[0]
    hours = 24 * np.diff(mesh.get_coordinates()[0, :, 0])
    assert hours[~np.ma.getmaskarray(mesh.get_array()).all(axis=0)].sum() == pytest.approx(2)
    with pytest.raises(se.InputError, match="Choose one time"):
        se.draw(series, ax=Figure().subplots())


def test_arrows_point_where_the_water_goes_and_lie_over_radials():
    axes = Figure().subplots()
    se.draw([A, B], ax=axes)
    assert se.draw(se.totals([A, B], cell=5e3), ax=axes) is axes.figure
    (arrows,) = (each for each in axes.collections if isinstance(each, Quiver))
    np.testing.assert_allclose(np.transpose([arrows.U, arrows.V]) / [0.3, -0.2], 1, atol=1e-4)
    assert (cells(axes), names(axes), len(axes.child_axes)) == ([620, 620], {"A", "B"}, 1)


def test_curves_on_a_users_axes():
    one = xr.DataArray([1.0, 2, 3], {"x": [0, 1, 2]}, name="height")
    axes = Figure().subplots()
    (own,) = axes.plot([0, 1], [5, 5])
    se.draw(one, ax=axes, label="low")
    se.draw(2 * one, ax=axes, label="high")
    assert [line.get_ydata()[-1] for line in axes.lines] == [5, 3, 6]
    assert [text.get_text() for text in axes.get_legend().texts] == ["low", "high"]
    for other in (one.rename("period"), A):
        with pytest.raises(se.InputError, match="cannot share one panel"):
            se.draw(other, ax=axes)
    assert axes.lines[0] is own
    axes.clear()
    assert len(se.draw(one, ax=axes).axes[0].lines) == 1


def test_spectra_overlay_as_totals_and_two_panels_are_refused():
    sea, bins = se.pierson_moskowitz(10, 60), np.linspace(-1, 1, 64)
    looks = se.Look(normal=xr.DataArray([0, 90], dims="look"))
    echo = se.cross_section(sea, looks, frequency=13e6, doppler=bins, components=["first_order"])
    with pytest.raises(se.InputError, match="has 2 panels"):
        se.draw(echo, ax=Figure().subplots())
    axes = se.draw([echo.isel(look=0), echo.isel(look=1)]).axes[0]
    assert len({line.get_color() for line in axes.lines}) == len(axes.lines) == 2


def test_a_range_goes_on_a_users_axes():
    site = se.Site(se.Position(x=0, y=0))
    signal = {"frequency": 13e6, "waveform": se.FMCW(bandwidth=50e3), "peak_power": 40}
    radar = se.Radar(**signal, transmitter=site, receivers=[site], equipment="compact")
    quick = {"bearing": 0, "speeds": (), "components": "first_order"}
    reach = se.radar_range(se.pierson_moskowitz(8, 0), radar, noise=se.Noise(figure_db=30), **quick)
    axes = Figure().subplots()
    se.draw(reach, ax=axes)
    np.testing.assert_array_equal(axes.lines[0].get_ydata(), reach["first_order_snr"][0])
