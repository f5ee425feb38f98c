"""The page in a real browser, against the library and the command."""

import shutil

import numpy as np
import pytest
from typer.testing import CliRunner

import seaecho as se
from seaecho.cli.app import app
from seaecho.explorer.files import MAX_UPLOAD_BYTES
from tests.explorer.browser import CHROMIUM, LAPTOP, PHONE, Tab, chromium
from tests.support import EXAMPLES

pytestmark = [
    pytest.mark.skipif(not CHROMIUM, reason="there is no chromium on PATH"),
    pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning"),
]

SCENARIO = """
title = "kept as it is"
radar = { frequency_mhz = 13 }
transmitter = { x_km = 0, y_km = 0 }
receiver = { name = "<img src=x onerror=alert(1)> $$x$$", x_km = 30, y_km = 0 }
patch = { x_km = 15, y_km = 25 }
sea.waves = { model = "pierson_moskowitz", wind_speed_ms = 6, wind_from_deg = 60, spreading = 3 }
doppler = { bins = 256, max_hz = 1 }
"""


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    (path := tmp_path_factory.mktemp("start") / "mine.toml").write_text(SCENARIO)
    with se.explore(path) as explorer:
        yield explorer.url


@pytest.fixture(scope="module")
def shared_tab(url):
    with chromium() as browser:
        yield Tab(browser, url, has_touch=True)


@pytest.fixture
def tab(shared_tab):
    """The one tab, at the scenario's start. Each test leaves it at any state."""
    shared_tab.page.set_viewport_size(LAPTOP)
    shared_tab.page.locator("select").first.select_option(index=_own_start(shared_tab))
    shared_tab.click("Reset")
    until_curve(shared_tab, expected(se.pierson_moskowitz(6, 60, spreading=3)))
    yield shared_tab
    assert shared_tab.faults == []


def _own_start(tab):
    return tab.page.evaluate("model('start').options.indexOf('Your scenario: mine.toml')")


def expected(sea, receiver=(30, 0), patch=(15, 25), **options):
    """The library's total in dB, with the look worked out here from the places."""
    out, back = (np.degrees(np.arctan2(*np.subtract(patch, at))) for at in ((0, 0), receiver))
    look = se.Look(half_angle=(out - back) / 2, normal=(out + back) / 2)
    echo = se.cross_section(sea, look, frequency=13e6, doppler=np.linspace(-1, 1, 256), **options)
    return 10 * np.log10(echo["total"].values)


def until_curve(tab, levels):
    tab.until(
        f"{levels.tolist()}.every((x, n) => Math.abs(x - model('curves').data.total?.[n]) < 1e-6)"
    )


@pytest.mark.slow
def test_slide_drag_load_and_save(tab, url, tmp_path):
    first = expected(se.pierson_moskowitz(6, 60, spreading=3))
    tab.click("Pin curve")
    tab.until_legend("pin 1: 13 MHz")

    speed = tab.slide("sea.waves.0.wind_speed_ms", 30, steps=15)
    assert speed > 7
    sea = se.pierson_moskowitz(speed, 60, spreading=3)
    until_curve(tab, expected(sea))
    tab.until_text("figures", f"Hs <b>{float(sea.hs):.2f} m")
    pinned = tab.page.evaluate("[...model('pinned').data.level[0]]")
    np.testing.assert_allclose(pinned, first, atol=1e-6)

    tab.drag(tab.pixel("plan", 30, 0), tab.pixel("plan", 36, 9))
    tab.until("Math.hypot(model('handles').data.x[1] - 36, model('handles').data.y[1] - 9) < 0.5")
    receiver = [tab.column("handles", axis)[1].round(2) for axis in "xy"]
    until_curve(tab, expected(sea, receiver))

    tab.load("Load waves…", shutil.copy(EXAMPLES / "waves.csv", tmp_path))
    tab.click("perturbation")
    tab.click("All orders")
    theory = {"coupling": "perturbation", "orders": "all"}
    until_curve(tab, last := expected(se.read_waves(EXAMPLES / "waves.csv"), receiver, **theory))

    tab.type("sea.depth_m = <b>deep</b>")
    tab.page.get_by_text("<b>deep</b>").wait_for()
    np.testing.assert_allclose(tab.column("curves", "total"), last, atol=1e-6)

    # By now the marks and the axes have followed the curve.
    x, y = (tab.column("marks", name)[0] for name in ("doppler", "level"))
    tab.page.mouse.move(*tab.pixel("spectrum", x, y), steps=2)
    tab.page.get_by_text(tab.column("marks", "name")[0]).first.wait_for()

    scenario, data = tab.save("Save scenario", tmp_path), tab.save("Save CSV", tmp_path)
    assert 'title = "kept as it is"' in scenario.read_text()
    run = CliRunner().invoke(app, ["cross-section", str(scenario), "-o", f"{tmp_path}/again.csv"])
    assert run.exit_code == 0, run.output
    assert (tmp_path / "again.csv").read_text() == data.read_text()
    total = np.genfromtxt(data, delimiter=",", names=True)["total"]
    np.testing.assert_allclose(10 * np.log10(total), last, atol=1e-6)

    with (large := tmp_path / "large.nc").open("wb") as file:
        file.truncate(MAX_UPLOAD_BYTES + 1)
    tab.load("Load waves…", large)
    tab.until_text("messages", "more than the page takes")

    tab.click("+ Ship")
    tab.click("Show what the command prints")
    tab.until_text("summary", "Receiver &lt;img")
    assert tab.page.locator("img").count() == 0

    tab.load("Load a measured spectrum…", EXAMPLES / "measured_north.csv")
    tab.until_legend("measured")
    measured = np.loadtxt(EXAMPLES / "measured_north.csv", delimiter=",", skiprows=2)[:, 1]
    np.testing.assert_allclose(tab.column("curves", "measured"), measured, atol=1e-6)

    assert [each for each in tab.requests if url.rstrip("/") not in each] == []


