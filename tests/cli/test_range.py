"""Networks and ranges, as a user of scenarios meets them."""

import json
import tomllib

import pytest
import xarray as xr
from typer.testing import CliRunner

import seaecho as se
from seaecho.cli.app import app
from seaecho.scenario.load import load_scenario

NETWORK = """
radar = { frequency_mhz = 13, bandwidth_khz = 50, peak_power_w = 40, equipment = "array" }
site = [{ name = "A", x_km = 0, y_km = 0 }, { name = "B", x_km = 30, y_km = 0 }]
sea.waves = [{ model = "pierson_moskowitz", wind_speed_ms = 8, wind_from_deg = 10 }]
model.components = "first_order"
noise = { environment = "rural" }
range.bearing_deg = 0
"""
PATCH = {"patch": {"x_km": 10, "y_km": 20}}


@pytest.fixture
def network(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "network.toml").write_text(NETWORK)
    return tmp_path / "network.toml"


def seaecho(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)))
    assert result.exit_code == 0, result.output
    return result.stdout


def test_range_reports_and_draws_each_link(network):
    options = "--set", "radar.bistatic=true", "--json", "-o", "a.csv"
    links = json.loads(seaecho("range", network, *options))["links"]
    assert [(link["transmitter"], link["receiver"]) for link in links] == list(
        zip("ABAB", "ABBA", strict=True)
    )
    assert links[0]["currents_km"] == links[1]["currents_km"] > links[0]["target_km"] > 0
    low, high = links[0]["currents_km_interval"]
    assert low < links[0]["currents_km"] < high
    assert links[0]["waves_km"] == 0  # there is no second order
    result = se.run("range", network, overrides={"radar.bistatic": True}).drop_dims("speed")
    panels = se.draw(result).axes
    assert [axes.get_title("left") for axes in panels] == ["A", "B", "A to B", "B to A"]
    assert f"({low:.0f} to {high:.0f})" in panels[0].get_legend().get_texts()[0].get_text()
    assert panels[0].collections[0].get_paths()[0].get_extents().intervalx == pytest.approx(
        [low, high]
    )


def test_a_radar_without_losses_is_called_ideal(network):
    assert "empirical losses" in seaecho("range", network)
    network.write_text(
        NETWORK.replace(', equipment = "array"', "").replace(
            "y_km = 0", "y_km = 0, gain_dbi = 5, beamwidth_deg = 20"
        )
    )
    assert "This radar is ideal" in seaecho("range", network)


def test_the_ionosphere_is_printed_and_drawn_for_the_link_that_it_echoes(network):
    place = "latitude_deg = 38.2, longitude_deg = -75.2, time = 2021-06-26T14:00:00Z"
    network.write_text(NETWORK.replace('"rural"', f'"rural", {place}'))
    options = "--set", "site.1.frequency_mhz=4.575", "--set", "range.sunspot_number=20"
    output = seaecho("range", network, *options, "-o", "a.svg")
    assert "at 4.575 and 13 MHz" in output and "A: none expected" in output
    assert "B: sporadic E layer from 110 km on some days; F layer from" in output
    assert "sporadic E layer: from 110 km" in network.with_name("a.svg").read_text()


def test_only_sites_with_a_common_frequency_are_linked(network):
    third = {"name": "C", "x_km": 0, "y_km": 0, "frequency_mhz": 5, "peak_power_w": 80}
    sites = [*tomllib.loads(NETWORK)["site"], third]
    with pytest.warns(se.ValidityWarning, match="need a common frequency"):
        radar = load_scenario(network, {"site": sites, "radar.bistatic": True}).build_radar()
    assert [pair.name for pair in radar.pairs] == ["A", "B", "C", "A to B", "B to A"]


@pytest.mark.parametrize("verb", ["cross-section", "spectrum"])
def test_other_verbs_use_what_the_sites_have_of_their_own(network, verb):
    own = {"frequency_mhz": 16, "peak_power_w": 5, "bandwidth_khz": 100}
    by_site = {f"site.{n}.{name}": value for name, value in own.items() for n in range(2)}
    by_radar = {f"radar.{name}": value for name, value in own.items()}
    with pytest.warns(se.ValidityWarning, match="not used, since each site has its own"):
        result = se.run(verb, network, overrides=PATCH | by_site)
    xr.testing.assert_equal(result, se.run(verb, network, overrides=PATCH | by_radar))


def test_a_sweep_of_hour_and_month_is_one_command_and_one_picture(network):
    place = "latitude_deg = 40, longitude_deg = -74"
    network.write_text(
        NETWORK.replace('"rural"', f'"quiet_rural", {place}').replace("mhz = 13", "mhz = 5")
        + "sweep = { noise.hour_utc = [5, 17], noise.month = [1, 7] }"
    )
    seaecho("sweep", network, "-o", "ranges.svg", "-o", "ranges.zarr")
    assert "noise.hour_utc" in network.with_name("ranges.svg").read_text()
    swept = xr.open_zarr("ranges.zarr").currents_range.sel(receiver="A")
    night, day = swept.sel({"noise.month": 7}).values
    assert night < 0.8 * day
    overrides = {"noise.time": "2024-07-15T05:00:00Z"}
    assert se.run("range", network, overrides=overrides).currents_range[0] == pytest.approx(night)


@pytest.mark.parametrize(
    ("verb", "dim"),
    [("cross-section", "look"), ("spectrum", "receiver"), ("timeseries", "receiver")],
)
def test_verbs_have_an_entry_for_each_link(network, verb, dim):
    result = se.run(verb, network, overrides={**PATCH, "radar.bistatic": True})
    assert result[dim].values.tolist() == ["A", "B", "A to B", "B to A"]


def test_sites_that_only_send_or_receive_are_paired_with_the_others(network):
    changes = {"site.0.receives": False, "site.1.transmit_gain_dbi": 1, "site.1.boresight_deg": 9}
    radar = load_scenario(network, changes).build_radar()
    assert [pair.name for pair in radar.pairs] == ["B", "A to B"]
    assert radar.pairs[0].transmitter.antenna == se.Antenna(gain_dbi=1, boresight=9)
    assert (radar.receivers[0].antenna.elements, radar.receivers[0].antenna.boresight) == (12, 9)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"transmitter": {"x_km": 0, "y_km": 0}}, r"both \[\[site\]\] and \[transmitter\]"),
        ({"site.0.sends": False, "site.0.receives": False}, "neither sends nor receives"),
        ({"site.0.sends": False, "site.1.sends": False}, "no transmitters"),
        ({"site.1.name": "A"}, "are named 'A'"),
        ({"site.1.x_km": 0}, "'A' and 'B' are at one place"),
        ({"site.1.sends": False, "site.1.frequency_mhz": 5}, "need a common one"),
        ({"site.1.sends": False, "site.1.peak_power_w": 5}, "does not use peak_power_w"),
        ({"site.1.sector_deg": [10, 10]}, "two bearings"),
        ({"noise.month": 3}, "needs hour_utc"),
    ],
)
def test_a_network_that_makes_no_sense_is_refused(network, changes, message):
    with pytest.raises(se.InputError, match=message):
        se.run("range", network, overrides=changes)
