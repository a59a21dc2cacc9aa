"""Signing steps, and the office's papers, with a passkey. `verify` must pass after each test."""

import html
import io
from datetime import timedelta

import pytest
from django.db.models import Max

from tests.cast import (
    PIN,
    acknowledged,
    ago,
    ask,
    controller,
    esm,
    fail,
    inspected,
    lapsed,
    later,
    refused,
    sm,
    working,
)
from tests.office.history import fetched, quick
from tests.passkeys.phone import PRESENT, Phone, at_localhost, hidden_in
from tests.servers import text_of
from workflows import clock
from workflows.engine.history import entries_of
from workflows.engine.models import Record, Refusal
from workflows.ledger.models import Entry
from workflows.network.circulars import Adoption
from workflows.oversight.endorsements import Endorsement
from workflows.oversight.irregularities import Irregularity
from workflows.staff.models import User

pytestmark = pytest.mark.usefixtures("railway")
REPORT, REPORTED = "/new/failure?gear=RFJ/S1", {"symptom": "other", "details": "Lamp <out>\r\nबत्ती बुझी"}


def last(record):
    return entries_of(record.number)[-1].content


def personal():
    return [each.content for each in Entry.objects.order_by("pk") if "passkey" in each.content]


def test_nothing_is_recorded_until_the_passkey_has_signed_the_words_shown(sms):
    before = Entry.objects.aggregate(Max("pk"))
    page = sms.ask(REPORT, **REPORTED)
    assert (Entry.objects.aggregate(Max("pk")), Record.objects.filter(kind="failure").count()) == (before, 0)
    answer = sms.answer(page)
    replies = [sms.browser.post(REPORT, answer) for _ in range(2)]
    memo = Record.objects.get(kind="failure")
    assert [each.url for each in replies] == [f"/incidents/{memo.number}"] * 2
    (entry,) = personal()
    assert (entry["pin_checked"], entry["passkey"]["key"]) == (False, sms.fingerprint)
    words = [text for row in entry["passkey"]["shown"] for text in row]
    assert {memo.number, "Lamp <out>\nबत्ती बुझी", entry["stated"]["statement"]} <= set(words)
    assert all(html.escape(text) in page.text for text in words)
    assert "Signed personally" in esm.browser().get(f"/records/{memo.number}").text


def test_one_signature_covers_several_steps(esms):
    memo, notice = acknowledged("RFJ/23"), working()
    typed = {"work_done": "Renewed", "work_stopped": "yes", "with": memo.number, f"{memo.number}:cause": "cable"}
    page = esms.sign(f"/new/reconnection?disconnection={notice.id}", **typed)
    assert html.escape(memo.record.steps["rectify"].statement) in page.text
    assert [(each["step"], each["passkey"]["part"]) for each in personal()] == [("open", 0), ("rectify", 1)]
    assert len({each["passkey"]["signature"] for each in personal()}) == 1


def test_a_point_is_secured_and_a_train_authorised_under_one_signature(sms):
    fail("RFJ/23")
    sms.sign("/new/authority?route=RFJ/DN-MAIN", train="12301", secured="cranked", by="Pointsman on duty")
    securing, authority = (each["subject"] for each in personal())
    assert Record.objects.get(number=securing).kind == "securing"
    assert "Signed personally with a passkey" in sms.browser.get(f"/records/{authority}/print").text


def test_what_a_step_causes_is_signed_but_not_personally(sms):
    check = inspected()
    sms.sign(f"{check.page}/declare_failure")
    page = sm.browser().get(check.follow("failure").page).text
    assert (">Signed<" in page, "Signed personally" in page) == (True, False)


def test_a_late_entry_and_its_correction_are_signed_in_the_readers_language(sms):
    User.objects.filter(username="sm").update(language="hi")
    at = ago(20)[:16]
    assert clock.show(clock.parse(at)) in sms.sign(REPORT, at=at, sure=at, **REPORTED).text
    memo = Record.objects.get(kind="failure")
    page = sms.sign(f"/records/{memo.number}/correct?step=open&field=details", value="Fused", reason="Misheard")
    assert all(words in page.text for words in ("Lamp &lt;out&gt;", "Fused", "Misheard"))
    assert any("\u0900" < char < "\u0980" for char in last(memo)["passkey"]["shown"][0][0])
    assert last(memo)["stated"]["statement"].isascii()


def test_a_rule_refuses_before_the_passkey_is_asked_for():
    typed = {"gear": "RFJ/23", "work": "Renew", "repercussion": "None", "minutes": 30, "passkey": "ask"}
    page = Phone(lapsed).enrol().browser.post("/new/disconnection", typed)
    assert (page.status_code, "data-options" in page.text, "Renew" in page.text) == (409, False, True)
    assert Refusal.objects.get().code == "not-competent"


