"""The explorer's state, with no browser."""

import tomllib
import warnings

import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

import seaecho as se
from seaecho.cli.app import app
from seaecho.explorer import files
from seaecho.explorer.completion import opened, viewed, with_ship
from seaecho.explorer.controls import slid
from seaecho.explorer.files import Folder
from seaecho.explorer.plan import Plan, look_of
from seaecho.explorer.session import Session
from seaecho.explorer.starts import starts
from seaecho.scenario.examples import examples
from seaecho.scenario.load import load_scenario, tables_of
from seaecho.scenario.verb import Verb
from seaecho.studies.thesis.figures import compute_figures
from tests.support import EXAMPLES

STARTS = starts()
FIRST = next(iter(STARTS.values()))
WAVES = (EXAMPLES / "waves.csv").read_bytes()
MEASURED = (EXAMPLES / "measured_north.csv").read_bytes()
OREGON = """
radar.frequency_mhz = 12
site = { latitude_deg = 44.677, longitude_deg = -124.079 }
patch = { bearing_deg = 280, bistatic_range_km = 30 }
propagation.land = "none"
"""


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


@pytest.fixture
def session(folder):
    return Session(FIRST, folder)


def after(session, *edits):
    for edit in edits:
        session.ask(edit)
    return session.update()


def from_the_command(session, tmp_path):
    """The CSV that the saved scenario gives, run as its first line says."""
    text = session.folder.scenario_text(session.screen.good.state)
    (tmp_path / "scenario.toml").write_text(text, "utf-8")
    verb, name = text.splitlines()[0].split()[-2:]
    run = CliRunner().invoke(app, [verb, str(tmp_path / name), "-o", str(tmp_path / "out.csv")])
    assert run.exit_code == 0, run.output
    return (tmp_path / "out.csv").read_text("utf-8")


def from_the_page(session):
    return session.folder.csv_text(session.screen.good.state, session.screen.good.result)


@pytest.mark.parametrize("name", examples())
def test_each_example_opens_and_keeps_its_keys_or_is_refused_clearly(name, folder):
    path = examples()[name]
    try:
        screen = Session(next(iter(starts(path).values())), folder).screen
    except se.InputError as error:
        assert f"Example: {name}" not in STARTS
        assert "explorer shows one" in str(error)
        return
    assert np.isfinite(next(iter(screen.good.curves.levels.values()))).all()
    (saved := folder.path / "saved.toml").write_text(folder.scenario_text(screen.state), "utf-8")
    kept = {key: value for key, _, value in load_scenario(saved).walk()}
    given = load_scenario(path)
    assert all(kept[key] == value for key, _, value in given.walk() if value is not None)
    assert set(tables_of(given)) <= set(tomllib.loads(saved.read_text("utf-8")))


def test_the_thesis_starts_give_its_figure(folder):
    screens = {k: Session(start, folder).screen for k, start in STARTS.items() if "Thesis" in k}
    with warnings.catch_warnings(action="ignore"):
        figure = compute_figures(["3.5a"])["3.5a"]
    shown = screens["Thesis, figure 3.5a, bistatic"].good.result
    np.testing.assert_allclose(shown["total"], figure["total"], rtol=1e-9)
    assert screens["Thesis, figure 4.6, clutter and noise"].links == ["bistatic", "monostatic"]


def test_every_slider_changes_the_curve_and_both_its_ends_are_allowed(session, tmp_path):
    screen = after(session, with_ship, lambda s: s.typed("sea.waves.0.wind_speed_ms=8"))
    controls = [control for group in screen.groups for control in group.controls]
    assert len(controls) == 13
    for control in controls:
        for end in (control.low, control.high):
            assert slid(screen.state, control.key, end).value(control.key) == end
        value = control.low + 0.27 * (control.high - control.low)
        before = session.screen.good.curves.levels["total_with_noise"]
        moved = after(session, lambda state, c=control, v=value: slid(state, c.key, v))
        assert not moved.errors
        assert np.abs(moved.good.curves.levels["total_with_noise"] - before).max() > 1e-3, control
    assert from_the_command(session, tmp_path) == from_the_page(session)


