"""The app on a Maintainer's phone, whose link to a real installation can be cut or made to hang."""

import io
import json
import shutil
import socket
import socketserver
import threading
from contextlib import suppress
from datetime import timedelta
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from tests.browser.conftest import PHONE, QUIET, Screen
from tests.cast import NETWORK, PASSWORD, PIN, ago
from tests.push_service import push_service
from tests.servers import Caller, Installation, eventually
from workflows import clock

# Chromium can then reach nothing but loopback, and so no real push service.
ONLY_LOOPBACK = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
CHOOSE_SECRETS = f"""
from workflows.staff import pins
from workflows.staff.models import User
for user in User.objects.filter(username__in=["sm", "esm"]):
    user.set_password({PASSWORD!r})
    user.password_is_one_time = False
    user.save()
    pins.choose(user, {PIN!r})
"""
COPY = "caches.match('/phone/kept', {ignoreVary: true}).then((page) => page ? page.text() : '')"
ALL_THAT_IS_KEPT = """Promise.all([caches.keys(), indexedDB.databases(), navigator.serviceWorker.getRegistrations()])
    .then((each) => each.flat().length)"""
NOTIFICATIONS = """navigator.serviceWorker.ready.then((worker) => worker.getNotifications())
    .then((all) => all.map((each) => [each.title, each.data]))"""
SUBSCRIBE_AT_LOOPBACK = """
    PushManager.prototype.getSubscription = async () => null;
    PushManager.prototype.subscribe = async function ({ applicationServerKey }) {
        const { endpoint, ...keys } = await subscribeAtLoopback(applicationServerKey);
        return { toJSON: () => ({ endpoint, keys }) };
    };
"""


class Link(socketserver.ThreadingTCPServer):
    """Stands between the phone and the server. Playwright's own offline switch does not reach a service worker."""

    daemon_threads = True

    def __init__(self, address):
        super().__init__(("127.0.0.1", 0), None)
        self.address, self.port = f"http://127.0.0.1:{self.server_address[1]}", urlsplit(address).port
        self.state, self.ends, self.replies_to_lose = "up", [], 0

    def turn(self, state):
        self.state, ends, self.ends = state, self.ends, []
        for end in ends:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def finish_request(self, phone, _):
        if self.state == "cut":
            return
        with socket.create_connection(("127.0.0.1", self.port)) as server:
            self.ends += [phone, server]
            threading.Thread(target=self.carry, args=[server, phone], daemon=True).start()
            self.carry(phone, server)

    def carry(self, source, target):
        with suppress(OSError):
            while data := source.recv(65536):
                if self.replies_to_lose and b'{"recorded"' in data:
                    self.replies_to_lose -= 1
                    break
                if self.state == "up":
                    target.sendall(data)
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("phone")
    with push_service(folder) as service:
        installation = Installation(folder / "data", RAILWAY_OPS_PUSH_HOSTS=service.host, **service.environment)
        installation.run("load_network", NETWORK)
        installation.run("shell", "-c", CHOOSE_SECRETS)
        tokens = json.loads(installation.run("issue_token", "sm", "esm"))
        with installation.serving() as address:
            sm, esm = Caller(address, tokens["sm"]).sign_on(), Caller(address, tokens["esm"])
            yield SimpleNamespace(address=address, sm=sm, esm=esm, push=service)


@pytest.fixture
def link(site):
    with Link(site.address) as running:
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        yield running
        running.turn("cut")
        running.shutdown()


@pytest.fixture
def phone(site, link, tmp_path):
    """Its profile is kept on disk, since a private window shows no notifications."""
    faults = []
    with sync_playwright() as playwright:
        context = playwright.chromium.launch_persistent_context(
            tmp_path / "profile",
            executable_path=shutil.which("chromium"),
            args=QUIET + ONLY_LOOPBACK,
            base_url=link.address,
            permissions=["notifications"],
            **PHONE,
        )
        context.expose_function("subscribeAtLoopback", lambda key: site.push.subscribe(key).subscription)
        context.add_init_script(SUBSCRIBE_AT_LOOPBACK)
        screen = Screen(context, faults)
        screen.desk()
        sign_in(screen, "esm")
        yield screen
        context.close()
    assert faults == []


