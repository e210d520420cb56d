"""Headless Chromium, for the tests of pages."""

import shutil
from contextlib import contextmanager

from test.needs import lacking, require

PATIENCE_MS = 90_000
HOSTILE = "</script><b>x"
"""An id that would be markup, if any page took it as such."""


@contextmanager
def chromium():
    path = shutil.which("chromium") or shutil.which("google-chrome")
    api = require("playwright.sync_api")
    if not path:
        lacking("BROWSER", "chromium is not on the PATH")
    api.expect.set_options(timeout=PATIENCE_MS)
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])


def expect(locator):
    return require("playwright.sync_api").expect(locator)


@contextmanager
def opened(browser, url):
    """Fails if the page logs an error, or asks for anything that is not its own."""
    faults = []
    with browser.new_context(viewport={"width": 1300, "height": 900}) as context:
        page = context.new_page()
        page.set_default_timeout(PATIENCE_MS)
        own = (url, "data:", "blob:")
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", lambda asked: asked.url.startswith(own) or faults.append(asked.url))
        page.goto(url)
        page.wait_for_selector("main[aria-busy=false]")
        assert not faults, faults
        yield page
    assert not faults, faults


def drawing(page):
    """The fleet's layer of the map, once it has been painted."""
    return page.locator("#map [role=application]").evaluate(
        "canvas => new Promise(done => requestAnimationFrame(() => done(canvas.toDataURL())))"
    )


def count_of(page, label):
    return page.locator("#legend li", has_text=label).locator("b")