@pytest.mark.parametrize(
    ("trouble", "told"),
    [
        ("other words", "This has changed"),
        ("late", "five minutes"),
        ("not unlocked", "could not be checked"),
        ("another site", "could not be checked"),
        ("damaged", "could not be checked"),
        ("another's", "not one of yours"),
        ("revoked", "has been revoked"),
    ],
)
def test_an_answer_that_does_not_fit_records_nothing_and_is_asked_for_again(sms, esms, trouble, told):
    phone = Phone(sm).enrol()
    page = phone.ask(REPORT, **REPORTED)
    phone.flags = PRESENT if trouble == "not unlocked" else phone.flags
    phone.origin = "http://localhost:81" if trouble == "another site" else phone.origin
    answer = (esms if trouble == "another's" else phone).answer(page)
    answer |= {"other words": {"details": "Else"}, "damaged": {"passkey_signature": "\0é"}}.get(trouble, {})
    if trouble == "revoked":
        phone.browser.post("/account/passkeys", {"revoke": phone.fingerprint})
    with later(6 if trouble == "late" else 0):
        again = phone.browser.post(REPORT, answer)
        assert (again.status_code, told in again.text, personal()) == (409, True, [])
        assert phone.browser.post(REPORT, sms.answer(again)).status_code == 302
    assert len(personal()) == 1


def test_an_answer_is_good_once_even_under_a_new_mark(sms):
    memo = fail()
    address = f"{memo.page}/correct?step=open&field=details"
    answer = sms.answer(sms.ask(address, value="Fused", reason="Misheard"))
    assert sms.browser.post(address, answer).status_code == 302
    assert sms.browser.post(address, answer | {"once": "new", "version": memo.now.version}).status_code > 400
    assert len(personal()) == 1


def test_a_second_person_gets_there_first(sms):
    notice = ask()
    answer = sms.answer(sms.ask(f"{notice.page}/allow"))
    esm.take(notice, "withdraw", reason="Not needed")
    assert "has changed since you read it" in sms.browser.post(f"{notice.page}/allow", answer).text


def test_going_back_keeps_what_was_typed_and_the_pin_still_signs(sms):
    carried = hidden_in(sms.ask(REPORT, **REPORTED))
    form = sms.browser.post(REPORT, carried | {"passkey": ["sign", "back"]})
    assert (form.status_code, "Lamp &lt;out&gt;" in form.text, Refusal.objects.count()) == (200, True, 0)
    assert sms.browser.post(REPORT, carried | {"passkey": "ask", "pin": PIN}).status_code == 302
    assert (last(Record.objects.get(kind="failure"))["pin_checked"], personal()) == (True, [])


def test_a_guest_and_an_unlocking_take_only_the_pin(sms):
    address = f"{fail().page}/acknowledge?guest=1"
    form = sms.browser.get(address)
    assert "passkey" not in form.text
    sent = hidden_in(form, "data-step") | {"signer": "esm", "passkey": "ask"}
    assert "Enter your PIN" in sms.browser.post(address, sent).text
    browser = Phone(controller).enrol().browser
    form = browser.get("/unlock")
    assert "passkey" not in form.text
    sent = hidden_in(form) | {"user": "sm", "trouble": "forgotten", "remarks": "By voice", "passkey": "ask"}
    assert "Enter your PIN" in browser.post("/unlock", sent).text


def test_asking_for_a_passkey_that_one_has_not_is_asked_for_the_pin():
    sent = {"gear": "RFJ/S1", "passkey": "ask"} | REPORTED
    assert "Enter your PIN" in at_localhost(sm.browser()).post(REPORT, sent).text


def test_each_of_the_offices_signatures_can_be_personal(officers):
    quick("RFJ/S1", "2025-03-31T01:00")
    with refused("not-competent"):
        ask(by=lapsed)
    yesterday, march = clock.today() - timedelta(days=1), "/office/statement?month=2025-03"
    officers.sign("/office/reviews/RFJ", registers=["failure", "reset"], day=yesterday, remarks="In order")
    assert "RFJ/FM/2025/0001" in officers.sign(march).text
    officers.sign("/office/irregularities", ticked=[each.pk for each in Irregularity.objects.filter(grave=True)])
    terms = {"reference": "S&T/9", "title": "Lamps", "words": "Look at each", "yes": "Is it lit?", "due": "2099-01-01"}
    officers.sign("/circulars/new", in_force=yesterday, document=io.BytesIO(b"%PDF-1.4 the order"), **terms)
    assert Adoption.objects.get(circular__reference="S&T/9").document["size"] == 18
    subject = officers.browser.get("/circulars/at/RFJ").context["works"][0].items[0].subject
    officers.sign("/circulars/at/RFJ", action="exempt", ticked=subject, remarks="Being remodelled")
    controllers = Phone(controller).enrol()
    controllers.sign("/office?day=2025-03-31")
    assert "Signed personally" in controllers.browser.get("/office?day=2025-03-31").text
    assert set(Endorsement.objects.exclude(passkey="").values_list("what", flat=True)) == set(Endorsement.What.values)
    assert len(personal()) == Endorsement.objects.count() == 7
    text = text_of(fetched(officers.browser, officers.browser.post(march, {"print": ""})))
    assert ("Signed personally" in text, officers.fingerprint in text) == (True, True)


def test_the_office_keeps_remarks_on_going_back_and_takes_a_double_press_once(officers):
    march = "/office/statement?month=2025-03"
    page = officers.ask(march, remarks="As reconciled")
    back = officers.browser.post(march, hidden_in(page) | {"passkey": "back"})
    assert ("As reconciled</textarea>" in back.text, Endorsement.objects.count()) == (True, 0)
    answer = officers.answer(page)
    assert [officers.browser.post(march, answer).status_code for _ in range(2)] == [302, 302]
    assert Endorsement.objects.get().remarks == "As reconciled"
