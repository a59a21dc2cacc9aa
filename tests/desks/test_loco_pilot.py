"""JPO 02/2024 step 14: no page, reply, alert, form or error gives a Loco Pilot the status of a signal."""

import io
import re

import pytest
from django.test import Client
from pypdf import PdfReader

from tests.cast import PIN, authorise, controller, fail, inspected, officer, pilot, sm, work
from tests.engine.reaching import case_in
from tests.servers import text_of
from workflows.engine.models import Advice, Record
from workflows.engine.procedure import KINDS
from workflows.outbox.models import Job
from workflows.staff.models import Token, User

TELLING = re.compile(
    r"SECRET|/(FM|OB|DM|AS|AR|CH)/|defective|suspect|disconnected|in.service|out of use|kept at|route.changed"
    r"|trouble|obstructed\. finish|fuses|not secured",
    re.I,
)


def everything_that_a_pilot_can_ask_for(records):
    browser = pilot.browser()
    api = Client(headers={"Authorization": f"Bearer {Token.issue(User.objects.get(username='pilot'))}"})
    pages = [
        "/",
        "/pulse",
        "/paper",
        "/diary",
        "/sections/JHN-RFJ",
        "/new/report?station=RFJ",
        "/new/report?station=IMGE",
        "/new/incidence",
    ]
    yield "advices", " ".join(Advice.objects.filter(user="pilot").values_list("text", flat=True))
    for ref in ("RFJ/S1", "RFJ-IMGE/A71"):
        yield ref, api.get("/api/v1/gear", {"ref": ref}).text
    opening = {"gear": "RFJ/S1", "route": "RFJ/DN-MAIN", "station": "RFJ", "symptom": "blank", "train": "1", "pin": PIN}
    for kind in KINDS:
        pages += [f"/registers/{kind}", f"/new/{kind}?gear=RFJ/S1&route=RFJ/DN-MAIN&station=RFJ&guest=1"]
        yield kind, api.get(f"/api/v1/{kind}").text
        yield kind, api.post(f"/api/v1/{kind}", opening, "application/json").text
        yield kind, browser.post(f"/new/{kind}", opening, follow=True).text
    for record in records:
        page, route = f"/records/{record.number}", f"/api/v1/{record.kind}/{record.pk}"
        pages += [page, f"{page}/print", f"{page}/since/0"]
        yield route, api.get(route).text
        for step in KINDS[record.kind].steps if record.shown_to else ["remark"]:
            pages.append(f"{page}/{step}")
            for version in (1, record.version):
                yield step, browser.post(f"{page}/{step}", {"version": version, "pin": PIN}).text
            yield step, api.post(f"{route}/{step}", {"pin": PIN}, "application/json").text
        if api.get(f"{route}/pdf").status_code == 202:
            work(sealing=True)
            pdf = api.get(f"{route}/pdf").getvalue()
            assert list(PdfReader(io.BytesIO(pdf)).attachments) == ["keys.json"]
            yield "form", text_of(pdf)
            pages.append(re.search(r"/verify/\S+", text_of(pdf))[0])
    yield from ((page, browser.get(page).text) for page in pages)


@pytest.mark.parametrize("cancelled", [False, True])
def test_nothing_tells_a_loco_pilot_the_status_of_gear_or_staffs_remarks(railway, cancelled):
    case_in("fuses_out")
    fail(details="SECRET")
    report = sm.take(pilot.open("report", gear="RFJ-IMGE/A72", train="12301"), "acknowledge")
    form = authorise(loco_pilot="pilot")
    inspected(details="SECRET")
    for record in (report, form):
        controller.take(record, "remark", text="SECRET")
        sm.take(record, "told", whom="SECRET", name="SECRET", via="vhf")
        officer.take(record, "correct", step="open", field="train", value="12313", reason="SECRET")
    if cancelled:
        sm.take(form, "cancel", reason="SECRET")
    Job.objects.all().delete()

    # The same search must find plenty in what staff are shown, or it proves nothing.
    assert len({word.lower() for word in map(str, TELLING.findall(sm.browser().get(form.page).text))}) >= 3
    # A page names its own address for the language button and for Help, which tells the asker nothing.
    seen = [
        (name, re.sub(r'name="next" value="[^"]*"|"/help\?on=[^"]*"', "", text))
        for name, text in everything_that_a_pilot_can_ask_for(list(Record.objects.all()))
    ]
    assert sum(name == "form" and "12313" in text for name, text in seen) == 2
    assert [(name, match[0]) for name, text in seen if (match := TELLING.search(text))] == []


def test_a_loco_pilots_page_moves_with_their_own_record_and_not_with_the_station(railway):
    fail()
    form, browser = authorise(loco_pilot="pilot"), pilot.browser()

    def asks():
        return re.search(rf'hx-get="({form.page}\?beat=\d+)"', browser.get(form.page).text)[1]

    first = asks()
    sm.take(fail("RFJ/S7"), "remark", text="A busy night")
    assert (asks(), browser.get(first, headers={"HX-Request": "true"}).status_code) == (first, 204)
    sm.take(form, "cancel", reason="Line changed")
    assert browser.get(first, headers={"HX-Request": "true"}).status_code == 200
