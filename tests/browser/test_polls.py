"""What a desk does when a poll goes wrong, and what an update must not disturb."""

from playwright.sync_api import expect

from tests.browser.conftest import browsers
from tests.browser.test_live import report
from tests.cast import NETWORK, PASSWORD, PIN
from tests.servers import Installation

SETTLED_IN = f"""
from workflows.models import User
from workflows.staff import pins
user = User.objects.get(username="controller")
user.set_password("{PASSWORD}")
user.password_is_one_time = False
user.save()
pins.choose(user, "{PIN}")
"""
PROMOTED = """
from workflows.models import User
user = User.objects.get(username="controller")
user.is_administrator = True
user.save()
"""


def proxys_page(status):
    return lambda route: route.fulfill(status=status, body="<p>Sign in to the network</p>")


def test_a_proxys_own_page_leaves_the_desk_in_place_under_the_red_bar_and_polling_goes_on(enter):
    sm, esm = enter("sm.bbu"), enter("esm.bbu")
    esm.page.route("**/stream", proxys_page(200))
    esm.desk()
    for status in (200, 404):
        esm.page.route("**/*beat=*", proxys_page(status))
        expect(esm.page.locator("#lost")).to_be_visible()
        esm.sees("Signal S10")
        esm.page.unroute("**/*beat=*")
        expect(esm.page.locator("#lost")).to_be_hidden()
    report(sm, "S2", "Stuck at OFF")
    expect(esm.card("Signal S2")).to_be_visible()


def test_an_update_keeps_the_keyboards_focus_and_a_reloaded_desk_says_that_it_is_mute(enter):
    sm, esm = enter("sm.bbu"), enter("esm.bbu")
    link = esm.card("Signal S10").get_by_role("link", name="Acknowledge")
    link.focus()
    report(sm, "S2", "Stuck at OFF")
    expect(esm.card("Signal S2")).to_be_visible()
    expect(link).to_be_focused()

    # Playwright's own look at a page counts as a touch, so the page itself reports what it shows.
    esm.page.add_init_script("setInterval(() => console.log('mute', window.silent?.hidden === false), 100)")
    with esm.page.expect_console_message(lambda message: message.text == "mute true"):
        esm.page.reload()
    esm.page.keyboard.press("x")
    expect(esm.page.locator("#silent")).to_be_hidden()


def test_an_open_desk_is_sent_to_the_authenticator_once_a_code_is_required(tmp_path):
    installation = Installation(tmp_path / "data", services=False, RAILWAY_OPS_REQUIRE_TOTP="1")
    installation.run("load_network", NETWORK)
    installation.run("shell", "-c", SETTLED_IN)
    with installation.serving() as address, browsers(address) as browse:
        screen = browse()
        screen.answer(username="controller", password=PASSWORD)
        screen.page.keyboard.press("Enter")
        expect(screen.page.locator("#live")).to_be_visible()
        installation.run("shell", "-c", PROMOTED)
        expect(screen.page.locator("[name=code]")).to_be_visible()
        screen.answer(code="123")
        with screen.page.expect_response("**/pulse*"):
            pass
        expect(screen.page.locator("[name=code]")).to_have_value("123")
        expect(screen.page.locator("#lost")).to_be_hidden()