def test_a_slider_widens_to_hold_a_value_of_the_scenario(session):
    screen = after(session, lambda s: s.typed("sea.depth_m=900; sea.waves.0.wind_from_deg=-30"))
    controls = {control.key: control for group in screen.groups for control in group.controls}
    assert controls["sea.depth_m"].high > controls["sea.depth_m"].value == 900
    assert controls["sea.waves.0.wind_from_deg"].value == 330


def test_a_fast_drag_is_computed_once_at_its_end(session, monkeypatch):
    runs, run = [], Verb.run
    monkeypatch.setattr(Verb, "run", lambda *given: runs.append(given[1]) or run(*given))
    for speed in np.linspace(4, 8, 50):
        key = "sea.waves.0.wind_speed_ms"
        session.ask(lambda state, key=key, speed=speed: slid(state, key, speed), key)
    session.update()
    assert [scenario.sea.waves[0].wind_speed_ms for scenario in runs] == [8]
    assert not session.waiting


def test_errors_keep_the_last_good_curve_and_warnings_show(session):
    good = session.screen.good
    screen = after(session, lambda state: state.typed("sea.depth_m = -3"))
    assert screen.errors[0].startswith("sea.depth_m is -3; it must be at least 0.5")
    assert screen.good is good and screen.state is good.state

    screen = after(session, lambda state: screen.plan.dragged(state, "patch", 15 + 0j))
    assert "on the baseline" in screen.errors[0]
    assert screen.good is good and screen.state.scenario.patch.y_km == 0

    screen = after(
        session,
        lambda state: screen.plan.dragged(state, "patch", 15 + 30j),
        lambda state: slid(state, "sea.waves.0.wind_speed_ms", 22),
        lambda state: state.typed("model.orders = 2"),
    )
    assert not screen.errors and screen.good is not good
    assert any("Hs" in warning for warning in screen.good.warnings)


def test_the_peaks_are_named_where_the_theory_puts_them(session):
    screen = after(session, with_ship)
    bragg = float(se.bragg_frequency(look_of(screen.state), 13.5e6))
    marks = screen.good.curves.marks
    lines = [mark.doppler for mark in marks if mark.name == "Bragg line"]
    assert lines == pytest.approx([-bragg, bragg])
    assert marks[-1].name == "Target: ship 1"


def test_dragging_a_bare_look_sets_its_angles_and_survives_becoming_a_radar():
    state = STARTS["Example: demo"]()
    for table, point in {"patch": 0j, "transmitter": -20 + 0j, "receiver": -40j}.items():
        state = Plan.of(state).dragged(state, table, point)
    assert (state.scenario.patch.half_angle_deg, state.scenario.patch.normal_deg) == (45, 45)
    assert [h.point for h in Plan.of(state).handles] == pytest.approx([-20, -40j, 0], abs=1e-9)
    radar = viewed(state, "spectrum")
    assert vars(look_of(radar)) == pytest.approx({"half_angle": 45, "normal": 45})
    assert "sites as on the plan" in radar.notes[0]


def test_dragging_on_the_globe_and_the_ellipse():
    state = STARTS["Example: cornwall"]().but(link=1)
    plan = Plan.of(state)
    transmitter, patch, receiver = plan.legs
    reach = np.abs(plan.ellipse - transmitter) + np.abs(plan.ellipse - receiver)
    assert reach == pytest.approx(abs(patch - transmitter) + abs(patch - receiver), rel=1e-4)
    moved = plan.dragged(state, "patch", transmitter + 30j).scenario.patch
    assert moved.latitude_deg == pytest.approx(50.165 + 30 / 111.23, abs=2e-4)
    assert moved.longitude_deg == -5.67


def test_a_site_joins_another_and_a_ship_rides_on_the_patch():
    state = with_ship(FIRST())
    plan = Plan.of(state)
    assert look_of(plan.dragged(state, "receiver.0", 0.3 + 0.2j)).half_angle == 0
    ship = plan.dragged(state, "patch", 5 + 40j).scenario.target[0]
    assert (ship.x_km, ship.y_km) == (5, 40)


