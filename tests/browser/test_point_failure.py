import re

from playwright.sync_api import expect

from railway_ops.demo import PIN


def test_an_sm_and_a_maintainer_take_a_point_from_flashing_to_a_closed_memo(enter):
    sm, esm = enter("sm.bbu"), enter("esm.bbu", phone=True)

    sm.click("Report a failure")
    sm.choose("103", "No indication, or flashing")
    sm.looks_right("report")
    sm.click("Next: check for an obstruction")
    sm.sees("Point 103")
    sm.choose("Reverse")
    sm.looks_right("obstruction-open")
    sm.send()
    sm.click("Send someone to look")
    sm.answer(name="Pointsman on duty")
    sm.choose("Pointsman")
    sm.send()
    sm.click("Record what was found")
    sm.choose("Nothing found", "VHF")
    sm.send()
    sm.looks_right("obstruction")
    sm.click("Declare the point failed")
    sm.sign()
    sm.desk()
    expect(sm.page.locator(".signals")).to_contain_text("S1 Down Home")
    sm.looks_right("desk-sm")
    sm.click("Record protection", sm.card("Point 103"))
    sm.answer(signal_at_on=True, hand_signaller="Porter on duty")
    sm.send()
    memo = sm.page.url

    # The call reaches the phone without a reload, with what went wrong before.
    expect(esm.card("Point 103")).to_contain_text("Detection contacts cleaned")
    esm.looks_right("desk-maintainer")
    esm.click("Acknowledge", esm.card("Point 103"))
    esm.looks_right("acknowledge")
    esm.sign()
    esm.click("Arrived at site")
    esm.send()
    esm.click("Ask for a disconnection")
    expect(esm.page.locator("[name=repercussion]")).to_have_value("Signal S1 to be kept at ON.")
    esm.answer(minutes="40")
    esm.looks_right("disconnection-open")
    esm.sign()
    notice = esm.page.url

    sm.desk()
    sm.click("Allow", sm.card("Signal S1 to be kept at ON"))
    expect(sm.page.locator(".signing")).to_contain_text(re.compile("Point 103.*S1 to be kept at ON.*40", re.S))
    sm.looks_right("allow")
    sm.sign()
    esm.click("Start work")
    esm.send()
    esm.looks_right("disconnection-phone")

    esm.page.goto(memo)
    esm.click("Report it rectified")
    esm.choose("Point machine")
    esm.answer(work_done="Detection contacts renewed; संपर्क बदले गए")
    esm.looks_right("rectify")
    esm.sign()
    sm.page.goto(memo)
    sm.sees("Blocked: Test and close", "Still disconnected", "JPO 02/2024 step 13")
    sm.looks_right("memo-blocked")

    esm.page.goto(notice)
    esm.click("Offer reconnection")
    esm.answer(work_stopped=True)
    esm.sign()
    sm.desk()
    sm.click("Test and accept")
    sm.answer(**{"test:BBU/103:normal": True, "test:BBU/103:reverse": True})
    sm.looks_right("accept")
    sm.sign()
    sm.sees("first main-line train")
    assert "103 Normal agrees; 103 Reverse agrees" in sm.printed("reconnection")

    sm.desk()
    sm.click("Test and close")
    sm.answer(tested=True)
    sm.sign()
    sm.looks_right("memo-closed")
    form = sm.printed("failure")
    for words in ("Failure and rectification memo", "SM/BBU", "ESM/BBU", "Detection contacts renewed", "Closed"):
        assert words in form
    sm.page.goto(notice)
    assert "T/351" in sm.printed("disconnection")
    sm.desk()
    expect(sm.page.locator("aside").first).not_to_contain_text("103")

    sm.page.goto(re.search(r"http://\S+/verify/\S+", form)[0])
    sm.sees("This code is genuine", "It is the latest")
    sm.looks_right("verify")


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
    relief.click("File an incidence")
    relief.choose("105", "Normal", "Porter", "Obstruction found and removed", "VHF")
    flashed = relief.page.evaluate("new Date(Date.now() + (330 - 12) * 60000).toISOString().slice(0, 16)")
    relief.answer(at=flashed, name="Porter on duty", what="Ballast at the toe", steady=True)
    relief.looks_right("incidence")
    relief.sign()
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
