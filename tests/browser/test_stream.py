"""The stream in Chromium: in a hidden tab, shared between tabs, lost, and ended."""

import re

from playwright.sync_api import expect

from tests.browser.conftest import browsers
from tests.browser.test_live import report
from tests.servers import Installation

# Playwright keeps every page visible. Chrome runs a hidden tab's timers once a minute: here none runs at all.
NO_TIMERS = """
    Object.defineProperty(document, "hidden", { value: true });
    window.setTimeout = window.setInterval = window.requestAnimationFrame = () => 0;
"""
# Chrome's own rule, made stricter: a timer that repeats, or that another timer has set, never runs.
NO_CHAINED_TIMERS = """{
    const set = setTimeout;
    let inTimer = false;
    window.setInterval = () => 0;
    window.setTimeout = (run, delay, ...given) => inTimer ? 0 : set(function () {
        inTimer = true;
        try { run(...given); } finally { inTimer = false; }
    }, delay);
}"""
STREAMS = """
    window.streams = [];
    window.EventSource = class extends EventSource { constructor(url) { super(url); streams.push(this); } };
"""
OPEN = "streams.filter((each) => each.readyState === EventSource.OPEN).length"


def reloaded_with(screen, script):
    screen.page.context.add_init_script(STREAMS + script)
    screen.desk()
    return screen.page


def calls(page, count):
    expect(page).to_have_title(re.compile(rf"^\({count}\) "))


def holds_the_stream(page):
    for _ in range(150):
        if page.evaluate(OPEN):
            return
        page.wait_for_timeout(100)
    raise AssertionError("It has no stream.")


def test_a_memo_reaches_hidden_tabs_by_one_stream_with_a_sound_and_a_count(enter):
    sm, esm = enter("sm.bbu"), enter("esm.bbu")
    desk = reloaded_with(esm, NO_TIMERS)
    (other := desk.context.new_page()).goto("/help")
    holds_the_stream(other)
    calls(other, 1)
    tones = desk.evaluate("tones")

    report(sm, "S2", "Stuck at OFF")
    for tab in (desk, other):
        calls(tab, 2)
    assert "Signal S2" in desk.inner_text("#live")
    assert (desk.evaluate("tones") > tones, desk.evaluate(OPEN), other.evaluate(OPEN)) == (True, 0, 1)


def test_the_next_tab_takes_the_stream_over_and_a_desk_with_a_stream_does_not_poll(enter):
    sm, esm = enter("sm.bbu"), enter("esm.bbu")
    desk = reloaded_with(esm, "")
    (holder := desk.context.new_page()).goto("/")
    holds_the_stream(holder)
    assert desk.evaluate(OPEN) == 0
    holder.close()
    holds_the_stream(desk)
    report(sm, "S2", "Stuck at OFF")
    calls(desk, 2)

    asked = []
    desk.on("request", lambda request: "beat=" in request.url and asked.append(request.url))
    as_of = desk.text_content("#lost-at")
    expect(desk.locator("#lost-at")).not_to_have_text(as_of)
    desk.wait_for_timeout(2500)
    assert asked == []

    (leaving := desk.context.new_page()).goto("/")
    leaving.click(".menu summary")
    leaving.get_by_role("button", name="Sign out").click()
    desk.wait_for_url("**/sign-in**")


def test_behind_a_proxy_that_holds_the_stream_back_a_hidden_desk_polls(enter):
    sm, esm = enter("sm.bbu"), enter("esm.bbu")
    held = []
    esm.page.route("**/stream", lambda route: held.append(route))
    desk = reloaded_with(esm, NO_CHAINED_TIMERS)
    for _ in range(3):
        with desk.expect_response("**/*beat=*"):
            pass
    report(sm, "S2", "Stuck at OFF")
    calls(desk, 2)
    assert (desk.evaluate(OPEN), desk.is_visible("#lost")) == (0, False)
    held[0].abort()


def test_a_hidden_desk_warns_when_the_server_falls_silent_and_leaves_when_its_user_is_deactivated(own_demo):
    installation, address = own_demo
    with browsers(address) as browse:
        esm = browse()
        esm.sign_in("esm.bbu")
        desk = reloaded_with(esm, NO_CHAINED_TIMERS)
        holds_the_stream(desk)
        desk.evaluate("htmx.config.timeout = 1000")
        # Its connections stay open, as when a link is cut.
        with installation.frozen("web"):
            expect(desk).to_have_title(re.compile("^⚠ "), timeout=30_000)
            expect(desk.locator("#lost")).to_contain_text("No answer from the server")
        expect(desk.locator("#lost")).to_be_hidden()

        desk.reload()
        holds_the_stream(desk)
        leave = "User.objects.filter(username='esm.bbu').update(is_active=False)"
        Installation(installation.folder / "demo", services=False).run("shell", "-c", leave)
        desk.wait_for_url("**/sign-in**")
