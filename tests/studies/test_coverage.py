import dataclasses

import numpy as np
import pytest
import xarray as xr
from pyproj import Geod

import seaecho as se
from seaecho.errors import held_warnings
from seaecho.geometry.dilution import dilution
from seaecho.results import decibels, settings_of
from seaecho.scenario.load import load_scenario
from seaecho.scenario.verbs import load_verb
from tests.support import EXAMPLES, shared

pytestmark = pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")

SEA, NOISE = se.pierson_moskowitz(9, 40), se.Noise(figure_db=40)
QUICK = {"noise": NOISE, "components": "first_order", "doppler": np.linspace(-1, 1, 256)}


def radar(transmitter, *receivers, antenna=None):
    antenna = antenna or se.Antenna(gain_dbi=12, beamwidth=8)
    return se.Radar(
        frequency=13e6,
        waveform=se.FMCW(bandwidth=100e3),
        peak_power=30,
        transmitter=se.Site(transmitter, se.Antenna(gain_dbi=2)),
        receivers=[se.Site(place, antenna) for place in receivers],
    )


def xy(x, y):
    return se.Position(x=x * 1e3, y=y * 1e3)


def from_spectrum(heard, fine, maps):
    """The levels of one receiver at one cell, by the recipe in the manual."""
    settings, width = settings_of(maps), float(maps.bin_width)
    noise = float(heard.noise[0])
    second = heard.clutter - heard.clutter_first_order

    def mean_near(spectrum, centre, reach):
        return float(spectrum.sel(doppler=slice(centre - reach, centre + reach)).mean())

    lines = heard.peak_doppler.sel(peak="bragg").values
    sidebands = max(mean_near(second, line, settings["sideband_reach"]) for line in lines)
    # The periodogram of each line in the fine spectrum, by a transform that lasts 1 / width.
    step, target = float(fine.doppler[1] - fine.doppler[0]), float(fine.target_doppler)
    taper = np.blackman(round(fine.doppler.size * step / width) + 1)[:-1]
    leakage = np.abs(np.fft.fft(taper, fine.doppler.size)) ** 2
    smeared = np.fft.irfft(np.fft.rfft(fine.clutter.values) * np.fft.rfft(leakage / leakage.sum()))
    clutter = mean_near(fine.clutter.copy(data=smeared), target, settings["target_reach"])
    return {
        "first_order_snr": decibels(float(heard.bragg_power.max()) / noise / width),
        "second_order_snr": decibels(sidebands / noise),
        "order_ratio": decibels(float(second.sum() * width / heard.bragg_power.sum())),
        "smallest_target": 13 + decibels((clutter + noise) * width / float(heard.target_power)),
    }


def assert_agrees_with_spectrum(scenario, each):
    maps = load_verb("coverage").run(scenario)
    system, sea, arguments = (
        scenario.build_radar(),
        scenario.sea.build(),
        scenario.radar_arguments(),
    )
    half_angle = np.abs(maps.half_angle[1])
    kinds = [
        half_angle < 90,
        half_angle > 70,
        (half_angle > 30) & (half_angle < 70),
        maps.first_order_snr[0] < maps.first_order_snr[0].quantile(0.1),  # behind the land
    ]
    rng = np.random.default_rng(0)
    for row, column in np.concatenate([rng.choice(np.argwhere(k.values), each) for k in kinds]):
        cells = maps.isel(latitude=row, longitude=column)
        place = se.Position(latitude=float(cells.latitude), longitude=float(cells.longitude))
        inbound = [
            se.Target(position=place, cross_section=1, speed=7.5, toward=normal + 180)
            for normal in cells.normal.values
        ]
        spectra = se.spectrum(sea, system, patch=place, targets=inbound, **arguments)
        bins = np.linspace(-1.2, 1.2, 2**14)
        fine = se.spectrum(sea, system, patch=place, targets=inbound, doppler=bins, **arguments)
        for n in range(2):
            cell, heard = cells.isel(receiver=n), spectra.isel(receiver=n, target=n)
            assert cell.bragg_power.values == pytest.approx(heard.bragg_power.values, 1e-3, 0)
            assert float(cell.half_angle) == pytest.approx(float(heard.half_angle))
            for name, level in from_spectrum(heard, fine.isel(receiver=n, target=n), maps).items():
                assert float(cell[name]) == pytest.approx(level, abs=0.3), (name, place, n)


