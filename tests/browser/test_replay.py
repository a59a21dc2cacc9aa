import re
import zipfile

from playwright.sync_api import expect

from tests.browser.test_office import downloaded


def moves_through_the_work_on_point_104(page):
    """Tonight at Sasaram, the point has failed, and has been asked for and then disconnected."""
    point, now = page.locator("[data-station=SSM] .point", has_text="104"), page.locator(".moments [aria-current]")
    expect(now).to_contain_text("As things stood")
    expect(point).to_have_class("point")
    page.locator(".moments li", has_text="Failure memo issued").click()
    expect(point).to_have_class("point defective focus")
    page.keyboard.press("ArrowLeft")
    expect(point).not_to_have_class(re.compile("defective"))
    page.get_by_text("Next", exact=True).click()
    expect(now).to_contain_text("Failure memo issued")
    page.get_by_role("slider").press("End")
    expect(point).to_have_class(re.compile("disconnected"))
    page.locator(".moments li", has_text="Disconnection allowed").click()
    page.get_by_text("Previous", exact=True).click()
    expect(point).to_have_class(re.compile("defective asked_for"))


def test_an_officer_replays_an_incident_and_opens_the_archives_copy_offline(enter, tmp_path):
    officer = enter("officer")
    page = officer.page
    page.goto("/stations/SSM")
    page.locator(".point.disconnected").click()
    officer.click("Replay")
    moves_through_the_work_on_point_104(page)
    officer.looks_right("replay")
    page.wait_for_url(re.compile("at=" + page.locator(".moments [aria-current]").get_attribute("id") + "$"))
    page.reload()
    expect(page.locator(".point", has_text="104")).to_have_class("point defective asked_for")

    officer.click("Take as evidence")
    officer.click("Make the archive")
    zipfile.ZipFile(downloaded(officer, "Open evidence")).extract("replay.html", tmp_path)
    copy, asked = (tmp_path / "replay.html").as_uri(), []
    page.context.set_offline(True)
    page.goto("about:blank")
    page.on("request", lambda request: asked.append(request.url))
    page.goto(copy)
    moves_through_the_work_on_point_104(page)
    officer.looks_right("replay-offline")
    assert asked == [copy]
