"""Every address against every role, another station and another division."""

import io
import re

import pytest
from django.test import Client
from django.urls import get_resolver, resolve
from PIL import Image

from railway_ops.printing.models import Document
from railway_ops.webhooks.models import Endpoint
from tests.cast import (
    PIN,
    Person,
    authorise,
    controller,
    esm,
    fail,
    fault,
    officer,
    officer_dnr,
    pilot,
    pilot2,
    relief,
    sm,
    sm_gaya,
    stranger,
    supervisor,
    work,
)
from tests.engine.reaching import REACH
from tests.office.history import sign
from tests.train_working import suspend
from workflows.engine.procedure import KINDS
from workflows.network.circulars import Adoption
from workflows.staff.models import Token, User

pytestmark = pytest.mark.usefixtures("railway")

# The first eight are of Rafiganj, but that `relief` is not on duty. Then another station, and another division.
PEOPLE = {
    **{
        "sm": sm,
        "relief": relief,
        "esm": esm,
        "supervisor": supervisor,
        "controller": controller,
        "fault": fault,
        "officer": officer,
        "pilot": pilot,
    },
    **{"sm_gaya": sm_gaya, "pilot2": pilot2, "esm_dnr": stranger, "officer_dnr": officer_dnr},
}
OFFICE = "controller fault officer"
RFJ = f"sm relief esm supervisor {OFFICE}"
STAFF = f"{RFJ} sm_gaya esm_dnr officer_dnr"
SIGNED_IN = f"{STAFF} pilot pilot2 administrator"
ANYONE = f"{SIGNED_IN} nobody"
TABLE = {
    **dict.fromkeys(["/sign-in", "/health", "/verify/{token}"], ANYONE),
    **dict.fromkeys(["/", "/pulse", "/account", "/rulebook", "/rulebook/stale", "/procedures/failure"], SIGNED_IN),
    **dict.fromkeys(["/sign-in/demo", "/sign-in/code", "/metrics"], ""),
    **dict.fromkeys(["/drills", "POST /drills/point-failure"], ""),
    **dict.fromkeys(["/drills/point-failure/1", "/drills/point-failure/1/guide"], ""),
    **dict.fromkeys(["/sign-on", "/sign-on/done"], ""),
    **dict.fromkeys(["/new/failure", "/new/incidence", "/paper", "/paper/failure"], "sm sm_gaya"),
    "/keys?station=RFJ": RFJ,
    "/work": "esm esm_dnr",
    **dict.fromkeys(["/search?q=secret", "/help", "/manual/using.md"], SIGNED_IN),
    "/programme": STAFF,
    "/office/planned-work": f"{OFFICE} supervisor officer_dnr",
    "/new/inspection": "esm esm_dnr",
    "/new/report": "sm sm_gaya pilot pilot2",
    "/paper/{blanks}": "sm",
    "/working/{suspension}": RFJ,
    **dict.fromkeys(["/incidents/{memo_number}", "/incidents/{authority_number}"], RFJ),
    **dict.fromkeys(["{memo}", "{memo}/pdf", "{memo}/files/{photograph}", "{memo}/since/0", "{memo}/remark"], RFJ),
    **dict.fromkeys(["{authority}", "{authority}/print", "{authority}/pdf"], f"{RFJ} pilot"),
    **dict.fromkeys(["/sections/JHN-RFJ", "/gear/RFJ/S1", "/stations/RFJ"], RFJ),
    **dict.fromkeys(["/diary?station=RFJ", "/registers/failure", "/registers/failure?q=secret"], STAFF),
    **dict.fromkeys(["/registers/failure?station=RFJ&division=DDU", "POST /registers/failure/export"], STAFF),
    **dict.fromkeys(["/office", "/office/meeting", "/office/statement"], f"{OFFICE} officer_dnr"),
    **dict.fromkeys([f"/office{page}?division=DDU" for page in ("", "/meeting", "/statement")], OFFICE),
    "/office/analysis": f"{OFFICE} officer_dnr supervisor",
    "/office/analysis?division=DDU": f"{OFFICE} supervisor",
    **dict.fromkeys([f"/office/{page}" for page in ("irregularities", "reviews", "settings")], "officer officer_dnr"),
    "/office/evidence?stations=RFJ&start={today}T00:00&end={today}T23:59": "officer officer_dnr",
    "/office/replay?stations=RFJ&start={today}T00:00&end={today}T23:59": "officer officer_dnr",
    "/incidents/{memo_number}/replay": "officer",
    **dict.fromkeys(["/office/reviews/RFJ", "/office/settings?division=DDU", "/circulars/new?division=DDU"], "officer"),
    **dict.fromkeys(["/circulars", "/circulars?as=csv"], "esm officer esm_dnr officer_dnr"),
    **dict.fromkeys(["/circulars/at/RFJ", "/circulars/{circular}", "/circulars/{circular}/document"], "esm officer"),
    **dict.fromkeys(["{errand}", "{errand}/file"], "controller"),
    "/sign-in/passkey": ANYONE,
    "/account/passkeys": SIGNED_IN,
    "/unlock": "controller fault",
    **dict.fromkeys(["/manifest.webmanifest", "/service-worker.js", "/phone/kept"], ANYONE),
    **dict.fromkeys(["/phone", "/phone/facts"], SIGNED_IN),
    **dict.fromkeys(["/labels/RFJ", "/labels/RFJ/S1"], "esm officer administrator"),
    **dict.fromkeys(
        [
            *("/status", "/administration", "/administration/workbook", "/administration/old-register"),
            *("/administration/gear", "/administration/unlisted", "/administration/staff", "/administration/log"),
            *("/administration/yards", "/administration/yards/RFJ", "/administration/yards/RFJ/routes"),
            *("/administration/new-person", "/administration/staff/sm"),
            *("/administration/other-systems", "/administration/other-systems/board"),
        ],
        "officer administrator",
    ),
    **dict.fromkeys(["POST /language", "POST /sign-out"], ANYONE),
}
ASKED_IN_THE_ADDRESS = {"q", "before", "month", "day", "since", "until", "gear", "division", "place", "station"}


