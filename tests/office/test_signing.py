"""The morning position, the monthly statement, reviews and irregularities."""

import re
from datetime import date, timedelta

import pytest
from django.core import mail

from railway_ops.office.morning import Position
from railway_ops.office.scope import Scope
from railway_ops.web.kinds import SITES
from tests.cast import (
    PIN,
    ago,
    allowed,
    ask,
    controller,
    esm,
    fail,
    fault,
    inspected,
    lapsed,
    later,
    officer,
    officer_dnr,
    reconnect,
    refused,
    sm,
    work,
)
from tests.office.history import at, failure, fetched, quick, rows_on, sign
from tests.servers import text_of
from workflows import clock
from workflows.oversight import endorsements
from workflows.oversight.endorsements import Endorsement
from workflows.staff.models import Posting

pytestmark = pytest.mark.usefixtures("railway")
DAY = "/office?day=2025-03-31"


@pytest.fixture
def a_day():
    quick("RFJ/S1", "2025-03-30T23:59", detained=[("1", 1)])
    quick("RFJ/S1", "2025-03-31T00:00", detained=[("12301", 18)])
    quick("RFJ/S1", "2025-04-01T00:00")
    old = failure("RFJ/S2", "2025-03-29T10:00", detained=[("2", 2)])
    with at("2025-03-30T23:50"):
        asked = ask("RFJ/4T")
    with at("2025-03-31T00:10"):
        esm.take(sm.take(asked, "allow"), "start")
        sm.take(ask("RFJ/6X"), "refuse", reason="Trains due")
        sm.take(old, "detention", train="12313", minutes=7)
        sm.take(inspected(), "restore", steady=True)
    with at("2025-03-31T02:00"):
        reconnect(asked)
    with at("2025-03-31T23:59"):
        return ask("RFJ/LC9")


def test_the_morning_position_is_one_day_in_ist(a_day):
    assert Position(Scope.of_division("DDU"), date(2025, 3, 31)).figures == {
        "Failures": 1,
        "Incidences": 1,
        "Still open": 2,
        "Disconnections asked": 2,
        "Allowed": 1,
        "Refused": 1,
        "Overrun": 1,
        "Trains detained": 2,
        "Detention minutes": 25,
    }
    assert "RFJ" not in officer_dnr.browser().get(DAY).text


def test_fault_control_and_the_controller_each_sign_the_reconciliation_once(a_day):
    assert "not the PIN" in sign(fault.browser(), DAY, "000000", remarks="Kept").text
    for person in (fault, fault, officer):
        sign(person.browser(), DAY, PIN, remarks="Agreed by phone")
    assert "changed since you opened" in controller.browser().post(DAY, {"pin": PIN, "shown": "old"}).text
    assert "Not signed yet" not in sign(controller.browser(), DAY, PIN).text
    assert list(Endorsement.objects.order_by("pk").values_list("user", flat=True)) == ["fault", "controller"]
    sm.take(a_day, "allow")
    browser = officer.browser()
    text = text_of(fetched(browser, browser.post(DAY, {"print": ""})))
    assert all(words in text for words in ("Morning position", "SFC/DDU", "SCOR/DDU", "Agreed by phone", "12313"))
    ask("RFJ/S7", at="2025-03-31T12:00")
    assert "have changed since they were signed" in browser.get(DAY).text
    assert 'name="pin"' not in fault.browser().get(f"/office?day={clock.today()}").text


def test_the_morning_position_is_emailed_once_at_the_divisions_hour(settings):
    settings.EMAIL_HOST, tomorrow = "set", clock.today() + timedelta(days=1)
    for time, sent in (("06:59", 0), ("07:00", 2), ("09:00", 2)):
        with at(f"{tomorrow}T{time}"):
            work()
        assert len(mail.outbox) == sent
    assert sorted(each.to[0] for each in mail.outbox) == ["controller@example.org", "officer@example.org"]
    assert "Failures: 0" in mail.outbox[0].body
    assert f"DDU division, {clock.today():%d-%m-%Y}" in text_of(mail.outbox[0].attachments[0][1])