def test_a_patch_by_bearing_and_range_can_be_dragged():
    state = FIRST().changed({"patch": {"bearing_deg": 0, "bistatic_range_km": 40}})
    moved = Plan.of(state).dragged(state, "patch", 3 + 20j)
    assert tables_of(opened(moved.scenario).scenario)["patch"] == {"x_km": 3, "y_km": 20}


def test_loaded_files_are_saved_by_their_bare_names(session, folder, tmp_path):
    given = {"bouée [1]*.csv": WAVES, "=north.csv": MEASURED}
    waves, measured = ({name: content} for name, content in given.items())
    screen = after(
        session,
        lambda state: slid(state, "radar.frequency_mhz", 13),
        lambda state: slid(state, "patch.x_km", 15),
        lambda state: folder.with_waves(state, waves),
        lambda state: folder.with_measured(state, measured),
    )
    assert not screen.errors and list(screen.good.curves.levels)[:2] == ["model", "measured"]
    assert "has the plan's" in screen.state.notes[0]
    assert folder.path.name not in folder.scenario_text(screen.state)
    for name, content in given.items():
        (tmp_path / name).write_bytes(content)
    assert from_the_command(session, tmp_path) == from_the_page(session)
    assert "\n'=north," in from_the_page(session)

    after(session, lambda _: FIRST())
    assert list(folder.path.iterdir()) == []


def test_a_file_of_many_records_opens_at_the_first_with_data(session, folder, tmp_path):
    freq, direction = np.geomspace(0.05, 0.6, 30), np.arange(0, 360, 15.0)
    times = np.datetime64("2020-01-01", "ns") + np.arange(3) * np.timedelta64(1, "h")
    efth = np.array([np.nan, 1e-3, 4e-3])[:, None, None] * np.ones((30, 24))
    coords = {"time": times, "freq": freq, "dir": direction}
    xr.DataArray(efth, coords, name="efth").to_netcdf(path := tmp_path / "many.nc")
    screen = after(session, lambda state: folder.with_waves(state, {"many.nc": path.read_bytes()}))
    (record,) = screen.groups[1].controls
    assert (record.label, record.stops[record.value]) == ("Time", "2020-01-01 01:00 UTC")
    later = after(session, lambda state: slid(state, record.key, 2.0))
    assert float(later.good.result["sea_hs"] / screen.good.result["sea_hs"]) == pytest.approx(2)
    assert "no data" in after(session, lambda state: slid(state, record.key, 0)).errors[0]


def sliders(screen):
    return {control.label: control for group in screen.groups for control in group.controls}


def loaded(session, text, **others):
    given = {"mine.toml": text.encode(), **others}
    return after(session, lambda _: session.folder.with_scenario(given))


def spectra(hs):
    efth = se.jonswap(hs, 8, waves_from=300).efth(
        np.geomspace(0.05, 0.6, 25), np.arange(0, 360, 30)
    )
    return bytes(efth.to_netcdf(engine="scipy"))


def test_records_are_chosen_by_place_and_time_starting_from_the_nearest(session):
    times = np.array(["2025-06-01T06", "2025-06-01T12"], "M8[ns]")
    places = {"lat": ("site", [-72, 44.7, 44.2, 44.2]), "lon": ("site", [1, 235.5, 235.5, 235.5])}
    heights = np.outer([1, 1.1], [1, 2, 3, 4])
    file = spectra(xr.DataArray(heights, {"time": times, **places}, ("time", "site")))
    screen = loaded(session, OREGON + 'sea.waves.file = "many.nc"', **{"many.nc": file})
    time, place = (sliders(screen)[label] for label in ("Time", "Place"))
    assert place.stops[:2] == ["72.00°S, 1.00°E", "44.70°N, 124.50°W"]
    assert (time.value, place.value) == (0, 1)
    for when, where in [(1, 3), (0, 0), (1, 2)]:  # the fourth is at the place of the third
        screen = after(session, lambda s, n=when, m=where: slid(slid(s, time.key, n), place.key, m))
        assert screen.good.result["sea_hs"].item() == pytest.approx(heights[when, where], rel=0.02)
        assert [sliders(screen)[label].value for label in ("Time", "Place")] == [when, where]
    waves = screen.state.scenario.sea.waves[0]
    assert (waves.time, waves.latitude_deg, waves.index) == ("2025-06-01T12:00:00Z", 44.2, None)


