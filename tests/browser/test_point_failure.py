import re
from collections import Counter

from playwright.sync_api import expect

from railway_ops.demo import PIN


class Tally:
    """What people really do, as their browsers report it."""

    LISTEN = """
        addEventListener("pointerdown", () => console.debug("tally clicks"), true);
        addEventListener("submit", (event) => {
            if (event.target.matches("[data-step]")) console.debug("tally forms");
            if (event.target.elements.pin?.value) console.debug("tally pins");
        }, true);
    """

    def __init__(self, *screens):
        self.counts = Counter()
        for screen in screens:
            screen.page.add_init_script(self.LISTEN)
            screen.page.reload()
            screen.page.on("console", lambda message: self.counts.update(re.findall("^tally (.+)", message.text)))
            screen.page.on("domcontentloaded", lambda _: self.counts.update(["pages"]))

    def taken(self, *names):
        counts, self.counts = self.counts, Counter()
        return {name: counts[name] for name in names}


def type_into(screen, name, text):
    """With no click: the page must have put the cursor there."""
    expect(screen.page.locator(f"[name={name}]")).to_be_focused()
    screen.page.keyboard.type(text)


def test_a_point_goes_from_flashing_to_a_closed_memo_in_few_presses(enter):
    sm, esm = enter("sm.bbu"), enter("esm.bbu", phone=True)
    sm.page.set_viewport_size({"width": 1366, "height": 700})
    tally = Tally(sm, esm)

    sm.click("Point 103", ".yard")
    sm.choose("Flashing: will not set Normal")
    type_into(sm, "name", "Pointsman on duty")
    sm.choose("Pointsman", "Nothing found", "VHF", "Still flashing: it has failed")
    type_into(sm, "pin", PIN)
    expect(sm.page.locator(".signing .statement")).to_have_text(re.compile("^I declare this"), use_inner_text=True)
    sm.looks_right("report-point")
    sm.send()
    sm.sees("Point 103 will not set Normal", "Failure memo issued", "Signal S1 to be kept at ON")
    assert tally.taken("pages", "clicks", "pins") == {"pages": 2, "clicks": 7, "pins": 1}
    sm.click("Record protection")
    sm.answer(signal_at_on=True, hand_signaller="Porter on duty")
    sm.send()
    tally.taken()

    # The call reaches the phone without a reload, and each answer reaches the other's page.
    memo = re.search(r"BBU/FM/\d+/\d+", sm.page.url)[0]
    with esm.page.expect_navigation():
        esm.page.locator(f"a[href$='{memo}/acknowledge']").first.click()
    esm.sign()
    esm.sees("Detection contacts cleaned")
    esm.click("Arrived at site")
    esm.click("Ask for a disconnection")
    expect(esm.page.locator("[name=repercussion]")).to_have_value("Signal S1 to be kept at ON.")
    expect(esm.page.locator(".yard")).to_contain_text(re.compile("Routes barred.*S1 to Down Main", re.S))
    esm.answer(minutes="40")
    esm.looks_right("disconnection-open")
    esm.sign()
    sm.click("Allow", ".next")
    expect(sm.page.locator(".signing")).to_contain_text(re.compile("Point 103.*S1 to be kept at ON.*40", re.S))
    sm.looks_right("allow")
    sm.sign()
    esm.click("Start work", ".next")
    sm.sees("Work started")
    esm.click("Offer reconnection", ".next")
    esm.answer(work_done="Detection contacts renewed; संपर्क बदले गए", work_stopped=True)
    esm.page.check("[name=with]")
    esm.choose("Point machine")
    esm.looks_right("offer")
    esm.sign()
    sm.click("Test and accept", ".next")
    sm.answer(**{"test:BBU/103:normal": True, "test:BBU/103:reverse": True})
    sm.page.check("[name=with]")
    sm.looks_right("accept")
    sm.sign()
    sm.sees("Tested and closed", "first main-line train")
    assert tally.taken("forms", "pins") == {"forms": 5, "pins": 5}
    sm.looks_right("incident-closed")

    incident, forms = sm.page.url, {}
    for title in ("Failure memo", "Disconnection notice"):
        sm.page.goto(incident)
        sm.page.click("#forms summary")
        sm.click(title, "#forms")
        forms[title] = sm.printed(title.split()[0].lower())
    for words in ("Failure and rectification memo", "SM/BBU", "ESM/BBU", "Detection contacts renewed", "Closed"):
        assert words in forms["Failure memo"]
    assert "103 Normal agrees; 103 Reverse agrees" in forms["Disconnection notice"]
    sm.page.goto(re.search(r"http://\S+/verify/\S+", forms["Failure memo"])[0])
    sm.sees("This code is genuine", "It is the latest")
    sm.looks_right("verify")