def test_cells_agree_with_spectrum_with_a_pulse_a_current_and_every_component():
    overrides = {
        "coverage": {"radius_km": 30, "cell_km": 5},
        "radar": {
            "frequency_mhz": 16,
            "pulse_width_us": 10,
            "pulse_period_us": 500,
            "peak_power_w": 1000,
        },
        "model": None,
        "sea.current_speed_ms": 0.4,
        "sea.current_toward_deg": 60,
    }
    assert_agrees_with_spectrum(load_scenario(EXAMPLES / "cornwall.toml", overrides), each=1)


@pytest.mark.slow
def test_cells_agree_with_spectrum_on_a_measured_sea():
    coarse = {"coverage.radius_km": 40, "coverage.cell_km": 5}
    assert_agrees_with_spectrum(load_scenario(shared("scenarios/cornwall.toml"), coarse), each=1)


def test_a_round_sea_gives_a_disc_of_the_right_area():
    even = se.pierson_moskowitz(9, 0, spreading=0)
    system = radar(xy(0, 0), xy(0, 0))
    edge = se.spectrum(even, system, patch=xy(40, 0), **QUICK)
    snr = decibels(float(edge.bragg_power.max() / edge.noise.max() / np.diff(edge.doppler)[0]))
    maps = se.coverage(
        even, system, radius=50e3, thresholds=se.Thresholds(current_snr_db=snr), **QUICK
    )
    assert float(maps.currents_area) == pytest.approx(np.pi * 40**2, rel=0.01)
    assert float(maps.current_vectors_area) == float(maps.waves_area) == 0


def test_the_baseline_and_the_sites_are_missing_and_not_covered():
    maps = se.coverage(SEA, radar(xy(0, 0), xy(10, 0)), radius=10e3, cell=2e3, **QUICK)
    missing = maps.first_order_snr[0].isnull()
    assert (missing == ((maps.y == 0) & (maps.x >= 0) & (maps.x <= 10e3))).all()
    assert (maps.currents[0].where(missing, 0) == 0).all()


def test_an_array_is_heard_behind_but_covers_only_its_sector():
    array = se.LinearArray(elements=16, spacing_wavelengths=0.5, boresight=90)
    even = se.pierson_moskowitz(9, 0, spreading=0)
    system = radar(xy(0, 0), xy(0, 0), antenna=array)
    maps = se.coverage(even, system, radius=10e3, cell=1e3, **QUICK).isel(receiver=0)
    assert maps.first_order_snr.values == pytest.approx(
        maps.first_order_snr.values[:, ::-1], nan_ok=True
    )
    in_sector = (np.abs(np.degrees(np.arctan2(maps.y, maps.x))) <= 60) & (maps.x > 0)
    assert (maps.currents == in_sector).all()


def test_a_site_covers_only_its_sector_out_to_its_max_range():
    system = radar(xy(0, 0), xy(0, 0))
    site = dataclasses.replace(system.receivers[0], sector=(300, 30), max_range=20e3)
    maps = se.coverage(SEA, dataclasses.replace(system, receivers=[site]), radius=25e3, **QUICK)
    assert float(maps.currents_area) == pytest.approx(np.pi * 20**2 / 4, rel=0.02)
    assert maps.network_currents.sel(x=[-5e3, 5e3], y=5e3).values.tolist() == [1, 0]


