"""What every page shares, in a browser set to American English and to New York's time."""

from playwright.sync_api import expect

from railway_ops.web.kinds import SITES
from workflows import clock

ABROAD = {"locale": "en-US", "timezone_id": "America/New_York"}
# A poll that brings news is no part of the first load, nor is the demo's own stylesheet.
FETCHED = """
    ["navigation", "resource"].flatMap((type) => performance.getEntriesByType(type))
        .filter((each) => each.initiatorType !== "xmlhttprequest" && !each.name.includes("/static/demo/"))
        .reduce((sum, each) => sum + each.encodedBodySize, 0)
"""
HIDDEN_SIDEWAYS = "[...document.querySelectorAll('html, .scrolls')].map((box) => box.scrollWidth - box.clientWidth)"


def test_an_sm_has_a_light_desk_and_searches_writes_and_chooses_a_register_by_keyboard(enter):
    sm = enter("sm.bbu", **ABROAD)
    page = sm.page
    devtools = page.context.new_cdp_session(page)
    devtools.send("Network.clearBrowserCache")
    page.goto("/")
    page.evaluate("document.fonts.ready")
    assert 50_000 < page.evaluate(FETCHED) <= 70 * 1024

    page.evaluate("now.dataset.stamp = Date.parse('2026-01-05T02:14:00+05:30') / 1000")
    expect(page.locator("#now")).to_have_text("02:14")

    page.keyboard.press("/")
    page.keyboard.type("point 103\n")
    page.wait_for_url("**/gear/BBU/103")

    sm.click("Diary", ".bar")
    expect(page.get_by_label("Day", exact=True)).to_have_value(f"{clock.today():%d-%m-%Y}")
    page.get_by_label("Write in the diary").fill("Cattle on the Up loop")
    sm.click("Write it")
    expect(page.locator("tbody tr").last).to_contain_text("Cattle on the Up loop")
    sm.looks_right("diary")
    sm.click("Help", ".bar")
    expect(page.locator(":target")).to_have_text("The diary")
    assert page.evaluate("[...document.images].every((each) => each.naturalWidth)")
    sm.looks_right("manual")
    page.go_back()

    page.locator(".chooser summary").press("Enter")
    sm.click("Signal failure", ".chooser")
    page.locator("[data-calendar]").first.click()
    page.locator("#calendar").fill("2026-01-05")
    expect(page.get_by_label("From", exact=True)).to_have_value("05-01-2026")


def test_every_register_fits_a_station_pcs_screen(enter):
    page = enter("officer").page
    page.set_viewport_size({"width": 1366, "height": 700})
    for kind in SITES:
        page.goto(f"/registers/{kind}")
        assert not any(page.evaluate(HIDDEN_SIDEWAYS)), kind
