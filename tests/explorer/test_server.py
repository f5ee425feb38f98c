"""Starting and stopping the explorer, and whom it answers."""

import http.client
import importlib.util
import os
import re
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import psutil
import pytest
from typer.testing import CliRunner

import seaecho as se
from seaecho.cli.app import app
from tests.support import EXAMPLES

WEBSOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "c2VhZWNobyBleHBsb3Jlcg==",
}


@pytest.fixture(scope="module")
def explorer():
    with se.explore() as running:
        yield running


def get(url, path="/", headers=None):
    connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=120)
    try:
        connection.request("GET", path, headers=headers or {})
        response = connection.getresponse()
        return response.status, response.headers, response.read().decode()
    finally:
        connection.close()


def test_the_page_needs_no_network_whatever_bokeh_is_told(explorer, monkeypatch):
    monkeypatch.setenv("BOKEH_RESOURCES", "cdn")
    status, headers, page = get(explorer.url)
    assert status == 200 and 'src="/static/js/bokeh.min.js' in page
    assert "http://" not in page and "https://" not in page
    assert headers["Content-Security-Policy"].startswith("default-src 'self'")
    assert f'<iframe src="{explorer.url}"' in explorer._repr_html_()


@pytest.mark.parametrize(
    ("path", "headers"),
    [
        ("/", {"Host": "elsewhere.example"}),
        ("/", {"Origin": "http://elsewhere.example"}),
        ("/ws", {"Origin": "http://elsewhere.example", **WEBSOCKET}),
        ("/ws", {"Origin": "http://127.0.0.1:1", **WEBSOCKET}),
        ("/ws", {"Origin": "null", **WEBSOCKET}),
        ("/autoload.js", {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "no-cors"}),
    ],
)
def test_other_origins_and_hosts_are_refused(explorer, path, headers):
    assert get(explorer.url, path, headers)[0] == 403


@pytest.mark.slow
def test_a_page_starts_from_the_one_that_its_address_or_its_frame_names(explorer):
    def opened(path="/", **headers):
        name = re.search(r"\?tab=(\w+)", get(explorer.url, path, headers)[2])[1]
        return name, explorer._tabs[name].marking

    frame = {"Sec-Fetch-Dest": "iframe"}
    name, marking = opened(**frame)
    marking.hidden = {"total"}
    assert opened(f"/?tab={name}")[1].hidden == opened(**frame)[1].hidden == {"total"}
    assert not opened("/?tab=unknown")[1].hidden and not opened()[1].hidden


def test_a_busy_port_and_a_bad_scenario_are_refused(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = CliRunner().invoke(app, ["explore", "--port", str(taken.getsockname()[1])])
    assert run.exit_code == 2 and "Cannot listen on port" in run.output
    (path := tmp_path / "bad.toml").write_text("[radar]\nfrequency_mhz = -1\n")
    run = CliRunner().invoke(app, ["explore", str(path)])
    assert run.exit_code == 2 and "radar.frequency_mhz is -1" in run.output


def test_without_bokeh_the_verb_says_what_to_install(monkeypatch):
    find = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda x: None if x == "bokeh" else find(x))
    run = CliRunner().invoke(app, ["explore"])
    assert run.exit_code == 2 and 'pip install ".[explore]"' in run.output


@pytest.mark.skipif(os.name != "posix", reason="Windows ends a process without a signal")
def test_the_command_listens_on_loopback_and_leaves_nothing_behind(tmp_path):
    command = [sys.executable, "-m", "seaecho", "explore", EXAMPLES / "demo.toml", "--no-browser"]
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as server:
        try:
            url = server.stdout.readline().split()[-1]
            sockets = psutil.Process(server.pid).net_connections()
            assert [each.laddr.ip for each in sockets if each.status == "LISTEN"] == ["127.0.0.1"]
            assert get(url)[0] == 200
            assert list(tmp_path.glob("seaecho-*/*"))
        finally:
            server.terminate()
    assert server.returncode == 0
    assert list(tmp_path.glob("seaecho-*")) == []