def test_a_grid_of_spectra_has_a_slider_for_each_axis(session, folder):
    hs = xr.DataArray([[1, 2, 3], [4, 5, 6]], {"lat": [10.0, 11.0], "lon": [-1.0, 0.0, 1.0]})
    found = sliders(after(session, lambda s: folder.with_waves(s, {"grid.nc": spectra(hs / 4)})))
    north, east = found["Latitude"], found["Longitude"]
    assert east.stops == ["1.00°W", "0.00°E", "1.00°E"]
    screen = after(session, lambda state: slid(slid(state, north.key, 1), east.key, 1))
    assert screen.good.result["sea_hs"].item() == pytest.approx(5 / 4, rel=0.02)


def test_a_forecast_is_taken_at_the_patch_and_at_the_time_of_its_slider(session):
    keys = "".join(f'sea.{key} = "f.nc"\n' for key in ("current_file", "depth_file", "waves.file"))
    screen = loaded(session, OREGON + keys, **{"f.nc": (EXAMPLES / "forecast.nc").read_bytes()})
    assert not screen.errors and "chose no time" in screen.state.notes[0]
    assert list(sliders(screen)) == ["Frequency", "Time"]
    time = sliders(screen)["Time"]
    screen = after(session, lambda state: slid(state, time.key, 3))
    with warnings.catch_warnings(action="ignore"):
        files = dict.fromkeys(["waves", "current", "depth"], EXAMPLES / "forecast.nc")
        here = se.read_ocean(**files, time=time.stops[3]).at(screen.state.scenario.patch_position())
        echo = se.cross_section(
            here.sea, look_of(screen.state), frequency=12e6, depth=here.depth, current=here.current
        )
    for name in ("peak_doppler", "bragg_power"):
        np.testing.assert_allclose(screen.good.result[name], echo[name].squeeze(), rtol=1e-6)


def test_the_figures_follow_the_geometry_the_sea_and_the_power(session):
    assert session.screen.good.theory == {
        "coupling": "perturbation",
        "components": ["first_order", "patch"],
        "orders": "all",
    }
    keys = "patch.x_km = 15; patch.y_km = 15; sea.current_speed_ms = 1; sea.current_toward_deg = 0"
    screen = after(session, lambda s: viewed(s.removed("sea.waves.0").typed(keys), "spectrum"))
    figures = screen.good.curves.figures
    bragg = np.sqrt(9.81 * 2 * (2 * np.pi * 13.5e6 / 3e8) * np.cos(np.pi / 4)) / (2 * np.pi)
    assert list(figures.values())[:3] == ["45.0°", "0.80 m", f"{bragg:.3f} Hz"]
    assert f"stronger line {figures['SNR'][:-3]}," in screen.good.summary
    louder = after(session, lambda s: slid(s, "radar.peak_power_w", 500)).good.curves.figures
    for name in ("SNR", "Sideband SNR"):
        assert float(louder[name][:-3]) - float(figures[name][:-3]) == pytest.approx(10, abs=0.11)


