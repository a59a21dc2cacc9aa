"""Each drill, completed by pressing wherever its ring is and nowhere else."""

import pytest
from playwright.sync_api import expect

from railway_ops.demo import CAST
from tests.browser.conftest import browsers
from tests.browser.learner import SEALED, WINDOW, Learner
from tests.servers import text_of


@pytest.fixture
def arrive(demo):
    with browsers(demo) as browse:

        def arrive(phone=False):
            screen = browse(phone=phone)
            if not phone:
                screen.page.set_viewport_size(WINDOW)
            return Learner(screen)

        yield arrive


def sealed_text(learner):
    pdf = learner.page.request.get(learner.page.get_by_role("link", name="Open the sealed PDF").get_attribute("href"))
    assert b"/ByteRange" in pdf.body()
    return text_of(pdf.body())


def test_a_point_failure_is_worked_by_someone_who_also_strays_goes_back_and_reloads(arrive):
    learner = arrive()
    page, desk, phone = learner.page, learner.seat("SM Bhabua Road"), learner.seat("Signal Maintainer")
    learner.screen.looks_right("welcome")
    learner.start("Work a point failure in three minutes")
    learner.look()
    desk.get_by_role("link", name="Signal S2").click()
    expect(page.locator("#ring")).to_have_text("The next step is on another page.")
    page.evaluate("history.back()")
    expect(page.locator("#ring")).to_have_text("Press “103”")

    learner.follow(until="Step 3 of 10")
    expect(phone.locator(".call")).to_contain_text("Point 103 will not set Normal")
    page.reload()
    learner.follow(until="Step 6 of 10")
    expect(phone.locator("#refusal")).to_contain_text("JPO 04/2009 para 4")
    learner.screen.looks_right("drill")
    phone.get_by_role("link", name="Registers").click()
    expect(page.locator("#do")).to_have_text("Take me there")

    learner.follow()
    expect(page.frame_locator(SEALED).locator("body")).to_contain_text("Failure and rectification memo")
    for words in ("SM Bhabua Road", "Signal Maintainer", "Detection contacts cleaned", "Closed"):
        assert words in sealed_text(learner)

    page.get_by_role("button", name="Start afresh").click()
    learner.is_told("Step 1 of 10")
    expect(desk.locator("main")).to_contain_text("Nothing waits for you.")
    learner.look()
    page.get_by_role("button", name="Do it for me").press("Enter")
    expect(desk.locator("h1")).to_contain_text("Point 103")

    for user in ("sm.dgo", "administrator", "pilot"):
        with page.expect_navigation():
            page.locator(".roles").get_by_role("button", name=CAST[user][0], exact=True).click()
        expect(page.locator(".roles [aria-current]")).to_have_text(CAST[user][0])


def test_the_fourteen_steps_are_worked(arrive):
    learner = arrive()
    learner.start("Work an automatic signal at ON")
    learner.follow(until="The short cut was refused")
    expect(learner.seat("SM Pusauli").locator("#refusal")).to_contain_text("JPO 02/2024 steps 3 to 5")
    learner.follow()
    form = sealed_text(learner)
    assert ("Step 14" in form, "Detection point replaced" in form, "Not done" in form) == (True, True, False)


def test_a_prolonged_failure_is_worked_on_a_phone(arrive):
    learner = arrive(phone=True)
    learner.start("Work a prolonged failure")
    learner.follow(until="Read the refusal first")
    expect(learner.seat("SM Bhabua Road").locator("#refusal")).to_be_in_viewport()
    learner.follow()
    for words in ("Suspension of normal working", "12301", "Normal working resumed"):
        assert words in sealed_text(learner)
