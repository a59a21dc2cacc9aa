import re

from playwright.sync_api import expect

from railway_ops.demo import PIN
from tests.records.test_paper_and_photographs import picture

TYPED = "Rajdhani is due at twenty past"


def report(sm, *choices):
    sm.desk()
    sm.click("Report a failure")
    sm.choose(*choices)
    sm.sign()


def test_a_memo_arrives_on_a_second_desk_with_a_sound_and_a_count_and_disturbs_no_form(enter):
    sm, esm, typing = enter("sm.bbu"), enter("esm.bbu", phone=True), enter("esm.bbu")
    typing.click("Signal S10")
    typing.page.click("#else summary")
    typing.click("Add a remark")
    typing.answer(text=TYPED)
    for screen in (esm, typing):
        expect(screen.page).to_have_title(re.compile(r"^\(1\) "))
    tones = esm.page.evaluate("tones")

    report(sm, "S2", "Stuck at OFF")
    sm.page.goto(sm.record)
    expect(esm.card("Signal S2")).to_contain_text("Unsafe-side failure")
    for screen in (esm, typing):
        expect(screen.page).to_have_title(re.compile(r"^\(2\) "))
    assert esm.page.evaluate("tones") > tones
    expect(typing.page.locator("[name=text]")).to_have_value(TYPED)
    expect(typing.page.locator("[name=text]")).to_be_focused()

    esm.click("Acknowledge", esm.card("Signal S2"))
    esm.sign()
    expect(sm.page.locator(".advised")).to_contain_text("Read Signal Maintainer Bhabua Road")
    esm.page.click("#else summary")
    esm.click("Attach a photograph")
    esm.page.set_input_files(
        "[type=file]", {"name": "s2.jpg", "mimeType": "image/jpeg", "buffer": picture(size=(900, 600))}
    )
    esm.looks_right("attach")
    esm.send()
    sm.page.locator(".photograph").scroll_into_view_if_needed()
    expect(sm.page.locator(".photograph")).to_have_js_property("naturalWidth", 900)
    sm.looks_right("advised")


def test_with_the_link_down_the_page_says_so_keeps_the_words_and_never_signs_later(enter):
    sm = enter("sm.bbu")
    sm.click("Refuse")
    sm.answer(reason=TYPED, pin=PIN)
    sm.page.context.set_offline(True)
    sm.page.keyboard.press("Enter")
    expect(sm.page.locator("[data-unsent]")).to_be_visible()
    expect(sm.page.locator("#lost")).to_be_visible()
    expect(sm.page.locator("#lost")).to_contain_text(re.compile(r"as it stood at: \d\d:\d\d:\d\d"))
    sm.sees("Your signature has not been given")
    sm.looks_right("offline")
    sm.page.context.set_offline(False)
    expect(sm.page.locator("#lost")).to_be_hidden()
    expect(sm.page.locator("#pin")).to_have_value("")
    assert "pin" not in sm.page.evaluate("Object.values(localStorage).map(draft => JSON.parse(draft).typed)")[0]

    def still_there():
        expect(sm.page.locator("[name=reason]")).to_have_value(TYPED)

    sm.page.reload()
    still_there()
    sm.sees("Requested")
    sm.desk()
    sm.page.go_back()
    still_there()
    sm.page.context.clear_cookies(name="railway_ops_demo")
    sm.page.wait_for_url("**/sign-in**")
    sm.sign_in("sm.bbu")
    still_there()

    # The next person at this PC finds nothing.
    sm.page.context.clear_cookies(name="railway_ops_demo")
    sm.page.wait_for_url("**/sign-in**")
    sm.sign_in("relief")
    assert "Rajdhani" not in sm.page.evaluate("JSON.stringify(localStorage)") + sm.page.content()


def test_a_half_typed_form_is_put_away_when_someone_else_signs_in_from_another_tab(enter):
    sm = enter("sm.bbu")
    sm.click("Refuse")
    sm.answer(reason=TYPED)
    tab = sm.page.context.new_page()
    tab.goto("/sign-in")
    tab.click("button[value='relief']")
    sm.sees("You are not on duty")


def test_a_step_whose_reply_was_lost_is_not_taken_twice_and_leaves_no_draft(enter):
    sm = enter("sm.bbu")
    sm.click("Signal S10")
    sm.page.click("#else summary")
    sm.click("Add a remark")
    form = sm.page.url
    sm.answer(text=TYPED)

    def lose_the_reply(route):
        route.fetch(max_redirects=0)
        route.fulfill(status=504, body="The link dropped")

    sm.page.route(form, lose_the_reply, times=1)
    sm.send()
    sm.page.reload()
    expect(sm.page.locator(".timeline li", has_text=TYPED)).to_have_count(1)
    sm.page.goto(form)
    expect(sm.page.locator("[name=text]")).to_have_value("")


def test_the_less_usual_pages_look_right(enter):
    sm, officer = enter("sm.bbu"), enter("officer")
    sm.page.get_by_text("Something else").click()
    sm.click("Paper forms")
    sm.looks_right("paper")
    sm.page.select_option("[name=kind]", "authority")
    sm.answer(count="2")
    sm.click("Print numbered blanks")
    sm.looks_right("blanks")
    assert sm.page.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") == 2
    for screen, path in [
        (sm, "paper/failure"),
        (sm, "account"),
        (sm, "nowhere"),
        (officer, "status"),
        (officer, "office/settings"),
    ]:
        screen.page.goto(f"/{path}")
        screen.looks_right(path.replace("/", "-"))
    sm.page.context.clear_cookies()
    sm.desk()
    sm.looks_right("sign-in")


def test_the_desks_and_forms_look_right_in_hindi(enter):
    sm, esm = enter("sm.bbu"), enter("esm.bbu", phone=True)
    for screen in (sm, esm):
        screen.page.click(".menu summary")
        with screen.page.expect_navigation():
            screen.page.click("[name=language]")
        expect(screen.page.locator("html")).to_have_attribute("lang", "hi")
    sm.looks_right("hindi-desk")
    sm.click("विफलता दर्ज करें")
    sm.choose("S2", "बत्ती बुझी हुई")
    sm.looks_right("hindi-report")
    sm.sign()
    sm.sees("विफलता मेमो जारी हुआ")
    sm.looks_right("hindi-record")
    expect(esm.card("सिगनल S2").locator(".clock")).to_contain_text("मि")
    esm.looks_right("hindi-phone")
