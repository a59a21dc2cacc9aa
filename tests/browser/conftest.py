"""Chromium against the demo, served as a user would serve it."""

import os
import shutil
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from railway_ops.demo import PIN
from tests.servers import Caller, Installation, text_of

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-pings"]
# Chromium without its own toolbars, which take two thirds of the time. Only push needs the whole browser.
HEADLESS = shutil.which("chromium-headless-shell") or shutil.which("chromium")
DESK = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}

COUNT_TONES = """
    const make = AudioContext.prototype.createOscillator;
    window.tones = 0;
    AudioContext.prototype.createOscillator = function () { window.tones++; return make.call(this); };
"""
WCAG = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"], "resultTypes": ["violations"]}
# A theme changes only colours, so the other rules need not be asked twice.
COLOURS = WCAG | {"runOnly": {"type": "rule", "values": ["color-contrast", "link-in-text-block"]}}

expect.set_options(timeout=15_000)


class Screen:
    """One person's browser."""

    def __init__(self, context, faults):
        # A real print dialogue would wait for a person.
        context.add_init_script("window.print = () => { window.printed = true }")
        context.add_init_script(COUNT_TONES)
        self.page = context.new_page()
        self.page.on("pageerror", lambda error: faults.append(str(error)))
        self.page.on("console", lambda message: "Security Policy" in message.text and faults.append(message.text))

    def click(self, name, within="main"):
        area = self.page.locator(within) if isinstance(within, str) else within
        area.get_by_role("link", name=name).or_(area.get_by_role("button", name=name)).first.click()
        self.page.wait_for_load_state()

    @property
    def record(self):
        """The address of the record whose step has just led to its incident."""
        return self.page.url.replace("/incidents/", "/records/")

    def card(self, text):
        # A Maintainer's call is known by its heading, since its yard names all the gear.
        calls = self.page.locator(".call", has=self.page.locator("h3", has_text=text))
        return self.page.locator(".card:not(.call), article.row", has_text=text).or_(calls).first

    def choose(self, *labels):
        for label in labels:
            self.page.locator(".chip").filter(has=self.page.get_by_text(label, exact=True)).first.click()

    def answer(self, **typed):
        for name, value in typed.items():
            if isinstance(value, bool):
                self.page.locator(f"[name='{name}'][value='{'yes' if value else 'no'}']").check()
            else:
                self.page.locator(f"[name='{name}']").fill(value)

    def send(self):
        with self.page.expect_navigation():
            self.page.locator("form.step button.primary:visible").click()

    def sign(self, pin=PIN):
        self.page.fill("#pin", pin)
        self.send()

    def sees(self, *texts):
        for text in texts:
            expect(self.page.locator("main")).to_contain_text(text)

    def sign_in(self, user):
        with self.page.expect_navigation():
            self.page.click(f"button[value='{user}']")

    def desk(self):
        self.page.goto("/")

    def as_installed(self):
        """Without the demo's strip of posts, which takes room that a real installation has."""
        self.page.evaluate("document.querySelector('.roles').remove()")

    def looks_right(self, name):
        """It passes axe-core in both themes, and fits 360 pixels. SCREENSHOTS may name a folder to keep it in."""
        page, size = self.page, self.page.viewport_size
        theme = page.evaluate("document.documentElement.dataset.theme")
        for each, rules in zip(sorted(["day", "night"], key=theme.__eq__), (COLOURS, WCAG), strict=True):
            page.evaluate("theme => { document.documentElement.dataset.theme = theme }", each)
            results = Axe().run(page, options=rules)
            assert results.violations_count == 0, results.generate_report()
        for width in (360, size["width"]):
            page.set_viewport_size(size | {"width": width})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
        if folder := os.environ.get("SCREENSHOTS"):
            self.page.screenshot(path=Path(folder) / f"{name}.png", full_page=True)

    def printed(self, name):
        address = self.page.get_by_role("link", name="Print the form").get_attribute("href")
        for _ in range(300):
            if (reply := self.page.request.get(address)).status != 202:
                break
            time.sleep(0.2)
        assert b"/ByteRange" in reply.body()
        if folder := os.environ.get("SCREENSHOTS"):
            (Path(folder) / f"{name}.pdf").write_bytes(reply.body())
        return text_of(reply.body())


@pytest.fixture(scope="session")
def seeded_demo(tmp_path_factory):
    installation = Installation(tmp_path_factory.mktemp("demo") / "data", services=False)
    with installation.serving("demo") as address:
        # Stopped in the instant after it gives its address, a server logs a fault.
        Caller(address, "").call("GET", "/health")
    return installation.folder


@pytest.fixture
def own_demo(seeded_demo, tmp_path):
    installation = Installation(Path(shutil.copytree(seeded_demo, tmp_path / "data")), services=False)
    with installation.serving("demo") as address:
        yield installation, address
    Installation(installation.folder / "demo", services=False).run("verify")


@pytest.fixture
def demo(own_demo):
    return own_demo[1]


@contextmanager
def browsers(address):
    """Gives a way to open a browser of one's own. None may meet a script's error or break the CSP."""
    faults = []
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=HEADLESS, args=QUIET)

        def browse(phone=False, **options):
            screen = Screen(chromium.new_context(base_url=address, **(PHONE if phone else DESK), **options), faults)
            screen.desk()
            return screen

        yield browse
        chromium.close()
    assert faults == []


@pytest.fixture
def enter(demo):
    """Open a browser of its own, signed in with one click on the demo's page."""
    with browsers(demo) as browse:

        def enter(user, **options):
            screen = browse(**options)
            screen.sign_in(user)
            return screen

        yield enter
