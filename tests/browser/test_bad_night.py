"""What the desk must do on a bad night, measured in Chromium."""

from urllib.parse import urlsplit

from playwright.sync_api import expect

from railway_ops.demo import PIN
from tests.browser.bad_night import bad_night, fail

SMALL_PC = {"width": 1366, "height": 700}


class Tally:
    """The different pages that one screen shows, and the clicks and PINs that it takes."""

    def __init__(self, screen):
        self.page = screen.page
        self.page.on("framenavigated", lambda frame: self.pages.add(urlsplit(frame.url).path.rpartition("/")[2]))
        self.start()

    def start(self):
        self.pages, self.clicks, self.pins = {""}, 0, 0

    def press(self, control, leaves=True):
        self.clicks += 1
        if not leaves:
            return control.click()
        with self.page.expect_navigation():
            return control.click()

    def type(self, name, text):
        """It costs a click unless the page has put the caret there."""
        field = self.page.locator(f"[name='{name}']")
        if not field.evaluate("field => field === document.activeElement"):
            self.press(field, leaves=False)
        self.page.keyboard.type(text)

    def sign(self):
        self.pins += 1
        self.type("pin", PIN)
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")


def pass_a_train(tally, train, route, secured_by=None):
    page, row = tally.page, tally.page.locator(".train", has_text=train)
    tally.start()
    tally.type("train", train)
    tally.press(page.get_by_role("button", name=route))
    tally.press(row.get_by_role("link", name="Authorise"))
    expect(page.locator(".yard path.path").first).to_be_attached()
    expect(page.locator("form.step :checked:not(option)")).to_have_count(0)
    tally.press(page.get_by_text("Yes, with the crank handle"), leaves=False)
    expect(page.locator("[name=by]" if secured_by else "#pin")).to_be_focused()
    if secured_by:
        tally.type("by", secured_by)
    tally.sign()
    expect(page.locator("body")).to_have_js_property("ownerDocument.defaultView.printed", True)
    tally.press(page.get_by_role("button", name="Handed to the Loco Pilot"))
    tally.press(row.get_by_role("button", name="Passed"))
    expect(row).to_contain_text("Detention to confirm")


def signatures_on_the_latest(screen, register):
    screen.page.goto(f"/registers/{register}?station=BBU")
    screen.page.goto(screen.page.locator("tbody a").first.get_attribute("href"))
    return screen.page.locator(".history li.signed")


def test_the_first_train_past_a_failed_point_and_the_next_take_few_presses(enter):
    sm = enter("sm.bbu")
    fail(sm, "BBU/103", "damaged", 0)
    sm.desk()
    tally = Tally(sm)

    pass_a_train(tally, "13009", "S1 to Down Main", secured_by="Pointsman on duty")
    assert (tally.pages, tally.clicks, tally.pins) == ({"", "authority", "print"}, 7, 1)
    pass_a_train(tally, "12381", "S1 to Down Loop")
    assert (tally.pages, tally.clicks, tally.pins) == ({"", "authority", "print"}, 6, 1)

    expect(signatures_on_the_latest(sm, "securing")).to_contain_text(["Point secured", "Re-cranked and secured"])
    sm.sees("Normal", "Reverse", "Pointsman on duty")
    expect(signatures_on_the_latest(sm, "authority")).to_contain_text(["Authority issued"])
    sm.sees("Handed over", "Loco Pilot of 12381", "Train passed")


def test_nine_items_out_of_use_fit_a_small_screen_and_every_desk_looks_right(enter):
    sm, esm, controller = enter("sm.bbu"), enter("esm.bbu", phone=True), enter("controller")
    for screen in (sm, controller):
        screen.page.set_viewport_size(SMALL_PC)
    stations = "[...document.querySelectorAll('.halt')].map(each => each.getBoundingClientRect().toJSON())"
    before = controller.page.evaluate(stations)
    sm.answer(train="123")

    bad_night(sm, esm)
    expect(sm.page.locator(".train")).to_have_count(3)
    expect(sm.page.locator("#another-train")).to_have_value("123")
    expect(sm.page.locator("#another-train")).to_be_focused()
    sm.answer(train="")
    sm.as_installed()
    for name in ("103", "1T", "4T", "LC12", "S6", "S10", "A501", "A502", "A503"):
        expect(sm.page.locator(".yard a.defective", has_text=name).first).to_be_in_viewport()
    expect(sm.page.locator(".yours").first).to_contain_text("A501")
    assert sm.page.evaluate("document.documentElement.scrollHeight") <= SMALL_PC["height"]
    assert sm.page.locator(".pans").evaluate("pane => pane.scrollHeight <= pane.clientHeight + 1")
    sm.looks_right("bad-night")

    expect(controller.page.locator(".train")).to_have_count(3)
    assert controller.page.evaluate(stations) == before
    expect(controller.card("A501")).to_be_in_viewport(ratio=1)
    controller.looks_right("bad-night-board")
    expect(esm.page.locator(".call .yard")).to_have_count(1)
    esm.looks_right("bad-night-phone")


def test_a_train_is_listed_and_struck_off_without_javascript(enter):
    sm = enter("sm.bbu", java_script_enabled=False)
    sm.answer(train="13009")
    sm.click("Route…")
    sm.choose("S10 to Up line")
    sm.send()
    sm.click("13009", ".train")
    sm.click("Strike it off")
    sm.desk()
    expect(sm.page.locator(".train")).to_have_count(0)
