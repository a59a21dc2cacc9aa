import re
from datetime import timedelta

from playwright.sync_api import expect

from tests.servers import text_of
from workflows import clock


def test_a_planned_slot_goes_to_a_tested_reconnection(enter):
    esm, controller, sm = enter("esm.bbu", phone=True), enter("controller"), enter("sm.bbu")
    now = clock.now()

    # The Maintainer types a disconnection for another day, and is led to a slot.
    esm.page.goto("/new/disconnection?station=BBU&gear=BBU/104")
    esm.page.click("details.more summary")
    esm.answer(work="Renew the lock slide", minutes="45", at=clock.show(now + timedelta(days=20)))
    esm.sign()
    esm.sees("is in the future")
    esm.click("Ask for a slot")
    esm.sign()
    esm.sees("Slot asked for", "Renew the lock slide")

    # The Controller brings it forward. Only then does it reach the other desks, with no reload.
    esm.desk()
    expect(sm.page.locator("main")).not_to_contain_text("Point 104: disconnection planned")
    controller.click("Move it", controller.card("BBU · Point 104"))
    controller.answer(starts_at=f"{now + timedelta(minutes=15):%H:%M}", reason="A gap after the Mail")
    controller.sign()
    sm.sees("Point 104: disconnection planned for")
    esm.click("Ask for the disconnection")
    esm.sign()

    sm.click("Refuse", sm.card("Point 104"))
    sm.answer(reason="The Mail is late", ask_again_at=f"{now + timedelta(minutes=25):%H:%M}")
    sm.looks_right("not-now")
    sm.sign()
    esm.desk()
    esm.sees("Not now. Ask again at")
    with esm.page.expect_navigation():
        esm.page.get_by_role("link", name="Ask again", exact=True).click()
    esm.sign()

    sm.desk()
    sm.click("Allow", sm.card("Point 104"))
    sm.sees("approved by Section Controller", "Renew the lock slide")
    sm.sign()
    esm.click("Start work", ".next")
    esm.click("Offer reconnection", ".next")
    esm.answer(work_done="Lock slide renewed", work_stopped=True)
    esm.sign()
    sm.click("Test and accept", ".next")
    sm.answer(**{"test:BBU/104:normal": True, "test:BBU/104:reverse": True})
    sm.sign()
    sm.sees("Tested and accepted")

    controller.page.reload()
    form = controller.printed("slot")
    assert all(words in form for words in ("Renew the lock slide", "A gap after the Mail", "Used"))
    assert len(set(re.findall(r"BBU/DM/\d+/\d+", form))) == 2
    controller.page.goto(f"/office/planned-work?until={now + timedelta(days=1):%Y-%m-%d}")
    expect(controller.page.locator("tr", has_text="Renew the lock slide")).to_contain_text("Used")
    controller.looks_right("planned-work")

    # Next week's programme shows its clash, and prints without its buttons.
    controller.click("Planned work", "header")
    controller.click("The week after")
    controller.sees("In a clash: 2", "Clash: both need the SM at BBU", "Into the next day")
    controller.looks_right("programme")
    printed = text_of(controller.page.pdf(prefer_css_page_size=True))
    assert ("As it stood at" in printed, "The week after" in printed) == (True, False)