def test_a_point_is_checked_in_two_sittings_without_javascript(enter):
    sm = enter("sm.bbu", java_script_enabled=False)
    sm.click("Report a failure")
    sm.choose("LC12")
    expect(sm.page.get_by_text("Boom will not close")).to_be_visible()
    sm.choose("103")
    for unfitting in ("Boom will not close", "No light"):
        expect(sm.page.get_by_text(unfitting, exact=True)).to_be_hidden()
    sm.choose("Flashing: will not set Reverse", "Porter")
    sm.answer(name="Porter on duty")
    expect(sm.page.locator("#pin")).to_be_hidden()
    sm.send()
    sm.click("Record what was found")
    sm.choose("Obstruction found and removed", "VHF", "Steady: restore it")
    sm.answer(what="Ballast at the toe")
    sm.sign()
    sm.sees("Restored as an incidence", "Ballast at the toe")


def test_a_failure_is_reported_by_keyboard_alone(enter):
    sm = enter("sm.bbu")
    keys = sm.page.keyboard
    with sm.page.expect_navigation():
        keys.press("r")
    expect(sm.page.locator("[data-filter]").first).to_be_focused()
    keys.type("s2\n")
    keys.press("ArrowDown")
    keys.press("ArrowDown")
    keys.press("Enter")
    expect(sm.page.locator(".signing")).to_contain_text(re.compile("Signal S2.*No light", re.S))
    sm.looks_right("report-keyboard")
    keys.type(f"{PIN}\n")
    sm.sees("Failure memo issued", "Signal S2", "No light")


def test_a_double_click_makes_one_memo(enter):
    sm = enter("sm.bbu")
    sm.click("Report a failure")
    sm.choose("Not on the list", "No light")
    sm.answer(gear_text="Shunt signal by the goods shed", pin=PIN)
    # The first click reaches the server, and its answer is lost to the second.
    sm.page.evaluate("form => fetch('', {method: 'POST', body: new FormData(form)})", sm.page.query_selector(".step"))
    sm.send()
    sm.page.goto("/registers/failure?q=goods+shed")
    expect(sm.page.locator("tbody tr")).to_have_count(1)


def test_a_stale_page_says_what_changed_and_keeps_what_was_typed(enter):
    sm, esm = enter("sm.bbu"), enter("esm.bbu", phone=True)
    sm.click("Refuse")
    sm.answer(reason="Rajdhani is due")
    esm.click("Track circuit 3T")
    esm.page.click("#else summary")
    esm.click("Add a remark")
    esm.answer(text="Ten minutes will do")
    esm.send()
    sm.sees("Stop: this record has changed", "Ten minutes will do")
    sm.looks_right("changed")
    sm.sign()
    sm.sees("has changed since you read it", "Ten minutes will do")
    expect(sm.page.locator("[name=reason]")).to_have_value("Rajdhani is due")
    sm.looks_right("stale")
    sm.sign()
    sm.sees("Disconnection refused")


def test_a_maintainer_signs_on_the_sms_screen_without_javascript(enter):
    sm = enter("sm.bbu", java_script_enabled=False)
    sm.click("Signal S10")
    sm.page.click("#else summary")
    sm.click("Acknowledge", "#guest")
    sm.page.select_option("#signer", "esm.bbu")
    sm.sign()
    sm.sees("Signal Maintainer Bhabua Road, ESM/BBU, on the screen of SM Bhabua Road")
    expect(sm.page.locator(".menu summary")).to_have_text("SM Bhabua Road", use_inner_text=True)


def test_a_relief_signs_for_each_open_item_and_files_an_incidence_on_one_page(enter):
    relief = enter("relief")
    relief.looks_right("desk-off-duty")
    relief.click("Take over Bhabua Road")
    relief.sees("Signal S10", "Track circuit 3T")
    for box in relief.page.locator("[name=seen]").all():
        box.check()
    relief.looks_right("take-over")
    relief.sign()
    relief.page.get_by_text("Something else").click()
    relief.click("File an incidence")
    relief.choose("105", "Normal", "Porter", "Obstruction found and removed", "VHF")
    flashed = relief.page.evaluate("new Date(Date.now() + (330 - 12) * 60000).toISOString().slice(0, 16)")
    relief.answer(at=flashed, name="Porter on duty", what="Ballast at the toe", steady=True)
    relief.looks_right("incidence")
    relief.sign()
    relief.page.click("#forms summary")
    relief.click("Obstruction check", "#forms")
    form = relief.printed("incidence")
    assert "Incidence report" in form
    assert "Ballast at the toe" in form


def test_every_role_has_a_desk_that_fits_a_desk_and_a_phone(enter):
    for user in ("sm.bbu", "controller", "fault", "officer", "pilot"):
        for phone in (False, True):
            screen = enter(user, phone=phone, color_scheme="dark" if user == "fault" else "light")
            screen.looks_right(f"{user}-{'phone' if phone else 'desk'}")
            if user == "officer":
                screen.click("Registers", "header")
                screen.sees("Signal failure register")
                screen.looks_right(f"register-{'phone' if phone else 'desk'}")