def test_a_loaded_scenario_and_hidden_curves_outlive_a_reload(tab, tmp_path):
    text = SCENARIO.partition("sea.waves")[0] + "doppler = { bins = 256, max_hz = 1 }\n"
    (path := tmp_path / "other.toml").write_text(text + 'sea.waves.file = "data/waves.csv"')
    tab.load("Load scenario…", path)
    tab.until_text("messages", "other.toml: sea.waves.file names")
    tab.load("Load scenario…", [path, EXAMPLES / "waves.csv"])
    sea = se.read_waves(EXAMPLES / "waves.csv")
    until_curve(tab, expected(sea))

    tab.click("Clear pins")
    tab.click("Pin curve")
    tab.until_legend("pin 1")  # a click on the legend before that would hide the pin too
    tab.click("patch")
    tab.until("!model('patch').visible")
    depth = tab.slide("sea.depth_m", -200, steps=2)
    until_curve(tab, shallow := expected(sea, depth=depth))
    tab.reload()
    np.testing.assert_allclose(tab.column("curves", "total"), shallow, atol=1e-6)
    shown = "['total', 'patch'].map((name) => model(name).visible)"
    assert tab.page.evaluate(shown) == [True, False]
    assert len(tab.column("pinned", "colour")) == 1
    tab.page.get_by_role("button", name="pin 1").click()
    tab.click("patch")
    tab.until("model('patch').visible && !model('pinned').data.colour.length")

    assert tab.page.evaluate("model('start').value") == "Loaded: other.toml"
    tab.click("Reset")
    until_curve(tab, expected(sea))


def test_a_phone_shows_the_plot_with_each_slider_and_a_finger_drags_the_patch(tab):
    def box(name):
        return tab.page.evaluate(f"view({name!r}).el.getBoundingClientRect().toJSON()")

    tab.page.set_viewport_size(PHONE)
    tab.until(f"document.documentElement.scrollWidth <= {PHONE['width']}")
    tab.until_still()
    tab.page.evaluate("scrollTo(0, 0)")
    assert box("spectrum")["bottom"] < box("radar.frequency_mhz")["bottom"] < PHONE["height"]
    _, last = tab.knob("sea.depth_m")
    assert 0 <= box("figures")["top"] < box("spectrum")["bottom"] < last < PHONE["height"]

    before = box("sea.depth_m")
    tab.page.evaluate("model('sea.waves.0.wind_speed_ms').value = 24")
    tab.until("model('flag').text.includes('warning')")
    tab.until_still()
    assert box("sea.depth_m") == before and box("messages")["top"] > box("spectrum")["bottom"]
    flag_is_outside = "view('flag').bbox.bottom <= view('spectrum').frame.bbox.top"
    assert tab.page.evaluate(flag_is_outside)

    tab.page.evaluate("document.getElementById('plan').scrollIntoView({block: 'end'})")
    screen = tab.page.context.new_cdp_session(tab.page)
    path = np.linspace(tab.pixel("plan", 15, 25), tab.pixel("plan", 5, 15), 4)
    for kind, (x, y) in zip(["touchStart", *["touchMove"] * 3], path, strict=True):
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    tab.until("Math.hypot(model('handles').data.x[2] - 5, model('handles').data.y[2] - 15) < 0.5")
    patch = [tab.column("handles", axis)[2].round(2) for axis in "xy"]
    until_curve(tab, expected(se.pierson_moskowitz(24, 60, spreading=3), patch=patch))