def sign_in(phone, user):
    phone.answer(username=user, password=PASSWORD)
    with phone.page.expect_navigation():
        phone.click("Sign in")


def take_call(site, phone, gear):
    """An acknowledged memo, and its card in the copy once that is on the phone."""
    memo = site.sm.post("failure", {"gear": gear, "symptom": "other", "at": ago(10)})[1]
    site.esm.post(f"failure/{memo['id']}/acknowledge", {})
    phone.desk()
    eventually(lambda: memo["number"] in phone.page.evaluate(COPY))
    return memo, phone.page.locator(f"[data-number='{memo['number']}']")


def remark(phone, call, text):
    call.get_by_text("Add a remark").click()
    call.get_by_label("Remark").fill(text)
    phone.click("Note it", call)
    expect(phone.page.locator("#tray")).to_contain_text(text)


def set_clock(phone, hours):
    """The page's clock and the service worker's, as when the phone's is set wrong."""
    script = f"self.trueNow ||= Date.now; Date.now = () => trueNow() + {hours * 3600_000}; null"
    for scope in (phone.page, *phone.page.context.service_workers):
        scope.evaluate(script)


def regain_signal(phone, link):
    link.turn("up")
    phone.page.evaluate("dispatchEvent(new Event('online'))")


def now_of(site, memo):
    return json.loads(site.sm.call("GET", f"failure/{memo['id']}")[1])


def twelve_megapixels(folder):
    """Grain at every scale, and a note that the camera was on its side."""
    bands = [Image.effect_noise((400, 300), 60).resize((4000, 3000)) for _ in "RGB"]
    picture = Image.blend(Image.merge("RGB", bands), Image.effect_noise((4000, 3000), 60).convert("RGB"), 0.3)
    exif = Image.Exif()
    exif[0x0112] = 6
    picture.save(path := folder / "camera.jpg", quality=90, exif=exif)
    return path


def test_the_app_can_be_installed_and_a_memos_push_shows_its_notification(site, phone):
    page = phone.page
    devtools, registrations = page.context.new_cdp_session(page), []
    devtools.on("ServiceWorker.workerRegistrationUpdated", lambda event: registrations.extend(event["registrations"]))
    devtools.send("ServiceWorker.enable")
    page.goto("/account")
    phone.click("This phone")
    phone.click("Turn alerts on")
    phone.sees("Alerts are on for this phone")
    phone.looks_right("this-phone")
    assert devtools.send("Page.getInstallabilityErrors") == {"installabilityErrors": []}

    # A page with no script of the app's, so that only the push can bring the call into the copy.
    page.goto("/health")
    memo = site.sm.post("failure", {"gear": "RFJ/S2", "symptom": "blank"})[1]
    (message,) = eventually(lambda: site.push.phones[-1].messages)
    (origin,) = {each["scopeURL"] for each in registrations}
    push = {"origin": origin, "registrationId": registrations[0]["registrationId"], "data": json.dumps(message)}
    devtools.send("ServiceWorker.deliverPushMessage", push)
    assert eventually(lambda: memo["number"] in page.evaluate(COPY))
    shown = [f"Failure memo issued - Signal S2, {memo['number']}", f"/records/{memo['number']}"]
    assert page.evaluate(NOTIFICATIONS) == [shown]


