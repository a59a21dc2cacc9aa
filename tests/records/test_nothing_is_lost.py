import html
import re
from urllib.parse import urlencode

import pytest
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.cast import PIN, ask, esm, fail, officer, sm
from tests.records.test_paper_and_photographs import attach, picture
from workflows import clock
from workflows.network.circulars import Adoption

pytestmark = pytest.mark.usefixtures("railway")
MOST = settings.DATA_UPLOAD_MAX_NUMBER_FIELDS


def hidden(page):
    found = re.findall(r'type="hidden"\s+name="([^"]+)"\s+value="([^"]*)"', page.text)
    return {name: html.unescape(value) for name, value in found}


@pytest.mark.parametrize(
    ("more", "why"),
    [({"because": "x" * 600_000}, "more than 512 KB"), ({"also": ["1"] * (MOST + 1)}, f"more than {MOST} answers")],
    ids=["text", "answers"],
)
def test_an_oversized_form_says_why_and_shows_what_was_typed(more, why):
    sent = urlencode({"pin": PIN, "details": "दोनों lamps <dark>"} | more, doseq=True)
    page = sm.browser().post("/new/failure", sent, content_type="application/x-www-form-urlencoded")
    assert (page.status_code, why in page.text, PIN in page.text) == (400, True, False)
    assert "दोनों lamps &lt;dark&gt;" in page.text


def test_an_oversized_form_with_a_file_says_why():
    page = attach(sm, fail(), picture(), caption="x" * 600_000)
    assert (page.status_code, "more than 512 KB" in page.text) == (400, True)


def test_a_photograph_of_sixty_four_megapixels_is_taken():
    memo = fail()
    attach(esm, memo, picture(size=(9248, 6936)) + bytes(18_000_000))
    assert len(memo.now.attachments) == 1


def test_a_wrong_pin_keeps_a_circulars_order():
    browser, today = officer.browser(), clock.today()
    typed = {"reference": "S/1", "title": "Bonds", "words": "Check them", "yes": "Sound?", "in_force": today}
    typed |= {"due": today} | hidden(browser.get("/circulars/new"))
    order = SimpleUploadedFile("order.pdf", b"%PDF-1.7 the order")
    refused = browser.post("/circulars/new", typed | {"document": order, "pin": "000000"})
    assert "Your file is kept" in refused.text
    browser.post("/circulars/new", typed | hidden(refused) | {"pin": PIN})
    adoption = Adoption.objects.get(circular__reference="S/1")
    assert b"".join(browser.get(f"/circulars/{adoption.pk}/document")) == b"%PDF-1.7 the order"


def test_a_maintainer_on_the_sms_screen_corrects_their_own_entry_and_nobody_elses():
    notice, browser = sm.take(ask(work="Renew contcts"), "allow"), sm.browser()
    assert f"{notice.page}/correct?guest=1" in browser.get(notice.page).text
    choices = browser.get(f"{notice.page}/correct?guest=1").text
    assert ("step=open&amp;field=work&amp;guest=1" in choices, "step=allow" in choices) == (True, False)
    address = f"{notice.page}/correct?step=open&field=work&guest=1"
    form = browser.get(address)
    assert '<option value="esm" selected>' in form.text
    typed = hidden(form) | {"value": "Renew contacts", "reason": "Slip", "pin": PIN}
    assert browser.post(address, typed | {"signer": "esm2"}).status_code == 403
    browser.post(address, typed | {"signer": "esm"})
    assert notice.now.work == "Renew contacts"
