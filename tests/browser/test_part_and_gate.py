"""The steps by which nobody has to sign what is not so."""

from playwright.sync_api import expect

from tests.servers import Installation


def report(sm, *choices):
    sm.page.goto("/new/failure")
    sm.choose(*choices)
    sm.sign()
    return sm.page.url


def test_gear_that_fails_its_test_stays_out_and_the_rest_returns(enter):
    sm, esm = enter("sm.bbu"), enter("esm.bbu", phone=True)
    esm.page.goto("/new/disconnection?station=BBU&gear=BBU/101A&gear=BBU/104&gear=BBU/1T&gear=BBU/2XT")
    esm.answer(work="Joint the cut cable", minutes="60")
    esm.sign()
    notice = esm.record
    sm.page.goto(notice + "/allow")
    sm.sign()
    esm.click("Start work")
    esm.sees("Work started")
    esm.click("Offer reconnection")
    esm.answer(work_done="Jointed", work_stopped=True)
    esm.choose("Axle counter 2XT")
    esm.looks_right("offer-part")
    esm.sign()

    sm.desk()
    sm.click("Test and accept")
    sm.answer(**{f"test:BBU/104:{way}": True for way in ("normal", "reverse")})
    sm.answer(**{"test:BBU/1T:": True, "test:BBU/101A:normal": True, "test:BBU/101B:normal": False})
    for end in "AB":
        sm.page.check(f"[name='test:BBU/101{end}:reverse'][value=untested]")
    expect(sm.page.locator("[data-summary] dd").last).to_have_text("Point 101A and point 101B")
    sm.looks_right("accept-part")
    sm.sign()
    sm.sees("Tested and accepted", "101B Normal does not agree")
    assert "101A Reverse" not in sm.page.inner_text("main")
    sm.desk()
    out = sm.page.locator("aside details .what > b:has(+ .tag.danger)").all_text_contents()
    assert out == ["Axle counter 2XT", "Point 101A", "Point 101B", "Signal S10"]


def test_a_point_is_recranked_for_the_next_train_and_its_handle_stays_on_the_desk(enter):
    sm = enter("sm.bbu")
    report(sm, "103", "Damaged")
    report(sm, "1T", "Shows occupied")
    sm.page.goto("/new/authority?route=BBU/S1-LOOP")
    expect(sm.page.locator("[name=line_verified_by]")).to_have_count(0)
    sm.choose("Yes, with the crank handle")
    sm.answer(train="13305", by="Pointsman on duty")
    sm.sign()
    sm.page.goto(sm.page.url.replace("/print", "/train_passed"))
    sm.send()

    sm.page.goto("/new/authority?route=BBU/S1-MAIN")
    sm.sees("track circuit 1T is defective", "re-cranked to Normal")
    expect(sm.page.locator("[name=line_verified_by]")).to_have_attribute("required", "")
    sm.choose("Yes, with the crank handle")
    sm.answer(train="12301", by="Pointsman on duty")
    sm.answer(line_verified_by="Porter on duty")
    sm.looks_right("authority-defects")
    sm.sign()
    sm.page.goto(sm.page.url.replace("/print", "/train_passed"))
    sm.send()
    sm.sees("Porter on duty")

    sm.click("Release the point")
    sm.answer(handle_returned=False)
    sm.answer(because="Needed for point 104")
    sm.looks_right("release-handle-out")
    sm.sign()
    sm.sees("Re-cranked and secured")
    relief = enter("relief", phone=True)
    relief.click("Take over Bhabua Road")
    expect(relief.page.locator(".item", has_text="/CH/")).to_contain_text("still out")
    sm.click("The crank handle is back")
    sm.sees("Crank handle returned")
    expect(sm.page.locator(".next")).not_to_contain_text("still out")


def test_a_train_is_worked_past_a_failed_gate(enter):
    sm = enter("sm.bbu", phone=True)
    report(sm, "LC12", "Boom will not close")
    sm.click("The gate is closed")
    sm.choose("Chains and padlocks")
    sm.answer(private_number="41", train="12301")
    sm.send()
    sm.looks_right("gate-memo")
    sm.click("Caution order given")
    expect(sm.page.locator("[name=train]")).to_have_value("12301")
    sm.send()
    expect(sm.page.locator("main")).not_to_contain_text("needs both")


def test_an_officer_corrects_an_imported_row_and_voids_it(enter, tmp_path):
    rows = "Station,Gear,Failed at,Rectified at,Nature\nBBU,103,05-01-2024 10:00,05-01-2024 11:00,Lock slide\n"
    (tmp_path / "old.csv").write_text(rows)
    Installation(tmp_path / "data" / "demo", services=False).run("load_register", tmp_path / "old.csv")
    officer = enter("officer")
    officer.page.goto("/records/BBU/OLD/2024/0001")
    officer.click("Correct an entry")
    officer.looks_right("correct-imported")
    officer.page.click("a[href$='field=at']")
    officer.answer(value="2024-01-05T09:30", reason="Misread")
    officer.sign()
    officer.sees("over a day ago")
    officer.looks_right("doubt")
    officer.choose("I have checked, and the time is right")
    officer.sign()
    officer.sees("05-01-2024 09:30")
    officer.page.goto(officer.record)
    officer.click("Void this imported row")
    officer.answer(reason="Entered twice")
    officer.sign()
    officer.sees("Voided")
