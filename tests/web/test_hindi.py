import html
import re

import pytest
from django.utils import translation

from railway_ops.rulebook.entries import rulebook
from tests import catalogue
from tests.cast import (
    NETWORK,
    PIN,
    controller,
    esm,
    fail,
    fault,
    inspected,
    officer,
    pilot,
    sm,
    sm_imge,
    supervisor,
    work,
)
from tests.engine.reaching import REACH
from workflows.engine.history import entries_of
from workflows.engine.models import Record
from workflows.engine.procedure import KINDS
from workflows.ledger.models import Entry
from workflows.procedures.inspection import CHECKS
from workflows.staff.models import Token, User
from workflows.wording import from_json, listed, say, sentence, to_json

# Staff say these as they are. So too any word wholly in capitals, such as JPO or a station's code.
AS_THEY_ARE = {"Railway", "Ops", "English", "ii", "iii", "WebP"}


@pytest.fixture
def in_hindi(railway):
    User.objects.update(language="hi")


def english_in(page):
    """The words on a page that are neither Hindi nor data that someone gave."""
    stated = (
        str({**each.content["stated"], "statement": "", "escalation": ""}.values()) for each in Entry.objects.all()
    )
    data = " ".join([*(file.read_text().partition("\n")[2] for file in NETWORK.iterdir()), *stated])
    # A value such as no_indication or station_master is a code, and must not excuse its words.
    data = re.sub(r"\b[a-z]+(_[a-z]+)+\b|'[a-z]+'|,[a-z]+(?=,)", " ", data)
    spoken = re.findall(r'(?:aria-label|placeholder|title|alt)="([^"]*)"', page)
    text = html.unescape(" ".join([re.sub(r"<[^>]*>", " ", page), *spoken]))
    return set(re.findall(r"\b[A-Za-z][a-z]+\b", text)) - set(re.findall(r"[A-Za-z]+", data)) - AS_THEY_ARE


def test_every_sentence_is_translated_with_its_values_and_compiled():
    stored = catalogue.stored()
    hindi = {message.id: message.string for message in stored if message.id and message.string}
    assert catalogue.sentences() ^ set(hindi) == set(), "Run: python -m tests.catalogue"
    assert [key for key in hindi if set(re.findall(r"{\w+}", key)) != set(re.findall(r"{\w+}", hindi[key]))] == []
    assert catalogue.PO.with_suffix(".mo").read_bytes() == catalogue.compiled(stored)


def test_words_are_english_for_the_record_and_typed_text_is_never_translated():
    words = sentence(say("Refused: {reason}", reason=listed([say("Cable"), "Cable {x}", "Fuse"])))
    with translation.override("hi"):
        assert words == "Refused: Cable, Cable {x} and Fuse"
        assert str(words) == str(from_json(to_json(words))) == "मना किया गया: केबल, Cable {x} और Fuse"


@pytest.mark.parametrize(("kind", "state"), [(kind, state) for kind in REACH for state in REACH[kind]])
def test_no_english_is_left_on_a_records_pages_or_the_desks(in_hindi, kind, state):
    record = REACH[kind][state]()
    steps = [name for name, step in KINDS[kind].steps.items() if step.by and not step.opens]
    pages = (
        [sm.browser().get(f"{record.page}/{step}").text for step in steps] if state == next(iter(REACH[kind])) else []
    )
    for person in (sm, sm_imge, esm, supervisor, pilot, fault, controller):
        browser = person.browser()
        pages += [browser.get("/").text, browser.get(record.page).text]
    pages.append(officer.browser().get(f"/registers/{kind}").text)
    assert english_in(" ".join(pages)) == set()


def test_no_english_is_left_on_the_other_pages(in_hindi, client):
    inspected()
    addresses = [*(f"/new/{kind}" for kind in KINDS), "/new/incidence", "/new/authority?route=RFJ/DN-LOOP", "/account"]
    addresses += ["/paper", "/paper/failure", "/paper/disconnection", "/diary", "/sections/JHN-RFJ", "/nowhere"]
    pages = [sm.browser().get(address).text for address in addresses]
    pages += [
        sm.browser().post("/new/failure", {"gear": "RFJ/S1", "symptom": "blank", "pin": pin}).text
        for pin in ("", "000000")
    ]
    pages += [officer.browser().get(address).text for address in ("/status", "/office/settings")]
    office = [
        "",
        "/meeting",
        "/analysis",
        "/statement",
        "/irregularities?show=all",
        "/reviews",
        "/reviews/RFJ",
        "/evidence",
    ]
    office = [f"/office{page}" for page in office] + ["/gear/RFJ/23", "/registers/failure?more=1", "/circulars/new"]
    office += [f"/administration{page}" for page in ("", "/gear", "/staff", "/staff/sm", "/unlisted", "/old-register")]
    office += ["/circulars", "/circulars/at/RFJ", "/rulebook", *(f"/rulebook/{entry}" for entry in rulebook())]
    pages += [officer.browser().get(address).text for address in [*office, *(f"/procedures/{kind}" for kind in KINDS)]]
    pages += [esm.browser().get(f"/new/inspection?station=RFJ&check={check}").text for check in CHECKS]
    pages.append(controller.browser().get("/unlock").text)
    client.post("/language", {"language": "hi"})
    pages += [client.get(address).text for address in ("/sign-in", "/verify/forged")]
    assert english_in(" ".join(pages)) == set()
    assert english_in(pages[0] + "<p>Overlooked</p>") == {"Overlooked"}


def test_a_refusal_is_in_the_users_language_and_the_ledger_and_form_stay_english(in_hindi, client):
    check, browser = inspected(), sm.browser()
    browser.post(f"{check.page}/declare_failure", {"version": check.version, "pin": PIN})
    memo = check.follow("failure")
    (entry,) = entries_of(memo.number)
    assert (entry.body.isascii(), entry.content["stated"]["read_in"]) == (True, "hi")
    assert Record.objects.values_list("about", flat=True).get(pk=memo.id) == "Point 23"
    headers = {"Authorization": f"Bearer {Token.issue(User.objects.get(username='sm'))}"}
    again = {"gear": "RFJ/23", "symptom": "damaged", "pin": PIN}
    reply = client.post("/api/v1/failure", again, "application/json", headers=headers).json()
    assert (reply["code"], reply["message"]) == ("already-open", f"काँटा 23 पहले से {memo.number} के तहत विफल है।")


def test_each_reader_has_an_advice_in_the_language_that_they_chose(railway):
    browser = esm.browser()
    assert browser.post("/language", {"language": "hi", "next": "//elsewhere.example"}).url == "/"
    memo = fail(symptom="blank")
    work()
    assert "विफल: बत्ती बुझी हुई।" in esm.browser().get(memo.page).text
    assert "Failed: No light." in controller.browser().get(memo.page).text
