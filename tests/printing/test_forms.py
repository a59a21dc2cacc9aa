import io
import json
import re
import subprocess

import pytest
from asn1crypto import pem, x509
from django.conf import settings
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko.sign.validation.status import SignatureCoverageLevel
from pyhanko_certvalidator import ValidationContext

from railway_ops.printing import certificate, documents
from railway_ops.printing.issuing import issue
from railway_ops.printing.models import Document
from tests.cast import acknowledged, ago, esm, fail, later, officer, rectify, seal, sm, work
from tests.engine.reaching import REACH
from tests.servers import text_of
from workflows.engine.history import entries_of
from workflows.engine.procedure import KINDS
from workflows.outbox.models import Job
from workflows.procedures.failure import Failure

pytestmark = pytest.mark.django_db


def sealed(record):
    issue(record.number, record.version)
    document = Document.objects.get(record=record.id, version=record.version)
    with default_storage.open(document.path) as file:
        return document, file.read()


@pytest.mark.parametrize("kind", sorted(set(KINDS) - {"auto-signal"}))
def test_each_step_of_a_kind_is_printed_in_exactly_one_part(kind):
    template = (settings.ASSETS_DIR / "templates/printing" / f"{kind}.html").read_text()
    printed = " ".join(re.findall(r'{% part "[^"]+" "[^"]+" "([^"]+)"', template)).split()
    while_open = [
        step.name
        for step in KINDS[kind].steps.values()
        if step.in_table and set(step.sources) - set(KINDS[kind].ENDINGS)
    ]
    assert sorted(printed) == sorted(while_open)


@pytest.mark.parametrize("kind", REACH)
def test_each_kind_prints_its_number_state_and_signers(kind):
    record = list(REACH[kind].values())[-1]().now
    text = text_of(sealed(record)[1])
    names = [entry.content["actor"][part] for entry in entries_of(record.number) for part in ("name", "designation")]
    for words in (record.number, KINDS[kind].STATES[record.state], *record.linked, *names):
        assert words in text


def test_the_seal_covers_the_whole_of_an_a4_pdf_a_with_its_entries_attached(tmp_path):
    memo = acknowledged()
    _, pdf = sealed(memo)
    ours = x509.Certificate.load(pem.unarmor(certificate.certificate_path().read_bytes())[2])
    (signature,) = PdfFileReader(io.BytesIO(pdf)).embedded_signatures
    found = validate_pdf_signature(signature, ValidationContext(trust_roots=[ours]))
    assert (found.bottom_line, found.coverage) == (True, SignatureCoverageLevel.ENTIRE_FILE)

    (tmp_path / "form.pdf").write_bytes(pdf)

    def poppler(*words):
        return subprocess.run([*words, "form.pdf"], cwd=tmp_path, capture_output=True, text=True, check=True).stdout

    assert "(A4)" in poppler("pdfinfo")
    assert 'pdfaid:part="3"' in poppler("pdfinfo", "-meta")
    assert "Devanagari" in poppler("pdffonts")
    poppler("pdfdetach", "-saveall")
    attached = json.loads((tmp_path / "entries.json").read_text())
    assert [entry["body"] for entry in attached] == [entry.body for entry in entries_of(memo.number)]


def test_a_form_comes_from_its_entries_as_they_stood():
    memo = fail(details="As written")
    esm.take(memo, "acknowledge")
    Failure.objects.update(details="Doctored")
    text = text_of(sealed(memo)[1])
    assert ("As written" in text, "Doctored" in text, "Maintainer Rafiganj" in text) == (True, False, False)


def test_both_times_both_values_and_later_entries_are_printed():
    memo = sm.take(rectify(acknowledged(details="Dwon Home", at=ago(10))), "close", tested=True)
    officer.take(memo, "remark", text="Check the feeder")
    memo = sm.take(memo, "correct", step="open", field="details", value="Down Home", reason="Spelling")
    before, after = text_of(sealed(memo)[1]).split("Added after signing")
    assert "Dwon Home [corrected to: Down Home]" in before
    assert "entered" in before
    assert "Check the feeder" in after


def test_typed_text_stays_text_and_the_number_is_on_every_page():
    markup = '<img src="missing.png"><b>bold</b> {{ 7|add:7 }}'
    memo = fail(details=markup)
    for _ in range(4):
        memo = sm.take(memo, "remark", text="Line after line.\n" * 30 + "w" * 900)
    text = text_of(sealed(memo)[1])
    pages = int(re.search(r"Page 1 of (\d+)", text)[1])
    assert markup in text
    assert text.count(memo.number) > pages > 1
    assert (text.count("Line after line."), "".join(re.findall("w{5,}", text)).count("w") > 3500) == (120, True)


def test_a_sealing_fault_stops_no_step_and_is_shown_and_retried():
    Job.objects.all().delete()
    key = certificate.key_path()
    key.rename(hidden := key.with_suffix(".away"))
    try:
        memo = fail()
        seal(memo)
        memo = esm.take(memo, "acknowledge")
        assert "could not be sealed" in sm.browser().get(memo.page).text
        assert "seal.key cannot be read" in sm.browser().get(f"{memo.page}/pdf").text
    finally:
        hidden.rename(key)
    with later(1):
        work(sealing=True)
    assert (Document.objects.count(), Job.objects.filter(name="seal").count()) == (2, 0)
    assert sm.browser().get(f"{memo.page}/pdf")["Content-Type"] == "application/pdf"


def test_the_qr_page_says_whether_a_copy_is_genuine_and_the_latest(client):
    memo = fail(details="Not for passers-by")
    document, pdf = sealed(memo)
    address = re.search(r"/verify/\S+", text_of(pdf))[0]
    page = client.get(address).text
    assert ("It is the latest" in page, "passers-by" in page, "S1" in page.partition("<main")[2].split("<form")[0]) == (
        True,
        False,
        False,
    )
    esm.take(memo, "acknowledge")
    assert "A later version exists" in client.get(address).text
    for content, words in ((pdf, "This file is genuine"), (pdf + b" ", "This file is not genuine")):
        assert words in client.post(address, {"copy": SimpleUploadedFile("copy.pdf", content)}).text
    assert client.get("/verify/forged").status_code == 404

    with default_storage.open(document.path, "ab") as file:
        file.write(b" ")
    assert list(documents.faults()) == [f"The stored form of {memo.number} version 1 is altered or missing."]
