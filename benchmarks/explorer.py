"""The explorer in headless Chromium: from a slider's move to the new curve, and a fast drag.

It needs the extra `test` and Chromium. Times are taken in the browser, from the slider's new value
to the end of the painting that follows the new data.
"""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.explorer.browser import CHROMIUM, Tab, chromium

MOVES, DRAG_STEPS = 20, 120
SLIDERS = {"wind speed": "sea.waves.0.wind_speed_ms", "frequency": "radar.frequency_mhz"}
WATCH = """(keys) => {
  window.log = {moved: [], arrived: [], painted: []}
  for (const key of keys) model(key).properties.value.change.connect(() => log.moved.push(now()))
  if (window.now) return
  window.now = () => performance.now()
  model("curves").properties.data.change.connect(() => log.arrived.push(now()))
  view("spectrum").repainted.connect(() => {
    while (log.painted.length < log.arrived.length) log.painted.push(now())
  })
}"""
CLEAR = "log = {moved: [], arrived: [], painted: []}"


def cpu_times(tab, server):
    """Seconds of CPU so far in the server, and in the page's own thread."""
    metrics = tab.meter.send("Performance.getMetrics")["metrics"]
    page = next(metric["value"] for metric in metrics if metric["name"] == "ThreadTime")
    return np.array([sum(server.cpu_times()[:2]), page])


def single_moves(tab, key, server):
    """Milliseconds from each move to its curve, and the server's and page's CPU time for one."""
    (x, y), mouse, waits = tab.knob(key), tab.page.mouse, []
    mouse.move(x, y)
    mouse.down()
    before = cpu_times(tab, server)
    for step in range(1, MOVES + 1):
        tab.page.evaluate(CLEAR)
        mouse.move(x + 2 * step, y)
        tab.until("log.painted.length")
        waits.append(tab.page.evaluate("log.painted[0] - log.moved[0]"))
    mouse.up()
    return waits, 1e3 * (cpu_times(tab, server) - before) / MOVES


def fast_drag(tab, key):
    """Moves, curves, stale curves that came after the last move, and the wait for the last one."""
    (x, y), mouse = tab.knob(key), tab.page.mouse
    tab.page.evaluate(CLEAR)
    mouse.move(x, y)
    mouse.down()
    mouse.move(x + 80, y, steps=DRAG_STEPS // 2)
    mouse.move(x - 40, y, steps=DRAG_STEPS // 2)
    mouse.up()
    tab.until("now() - Math.max(log.moved.at(-1), log.painted.at(-1)) > 3000")
    log = tab.page.evaluate("log")
    late = sum(at > log["moved"][-1] for at in log["arrived"])
    return len(log["moved"]), len(log["arrived"]), late - 1, log["painted"][-1] - log["moved"][-1]


def measure(tab, server):
    tab.meter = tab.page.context.new_cdp_session(tab.page)
    tab.meter.send("Performance.enable")
    for view, legend in (("Cross section", "total"), ("Against the noise", "noise")):
        tab.click(view)
        tab.until_legend(legend)
        time.sleep(2)
        tab.page.evaluate(WATCH, list(SLIDERS.values()))
        print(view)
        for name, key in SLIDERS.items():
            waits, cpu = single_moves(tab, key, server)
            moves, curves, stale, wait = fast_drag(tab, key)
            print(
                f"  {name:11}move to curve: median {np.median(waits):4.0f} ms, "
                f"worst {max(waits):4.0f} ms; CPU: server {cpu[0]:.0f} ms, page {cpu[1]:.0f} ms\n"
                f"  {'':11}fast drag: {moves} moves, {curves} curves, {stale} stale after the "
                f"last move, at rest {wait:.0f} ms after it"
            )


def main():
    if not CHROMIUM:
        return print("Skipped: there is no Chromium on PATH.")
    command = [sys.executable, "-m", "seaecho", "explore", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            url = server.stdout.readline().split()[-1]
            with chromium() as browser:
                return measure(Tab(browser, url), psutil.Process(server.pid))
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