def test_a_sites_own_keys_have_the_sliders_and_unused_keys_are_named(session):
    own = "frequency_mhz = 9, peak_power_w = 30, bandwidth_khz = 50, sector_deg = [200, 340],"
    text = OREGON.replace("radar.frequency_mhz = 12", "").replace("site = {", "site = {" + own)
    text += 'radar.equipment = "array"\nnoise.environment = "rural"\n'
    text += "totals = { radius_km = 5, cell_km = 3 }\nquality.median_cells = 3"
    screen = loaded(session, text)
    assert not screen.errors
    assert screen.state.verb == "spectrum" and "use [totals], [quality]." in screen.good.notes[0]
    assert "choose perturbation" in screen.good.notes[1]
    assert any("site.sector_deg" in warning for warning in screen.good.warnings)
    frequency, power = screen.groups[0].controls
    assert (frequency.value, power.value) == (9, 30)
    screen = after(session, lambda state: viewed(slid(state, frequency.key, 15), "cross-section"))
    assert screen.good.curves.figures["Bragg frequency"] == "0.395 Hz"
    assert "site.sector_deg" in screen.good.notes[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[radar]\nfrequency_mhz = -1", "mine.toml: radar.frequency_mhz is -1"),
        ("[radar\n", "mine.toml: line 1"),
        ("\0\0\1", "mine.toml"),
        ("sea.waves.file = '{}'", "sea.waves.file names"),
        ("[[sea.waves]]\nFILE = ['a.csv', '{}']", "sea.waves.FILE names"),
        ("sea.depth-file = '{}'", "sea.depth-file names"),
        ("sea.waves.file = '../*/*.nc'", "sea.waves.file names"),
        ("receiver = [{{ 'Pattern File' = '{}' }}]", "receiver.Pattern File names"),
        ("propagation.land = '{}'", "propagation.land names"),
        ("totals.grid_file = '{}'", "totals.grid_file names"),
        ("measured = [{{ file = 'x/a.csv' }}, {{ file = 'y/a.csv' }}]", "have the same name"),
    ],
)
def test_a_loaded_scenario_that_is_bad_or_names_other_files_is_refused(text, words, folder):
    (private := folder.path.parent / "private.csv").write_bytes(WAVES)
    with pytest.raises(se.InputError) as raised:
        folder.with_scenario({"mine.toml": text.format(private).encode(), "a.csv": WAVES})
    assert words in folder.bare(str(raised.value))


def test_a_saved_example_can_be_loaded_again(folder):
    state = STARTS["Example: measured"]()
    again = folder.with_scenario({"saved": folder.scenario_text(state).encode()})
    assert tables_of(again.scenario) == tables_of(state.scenario)


def test_a_copy_is_its_own_and_keeps_the_uploads_that_it_needs(session, folder):
    session.ask(lambda state: folder.with_waves(state, {"a.csv": WAVES}))
    other = session.copy()
    after(session, lambda _: FIRST())
    screen = after(other, lambda state: slid(state, "radar.frequency_mhz", 9))
    assert not screen.errors and screen.state.scenario.files()
    del other
    after(session)
    assert list(folder.path.iterdir()) == []


def test_a_bad_file_is_refused_under_its_own_name(session, folder):
    good = session.screen.good
    screen = after(session, lambda state: folder.with_waves(state, {"notes.txt": b"no waves"}))
    assert "notes.txt" in screen.errors[0] and folder.path.name not in screen.errors[0]
    assert screen.good is good


@pytest.mark.parametrize("name", ["../a.csv", "a\\b.csv", "C:a", "..", "", "~a", "a\n", "x" * 300])
def test_an_upload_must_have_a_bare_name(name, folder):
    with pytest.raises(se.InputError, match="Rename the file"):
        folder.with_waves(FIRST(), {name: WAVES})
    assert list(folder.path.parent.rglob("*")) == [folder.path]


def test_uploads_are_capped(folder, monkeypatch):
    monkeypatch.setattr(files, "MAX_UPLOAD_BYTES", len(WAVES) + 1)
    with pytest.raises(se.InputError, match="more than the page takes"):
        folder.with_waves(FIRST(), {"a.csv": WAVES, "b.csv": WAVES})


@pytest.mark.parametrize(
    "setting",
    [
        "sea.waves.2.file = {}",
        "sea.waves.2.FILE.0 = {}",
        "receiver.Pattern File = {}",
        "transmitter.loop-pattern-file = {}",
        "propagation.land = {}",
        "measured.0.file = {}",
        "sea.waves = [{{ file = {} }}]",
        "sea = {{ waves = {{ file = {} }} }}",
    ],
)
def test_no_typed_key_can_name_a_file(setting):
    with pytest.raises(se.InputError, match=r"opens no file by its name|is given a table"):
        FIRST().typed(setting.format(f"'{EXAMPLES / 'waves.csv'}'"))