def test_a_sector_that_is_given_backwards_is_warned_of():
    def warned(sector):
        site = se.Site(se.Position(latitude=39.74, longitude=-74.12), sector=sector)
        system = dataclasses.replace(
            radar(*[site.position] * 2), transmitter=site, equipment="array"
        )
        with held_warnings() as held:
            se.coverage(SEA, system, radius=10e3, cell=5e3, **QUICK)
        return any("check their order" in str(each) for each in held)

    assert [warned(sector) for sector in ((180, 40), (40, 180), (90, 100))] == [True, False, False]


def test_cells_of_a_varying_ocean_agree_with_spectrum_and_are_blank_outside_it():
    def waves(at):
        hs = xr.DataArray(1.5 + np.tanh(at.x / 20e3), dims="place")
        return se.jonswap(hs, 5 + 2 * hs, waves_from=40 * hs)

    ocean = se.Ocean(
        waves=waves,
        current=lambda at: (at.y / 40e3, at.x / 30e3),
        depth=lambda at: np.where(at.y < 15e3, 40 + at.y / 1e3, np.nan),
    )
    system = dataclasses.replace(radar(xy(0, 0), xy(5, 0)), integration=256)
    options = {"noise": NOISE, "components": ["first_order", "patch"]}
    options["propagation"] = se.Propagation(rough=False)
    with pytest.warns(se.ValidityWarning, match="cells are blank"):
        maps = se.coverage(ocean, system, radius=18e3, cell=6e3, **options).isel(receiver=0)
    for name in ("hs", "currents", "network_waves", "first_order_snr", "current_vectors"):
        assert maps[name].sel(y=18e3).isnull().all()
    for row, column in [(0, 0), (1, 6), (5, 1), (4, 7)]:
        cell = maps.isel(y=row, x=column)
        here = ocean.at(place := se.Position(x=float(cell.x), y=float(cell.y)))
        ship = se.Target(
            position=place, cross_section=1, speed=7.5, toward=float(cell.normal) + 180
        )
        local = {"current": here.current, "depth": here.depth, "targets": [ship]}
        heard = se.spectrum(here.sea, system, patch=place, **local, **options).squeeze()
        heard["smallest_target"] = 13 - decibels(heard.target_scnr)
        assert cell.hs == pytest.approx(1.5 + np.tanh(place.x / 20e3), rel=1e-3)
        for name in ("first_order_snr", "second_order_snr", "smallest_target"):
            assert float(cell[name]) == pytest.approx(float(heard[name]), abs=0.3), name


def test_a_map_warns_once_of_a_limit_and_only_if_it_counts_such_cells():
    def warned(words, *, deaf=False, depth=np.inf, **limits):
        thresholds = se.Thresholds(**limits, current_snr_db=200 * deaf, target_scnr_db=200)
        options = {**QUICK, "components": ["first_order", "patch"] if depth < 9 else "first_order"}
        with held_warnings() as held:
            se.coverage(
                SEA, system, radius=2e3, cell=500, depth=depth, thresholds=thresholds, **options
            )
        return sum(words in str(each) for each in held)

    system = radar(xy(0, 0), xy(20, 0), xy(22, 0))
    assert [warned("half angle is above", max_half_angle=at) for at in (80, 89)] == [0, 1]
    system = radar(xy(0, 0), xy(0, 0))
    assert [warned("too shallow", depth=2, deaf=deaf) for deaf in (True, False)] == [0, 1]


def test_a_cross_section_warns_near_the_baseline_and_in_shallow_water():
    def warned(half_angle, depth):
        sea, look = se.jonswap(1, 10, waves_from=0), se.Look(half_angle=half_angle)
        with held_warnings() as held:
            se.cross_section(sea, look, frequency=5e6, depth=depth, doppler=[-0.1, 0, 0.1])
        return [any(words in str(each) for each in held) for words in ("half angle", "shallow")]

    # A wave of 10 s is 71 m long in 5.4 m of water and 76 m in 6.5 m: Ursell numbers of 32 and 21.
    assert warned(-86, 6.5) == [True, False]
    assert warned(0, 5.4) == [False, True]