def test_facts_noted_with_no_signal_arrive_once_with_their_real_time(site, link, phone, tmp_path):
    page, tray = phone.page, phone.page.locator("#tray")
    eventually(lambda: page.evaluate(COPY))
    set_clock(phone, hours=-5)
    memo, call = take_call(site, phone, "RFJ/S1")
    link.turn("cut")
    phone.desk()
    expect(page.locator("h1")).to_contain_text("Not live. A copy from")
    set_clock(phone, hours=-5)

    before = clock.now()
    phone.click("Arrived at site", call)
    expect(tray).to_contain_text("Not sent yet. Arrived at site")
    after = clock.now()
    remark(phone, call, "Cable <b>cut</b> at the mast")
    call.get_by_text("Attach a photograph").click()
    call.get_by_label("Photograph").set_input_files(camera := twelve_megapixels(tmp_path))
    expect(call.locator("[type=file]:valid")).to_be_visible()
    phone.click("Note it", call)
    expect(tray.get_by_text("Not sent yet.")).to_have_count(3)
    page.reload()
    expect(tray.get_by_text("Not sent yet.")).to_have_count(3)
    phone.looks_right("no-signal")

    # With the signal the phone puts its clock right. The first replies are lost, so facts are sent again.
    set_clock(phone, hours=0)
    link.replies_to_lose = 3
    regain_signal(phone, link)
    eventually(lambda: page.evaluate("dispatchEvent(new Event('online')), store.facts()") == [])
    expect(tray.get_by_text("Sent.", exact=True)).to_have_count(3)
    stored = now_of(site, memo)
    assert (stored["version"], link.replies_to_lose) == (5, 0)
    assert before - timedelta(seconds=3) < clock.parse(stored["arrived_at"]) <= after

    # A photograph is shrunk on a live page too.
    page.goto(f"/records/{memo['number']}/attach")
    page.locator("[type=file]").set_input_files(camera)
    expect(page.locator("[type=file]:valid")).to_be_visible()
    phone.send()
    page.goto(f"/records/{memo['number']}")
    phone.sees("Cable <b>cut</b> at the mast")
    noted, live = (page.request.get(each.get_attribute("src")).body() for each in page.locator("img.photograph").all())
    width, height = Image.open(io.BytesIO(noted)).size
    assert max(len(noted), len(live)) <= 150_000 < 2_000_000 < camera.stat().st_size
    assert width / height == 3 / 4


def test_a_hanging_link_shows_the_copy_and_a_refused_fact_keeps_its_words(site, link, phone):
    page, tray = phone.page, phone.page.locator("#tray")
    memo, call = take_call(site, phone, "RFJ/S7")
    link.turn("hanging")
    page.goto("/gear/RFJ/S7")
    phone.click("Arrived at site", call)
    remark(phone, call, "Lens is cracked")
    site.esm.post(f"failure/{memo['id']}/hand_back", {"reason": "Relieved"})

    page.context.clear_cookies(name="railway_ops")
    regain_signal(phone, link)
    phone.click("Try the live page")
    expect(tray.get_by_text("Sign in again, and it will be sent.")).to_have_count(2)
    expect(tray).to_contain_text("Lens is cracked")
    eventually(lambda: memo["number"] not in page.evaluate(COPY))

    sign_in(phone, "esm")
    assert page.url.endswith("/gear/RFJ/S7")
    expect(tray).to_contain_text("“Arrived at site” is not possible now.")
    phone.looks_right("refused-fact")
    phone.click("Send it as a remark")
    eventually(lambda: page.evaluate("store.facts()") == [])
    page.goto(f"/records/{memo['number']}")
    expect(page.locator(".history")).to_contain_text("Lens is cracked")
    expect(page.locator(".history")).to_contain_text("Arrived at site")


@pytest.mark.parametrize(("by", "gear"), [("signing out", "RFJ/S8"), ("another's signing in", "RFJ/4T")])
def test_the_phone_is_wiped(site, link, phone, by, gear):
    page = phone.page
    memo, call = take_call(site, phone, gear)
    link.turn("cut")
    phone.desk()
    # Its clock is a day out for this one remark, so the time cannot be known, and the remark waits for him.
    page.evaluate("Date.now = () => new Date().getTime() - 86400000")
    remark(phone, call, "Not for anyone else")
    link.turn("up")
    phone.desk()
    phone.sees("This phone’s clock has been changed.")
    if by == "signing out":
        phone.page.locator(".menu summary").click()
        page.once("dialog", lambda warning: warning.dismiss())
        phone.click("Sign out", ".bar")
        phone.sees("Not for anyone else")
        page.once("dialog", lambda warning: warning.accept())
        with page.expect_navigation():
            phone.click("Sign out", ".bar")
    else:
        page.context.clear_cookies(name="railway_ops")
        phone.desk()
        phone.sees("If anyone else signs in on this phone, it is wiped.")
        sign_in(phone, "sm")
    assert (page.evaluate(ALL_THAT_IS_KEPT), now_of(site, memo)["version"]) == (0, 2)