@pytest.fixture
def things():
    User.objects.create(username="administrator", name="Administrator", is_administrator=True, pin_hash="set")
    Endpoint.objects.create(name="board", url="http://127.0.0.1/", is_paused=True)
    memo = fail(details="SECRET", symptom="stuck_off")
    authority = authorise(loco_pilot="pilot")
    Image.new("RGB", (8, 8)).save(picture := io.BytesIO(), "PNG")
    picture.seek(0)
    esm.browser().post(f"{memo.page}/attach", {"photograph": picture, "version": memo.now.version})
    circular = Adoption.objects.filter(division="DDU").first().pk
    sign(officer.browser(), f"/circulars/{circular}", PIN, due="2030-01-01", document=io.BytesIO(b"%PDF-1.4"))
    errand = controller.browser().post("/registers/failure/export", {"as": "pdf"}).url
    sm.browser().get(f"{memo.page}/pdf")
    work(sealing=True)
    return {
        "memo": memo.page,
        "suspension": suspend().number,
        "memo_number": memo.number,
        "authority_number": authority.number,
        "authority": authority.page,
        "photograph": memo.now.attachments[0]["sha256"],
        "token": Document.objects.filter(record=memo.id).first().token,
        "blanks": sm.browser().post("/paper", {"kind": "failure", "count": 1}).url.rpartition("/")[2],
        "circular": circular,
        "errand": errand,
        "today": memo.began_at[:10],
    }


def browser_of(name):
    return Client() if name == "nobody" else PEOPLE.get(name, Person(name)).browser()


def test_the_table_has_every_address(things):
    tried = {resolve(row.removeprefix("POST ").format(**things).partition("?")[0]).url_name for row in TABLE}
    assert tried == {getattr(each, "name", None) for each in get_resolver().url_patterns} - {None}


def test_each_person_reaches_what_is_theirs_and_learns_nothing_else(things):
    for name in ANYONE.split():
        browser = browser_of(name)
        for row, allowed in TABLE.items():
            address = row.removeprefix("POST ").format(**things)
            reply = browser.post(address, {"as": "csv"}) if row.startswith("POST") else browser.get(address)
            to_sign_in = reply.status_code == 302 and "/sign-in?next" in reply.url
            assert (name, row, reply.status_code < 400 and not to_sign_in) == (name, row, name in allowed.split())
            content = reply.getvalue().decode(errors="replace")
            tells = re.search("SECRET|Unsafe-side failure<|RFJ/S1<|Signal S1<|RFJ/FM.*/0001<", content)
            assert name in RFJ.split() or row.startswith("/verify") or not tells, (name, row)
            assert "default-src 'self'" in reply["Content-Security-Policy"]


def test_the_verify_page_tells_a_stranger_only_whether_the_copy_is_genuine(things, client):
    words = re.sub(r"<[^>]*>", " ", client.get(f"/verify/{things['token']}").text)
    assert "This code is genuine" in words
    assert re.findall(r"S1|SM|ESM|Rafiganj|Stuck|Failure", words) == []


@pytest.mark.parametrize("kind", KINDS)
def test_the_api_shows_a_record_only_to_those_who_see_it(kind):
    record = next(iter(REACH[kind].values()))()
    for name in (each for each in PEOPLE if each != "relief"):
        api = Client(headers={"Authorization": f"Bearer {Token.issue(User.objects.get(username=PEOPLE[name].user))}"})
        sees = name in RFJ.split() or (name == "pilot" and kind in ("authority", "report"))
        path = f"/api/v1/{kind}/{record.id}"
        found = [api.get(path).status_code != 404, api.get(f"{path}/pdf").status_code != 404]
        found += [api.post(f"{path}/remark", {}, "application/json").status_code != 404]
        found += [record.number in api.get(f"/api/v1/{kind}").text]
        assert (name, found) == (name, [sees] * 4)
    assert {sm.browser().get(f"/api/v1/{kind}{tail}").status_code for tail in ("", "/1", "/1/pdf")} == {401}


@pytest.mark.parametrize("text", ["'\"<%_*\x00", "9" * 3000, "9999-12-31"], ids=["marks", "long", "far"])
def test_no_text_in_any_field_of_any_page_is_a_fault(things, text):
    browsers = {name: browser_of(name) for name in PEOPLE}
    for row, allowed in TABLE.items():
        address = row.removeprefix("POST ").format(**things)
        if not allowed or "sign-out" in address:
            continue
        browser = browsers[allowed.split()[0]]
        page = browser.get(address, {"more": 1}).getvalue().decode(errors="replace")
        names = {*re.findall(r'<(?:input|select|textarea|button)[^>]* name="([\w-]+)"', page), "before", "month", "as"}
        everything = dict.fromkeys(names - {"language", "password", "username"}, text)
        replies = [browser.get(address, everything), browser.post(address, everything)]
        replies += [browser.get(address, {name: text}) for name in names & ASKED_IN_THE_ADDRESS]
        assert max(each.status_code for each in replies) < 500