def test_dilution_is_the_error_of_least_squares():
    rng = np.random.default_rng(1)
    half_angle, normal = rng.uniform(-80, 80, (3, 20)), rng.uniform(0, 360, (3, 20))
    used = np.ones((3, 20), bool)
    used[2, ::2] = False
    for n, actual in enumerate(dilution(half_angle, normal, used)):
        phi, bearing = np.radians([half_angle[used[:, n], n], normal[used[:, n], n]])
        rows = (np.cos(phi) * [np.sin(bearing), np.cos(bearing)]).T
        assert actual == pytest.approx(np.linalg.norm(np.linalg.pinv(rows)))
    pairs = np.array([[0, 0, 20], [90, 30, 200]])
    assert dilution(0 * pairs, pairs, pairs >= 0) == pytest.approx([2**0.5, 8**0.5, np.inf])


def test_a_saturated_sea_covers_no_waves():
    options = {**QUICK, "components": ["first_order", "patch"], "radius": 10e3, "cell": 2e3}
    system = radar(xy(0, 0), xy(0, 0))
    calm, storm = (se.coverage(se.pierson_moskowitz(u, 0), system, **options) for u in (9, 20))
    assert float(storm.saturation.max()) == pytest.approx(0.2725 * 0.02133 * 20**2 / 4, rel=0.01)
    assert calm.waves_area > 0 == storm.waves_area
    assert storm.currents_area > 0


def test_a_map_across_the_antimeridian_has_land_and_true_areas():
    west, east = (se.Position(latitude=-17.2, longitude=value) for value in (179.9, -179.8))
    maps = se.coverage(SEA, radar(west, east), radius=60e3, cell=3e3, **QUICK)
    assert (np.diff(maps.longitude) > 0).all()
    assert maps.longitude[0] < 180 < maps.longitude[-1] < 181
    taveuni = maps.sel(latitude=-16.85, longitude=180.03, method="nearest")
    assert taveuni.land == 1
    assert all(taveuni[name].isnull().all() for name in ("bragg_power", "currents", "dilution"))
    up, across = (float(maps[name].diff(name)[0]) / 2 for name in ("latitude", "longitude"))
    latitudes = float(taveuni.latitude) + up * np.array([-1, -1, 1, 1])
    area, _ = Geod(ellps="WGS84").polygon_area_perimeter(
        [-across, across, across, -across], latitudes
    )
    assert float(taveuni.cell_area) == pytest.approx(area / 1e6, rel=1e-5)

    bare = se.coverage(SEA, radar(west, east), radius=60e3, propagation=se.Propagation(), **QUICK)
    assert not bare.land.any()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sea": se.pierson_moskowitz([5, 9], 0)}, "2 records"),
        ({"radius": 120}, "radius is 120 m"),
        ({"cell": 20}, "the limit is 2,000,000"),
        ({"doppler": np.linspace(-1, 1, 2**20)}, "fewer Doppler bins"),
        ({"current": se.Current(speed=xr.DataArray([0, 1.0]), toward=0)}, "single value"),
        ({"radar": radar(xy(0, 0), xy(0, 0), antenna=se.Antenna(gain_dbi=2))}, "omnidirectional"),
        ({"radar": radar(xy(0, 0), se.Position(latitude=0, longitude=0))}, "in the same way"),
        ({"radar": radar(*[se.Position(latitude=89, longitude=0)] * 2)}, "near the pole"),
        ({"radar": radar(*[se.Position(latitude=50, longitude=90)] * 2)}, "Every cell"),
        ({"propagation": se.Propagation(land=se.LandMask())}, "on a plane"),
    ],
)
def test_bad_input_is_explained(changes, message):
    with pytest.raises(se.InputError, match=message):
        se.coverage(**{"sea": SEA, "radar": radar(xy(0, 0), xy(0, 0)), **QUICK, **changes})
