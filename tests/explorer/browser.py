"""The explorer in headless Chromium, worked with the mouse. The benchmark uses it too."""

import contextlib
import shutil

import numpy as np

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 844}
PATIENCE = 120_000  # ms, for a loaded machine

_IDLE = "window.Bokeh?.documents[0]?.is_idle"
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_HELPERS = """
const named = (name) => Bokeh.documents[0].get_model_by_name(name)
// A slider that was replaced stays in the document for a while, under the same name.
window.model = (name) =>
  name.includes(".") ? named("sliders").children.find((each) => each.name == name) : named(name)
window.view = (name) => model(name) && Bokeh.index.find_one(model(name))
"""


@contextlib.contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=CHROMIUM, args=_FLAGS, timeout=PATIENCE
        )
        with contextlib.closing(browser):
            yield browser


class Tab:
    """One tab, which notes every address that it asks for and every error of its scripts."""

    def __init__(self, browser, url, viewport=LAPTOP, **options):
        self.page = page = browser.new_page(viewport=viewport, **options)
        self.requests, self.faults = [], []
        page.set_default_timeout(PATIENCE)
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", lambda line: line.type == "error" and self.faults.append(line.text))
        page.add_init_script(_HELPERS)
        assert page.goto(url).ok
        self.until(_IDLE)

    def reload(self):
        self.page.reload()
        self.until(_IDLE)

    def until(self, condition):
        self.page.wait_for_function(f"() => {condition}", polling=50)

    def until_text(self, name, words):
        self.until(f"model({name!r}).text.includes({words!r})")

    def until_still(self):
        """Wait until the layout has been the same for several frames."""
        self.page.evaluate("window.layouts = []")
        self.until(
            "layouts.push([...document.querySelectorAll('main *')].map((el) => el.offsetTop) + '')"
            " > 5 && new Set(layouts.slice(-5)).size == 1"
        )

    def until_legend(self, words):
        self.until(f"model('legend').labels.some((label) => label.includes({words!r}))")

    def column(self, source, name):
        return np.array(self.page.evaluate(f"[...model({source!r}).data[{name!r}]]"))

    def click(self, label):
        self.page.get_by_role("button", name=label, exact=True).click()

    def type(self, setting):
        box = self.page.get_by_placeholder("sea.waves.0")
        box.fill(setting)
        box.press("Enter")
        self.until("model('typed').value == ''")

    def load(self, label, files):
        with self.page.expect_file_chooser() as chooser:
            self.click(label)
        chooser.value.set_files(files)

    def save(self, label, folder):
        with self.page.expect_download() as download:
            self.click(label)
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path

    def drag(self, start, end, steps=6):
        mouse = self.page.mouse
        mouse.move(*start)
        mouse.down()
        mouse.move(*end, steps=steps)
        mouse.up()

    def knob(self, key):
        """The pixel of a slider's knob."""
        self.until(f"view({key!r})?.shadow_el.querySelector('.noUi-handle')?.offsetWidth")
        return self.page.evaluate(
            """(key) => {
              const knob = view(key).shadow_el.querySelector(".noUi-handle")
              knob.scrollIntoView({block: "nearest"})
              const {x, y, width, height} = knob.getBoundingClientRect()
              return [x + width / 2, y + height / 2]
            }""",
            key,
        )

    def slide(self, key, pixels, steps=6):
        """Drag a slider, and give its new value."""
        x, y = self.knob(key)
        self.drag((x, y), (x + pixels, y), steps)
        return round(self.page.evaluate(f"model({key!r}).value"), 6)

    def pixel(self, figure, x, y):
        """Where a point of a figure is on the screen."""
        return self.page.evaluate(
            """([name, x, y]) => {
              const {el, frame} = view(name), box = el.getBoundingClientRect()
              return [box.x + frame.x_scale.compute(x), box.y + frame.y_scale.compute(y)]
            }""",
            [figure, x, y],
        )