def test_a_sealed_statement_stands_and_a_correction_is_listed_once_in_the_next():
    march, april, may = (f"/office/statement?month=2025-0{month}" for month in (3, 4, 5))
    memo = failure("RFJ/S1", "2025-03-31T23:50", "2025-03-31T23:55", None, "2025-04-01T00:20", "2025-04-01T00:25")
    quick("RFJ/S2", "2025-04-01T00:00", cause="fuse", detained=[("12301", 9)])
    browser = officer.browser()
    assert "Sealed by" not in sign(controller.browser(), march, PIN).text
    assert rows_on(sign(browser, march, PIN).text)["Power supply"] == ["1", "1", "30 min", "0", "0"]
    officer.take(memo, "correct", step="rectify", field="cause", value="cable", reason="Found later")
    late = fail("RFJ/S7", at="2025-03-15T10:00")
    assert rows_on(browser.get(march).text)["Total"][0] == "1"
    rows = rows_on(sign(browser, april, PIN).text)
    assert rows["Total"] == ["1", "1", "0 min", "1", "9"]
    assert rows[memo.number] == ["03-2025", "Power supply; Signal; 30 min", "Cable; Signal; 30 min"]
    assert rows[late.number] == ["03-2025", "Not in the statement", "Not known"]
    assert memo.number not in browser.get(may).text
    text = text_of(fetched(browser, browser.post(april, {"print": ""})))
    assert ("DSTE/DDU" in text, "Cable; Signal" in text, "draft" in text) == (True, True, False)
    assert 'name="pin"' not in browser.get(f"/office/statement?month={clock.today():%Y-%m}").text
    Posting.objects.filter(user__username="officer").update(stations=["JHN"])
    assert ("RFJ" in (page := browser.get(april).text), "Only JHN" in page) == (False, True)


def test_a_review_is_signed_up_to_a_day_and_falls_overdue():
    browser, today = officer.browser(), clock.today()
    assert rows_on(browser.get("/office/reviews").text)["Rafiganj (RFJ)"] == ["Never reviewed"] * 9
    typed = {"registers": ["failure", "reset"], "remarks": "Times of arrival are often missing"}
    assert "in the future" in sign(browser, "/office/reviews/RFJ", PIN, day=today + timedelta(days=1), **typed).text
    page = sign(browser, "/office/reviews/RFJ", PIN, day=today - timedelta(days=30), **typed).text
    day = f"{today - timedelta(days=30):%d-%m-%Y}"
    reviewed = [site.kind.KIND for site in SITES.values() if site.reviewed]
    assert rows_on(page)["Rafiganj (RFJ)"] == [
        day if kind in typed["registers"] else "Never reviewed" for kind in reviewed
    ]
    earlier = sign(browser, "/office/reviews/RFJ", PIN, day=today - timedelta(days=31), **typed)
    assert f"reviewed up to {day} already" in earlier.text
    assert "Times of arrival" in sm.browser().get("/registers/failure").text
    with later(24 * 60):
        assert rows_on(browser.get("/office/reviews").text)["Rafiganj (RFJ)"][0] == f"Overdue: {day}"
    assert officer_dnr.browser().get("/office/reviews/RFJ").status_code == 404
    Endorsement.objects.filter(topic="reset").update(remarks="All in order")
    assert [fault.partition(":")[0] for fault in endorsements.faults()] == [
        "The review RFJ reset is altered or missing"
    ]
    Endorsement.objects.update(remarks=typed["remarks"])


def test_everyday_irregularities_are_found_and_do_not_bury_those_that_bear_on_safety():
    unsafe = fail("RFJ/S1", symptom="stuck_off", at=ago(90))
    with refused("already-open"):
        fail("RFJ/S1")
    with refused("inspect-first"):
        fail("RFJ/23", symptom="no_indication")
    with refused("not-competent"):
        ask(by=lapsed)
    sm.take(allowed("RFJ/4T"), "start", relayed_from="The Maintainer")
    browser = officer.browser()

    def titles(query=""):
        return re.findall(r'<h3 id="item-\d+">(.*?)</h3>', browser.get(f"/office/irregularities?{query}").text)

    assert titles() == ["Refused: Ask for a disconnection", "Unsafe-side failure"]
    assert len(titles("show=everyday")) == 4
    assert titles("show=all&q=late-entry") == ["Entered late"]
    assert len(titles(f"show=all&q={unsafe.number}")) == 3
    ticks = re.findall(r'name="ticked"\s+value="(\d+)"', browser.get("/office/irregularities").text)
    sign(officer_dnr.browser(), "/office/irregularities", PIN, ticked=ticks)
    assert "Signed off: 1" in sign(browser, "/office/irregularities", PIN, ticked=ticks[1], remarks="Inquiry held").text
    assert (titles(), titles("show=signed")) == (["Refused: Ask for a disconnection"], ["Unsafe-side failure"])
