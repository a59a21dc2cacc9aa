from playwright.sync_api import expect

from railway_ops.demo import PIN


def take_turn(screen, words, pin=False, **answers):
    """A form on the picture of the section, which appears there by itself when it is this SM's turn."""
    form = screen.page.locator("section.panel", has_text=words).locator("form")
    expect(form).to_be_visible()
    screen.answer(**answers)
    if pin:
        form.locator("[name=pin]").fill(PIN)
    with screen.page.expect_navigation():
        form.get_by_role("button").click()


def test_a_prolonged_failure_is_worked_from_the_dark_signals_to_resumption(enter):
    sm, ahead = enter("sm.bbu"), enter("sm.pse")
    sm.page.goto("/new/failure?gear=BBU-PSE/A501&also=BBU-PSE/A503")
    sm.choose("No light")
    sm.sign()
    sm.click("Suspend normal working")
    sm.choose("Station-to-station telephone")
    sm.answer(section_clear=True, signals_at_on=True, controller_private_number="17", private_number="41")
    sm.looks_right("suspension-open")
    sm.sign()
    section = sm.page.url
    ahead.desk()
    ahead.click("Agree")
    ahead.answer(private_number="63")
    ahead.sign()
    assert ahead.page.url == section

    sm.sees("The next train")
    sm.choose("Down")
    take_turn(sm, "The next train", train="12301")
    # What is half typed for the next train outlasts the news that the first has Line Clear.
    sm.answer(train="12313")
    take_turn(ahead, "Is the line clear for 12301?", pin=True, last_train_complete=True, private_number="28")
    sm.sees("Issue T/D 912 to 12301")
    expect(sm.page.locator("[name=train]")).to_have_value("12313")
    sm.looks_right("working-issue")
    take_turn(sm, "Issue T/D 912", pin=True, route_set=True, train_manager="Train Manager of 12301")
    expect(sm.page.locator("body")).to_contain_text("You are the first train: at most 25 km/h")
    sm.page.wait_for_function("() => window.printed")
    sm.click("Back to the section", "body")
    take_turn(sm, "Get the authority to the Loco Pilot", to="Loco Pilot of 12301")
    take_turn(sm, "Say when 12301 has left")
    take_turn(sm, "The next train", train="12313")

    controller = enter("controller")
    controller.page.goto(section)
    for screen in (sm, ahead, controller):
        expect(screen.page.locator(".occupied")).to_contain_text("12301")
        screen.sees("12313 waits at BBU", "Say when 12301 has arrived", "Private number 28")
    controller.looks_right("working-controller")
    ahead.looks_right("working-arrive")
    take_turn(ahead, "Say when 12301 has arrived", complete=True)
    ahead.sees("Is the line clear for 12313?")

    esm = enter("esm.bbu", phone=True)
    esm.page.goto(section)
    esm.click("Certify the gear")
    esm.answer(text="Supply restored, and all signals tested")
    esm.sign()
    sm.click("Offer to resume normal working")
    sm.answer(controller_private_number="90", private_number="12")
    expect(sm.page.locator("[name=last_train]")).to_have_value("12301")
    sm.sign()
    ahead.click("Resume normal working")
    ahead.answer(private_number="35")
    ahead.sign()
    sm.sees("Normal working resumed", "This train needs no ticket")

    officer = enter("officer")
    officer.click("Sign the review")
    officer.answer(text="Each ticket is in order")
    officer.sign()
    officer.page.goto(section.replace("/working/", "/records/"))
    assert "12301" in officer.printed("suspension")
