import io
import re

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from railway_ops.files import attachments
from tests.cast import PIN, acknowledged, ago, controller, esm, fail, pilot, read, rectify, refused, sm, sm_jhn, status
from tests.printing.test_forms import sealed
from tests.servers import text_of
from workflows.engine.history import entries_of
from workflows.engine.models import Advice, Record

pytestmark = pytest.mark.usefixtures("railway")


def picture(kind="JPEG", size=(40, 30), colour=90):
    content = io.BytesIO()
    Image.new("L", size, colour).save(content, kind)
    return content.getvalue()


def attach(person, record, content, **more):
    typed = {"photograph": SimpleUploadedFile("site.jpg", content), "version": record.now.version}
    return person.browser().post(f"{record.page}/attach", typed | more)


def test_a_photograph_is_hashed_into_the_ledger_and_shown_only_to_staff_who_see_the_record():
    report, other, content = pilot.open("report", gear="RFJ/S1", train="1"), fail(), picture("PNG")
    attach(esm, report, content, caption="Cracked lens")
    sha256 = entries_of(report.number)[-1].content["stated"]["photograph"]["sha256"]
    address = f"{report.page}/files/{sha256}"
    assert address in controller.browser().get(report.page).text
    served = controller.browser().get(address)
    assert (served["Content-Type"], served.getvalue()) == ("image/png", content)
    assert [person.browser().get(address).status_code for person in (sm_jhn, pilot)] == [404, 404]
    assert sm.browser().get(f"{other.page}/files/{sha256}").status_code == 404
    with refused("invalid", "photograph"):
        sm.take(other, "attach", photograph={"sha256": sha256, "media_type": "image/png", "size": 1})

    stored = default_storage.listdir("attachments")
    assert attach(pilot, report, picture(colour=7)).status_code == 403
    assert default_storage.listdir("attachments") == stored

    assert list(attachments.faults()) == []
    default_storage.delete(attachments.path_of(sha256))
    assert report.number in next(attachments.faults())


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lambda: b"<svg onload=alert(1)>", "not a JPEG, PNG or WebP"),
        (lambda: b"%PDF-1.7", "not a JPEG, PNG or WebP"),
        (lambda: picture("GIF"), "not a JPEG, PNG or WebP"),
        (lambda: picture("PNG")[:-20], "not a JPEG, PNG or WebP"),
        (lambda: picture(size=(900, 600))[:700], "not a JPEG, PNG or WebP"),
        (lambda: picture() + bytes(attachments.LARGEST), "larger than 24 MB"),
        (lambda: picture("PNG", (9300, 9200)), "85 million pixels"),
        (lambda: b"\0\0\0\x18ftypheic\0\0\0\0mif1heic", "Most Compatible"),
    ],
    ids=["svg", "pdf", "gif", "cut short", "JPEG cut short", "too large", "too many pixels", "HEIC"],
)
def test_a_file_is_judged_by_what_it_holds(content, words):
    page = attach(esm, memo := fail(), content(), caption="Kept words").text
    assert (words in page, "Kept words" in page, memo.now.attachments) == (True, True, [])


def test_blank_forms_are_numbered_on_without_repeating():
    browser = sm.browser()

    def blanks(kind, count):
        return re.findall(
            r'class="number">([^<]+)', browser.post("/paper", {"kind": kind, "count": count}, follow=True).text
        )

    assert blanks("failure", 2) == ["RFJ/P/0001", "RFJ/P/0002"]
    assert blanks("failure", 51) == []
    assert blanks("disconnection", 1) == ["RFJ/P/0003"]
    assert esm.browser().get("/paper").status_code == 404


def from_paper(kind, **more):
    typed = {"paper_number": "rfj/p/0001", "gear": "RFJ/23", "at": ago(300), "pin": PIN}
    typed |= {"sm_on_paper": "SM on nights", "maintainer_on_paper": "Maintainer on nights"}
    typed |= {
        "symptom": "no_indication",
        "rectified_at": ago(240),
        "closed_at": ago(230),
        "cause": "cable",
        "work_done": "Jointed",
    }
    typed |= {
        "work": "Jointed",
        "repercussion": "S1 at ON",
        "minutes": "30",
        "allowed_at": ago(290),
        "reconnected_at": ago(245),
    }
    return sm.browser().post(
        f"/paper/{kind}", typed | {"scan": SimpleUploadedFile("scan.pdf", b"%PDF-1.4 scan")} | more
    )


def test_a_finished_paper_memo_keeps_its_real_times_and_changes_nothing_that_is_out_of_use():
    live, advices = acknowledged("RFJ/23"), Advice.objects.count()
    for kind in ("failure", "disconnection"):
        assert from_paper(kind).status_code == 302
    memo = read("failure", Record.objects.get(kind="failure", paper_number="RFJ/P/0001").pk)
    assert (memo.state, memo.minutes, memo.minutes_out, "from-paper" in memo.flags) == ("closed", 60, 70, True)
    assert (status("RFJ/23"), live.now.version, Advice.objects.count()) == ("defective", live.version, advices)
    with refused("disconnect-first"):
        rectify(live, cause="cable")
    text = text_of(sealed(memo)[1])
    assert all(
        words in text
        for words in ("From paper", "RFJ/P/0001", "Maintainer on nights", memo.attachments[0]["sha256"][:30])
    )
    assert f"entered as {memo.number}" in from_paper("failure").text


def test_a_paper_memo_that_is_refused_keeps_its_scan():
    assert "This is before the time above it" in from_paper("failure", closed_at=ago(250)).text
    assert "is in the future" in from_paper("failure", closed_at=ago(-10)).text
    note = re.search(r'type="hidden"\s+name="scan"\s+value="([^"]+)"', from_paper("failure", pin="000000").text)[1]
    assert from_paper("failure", scan=note + "x").status_code == 422
    assert from_paper("failure", scan=[note, ""]).status_code == 302  # A browser sends its empty file box too.
    assert status("RFJ/23") == "in_service"


def test_a_memo_still_open_on_paper_is_caught_up_by_each_party():
    memo = esm.take(fail(at=ago(90), paper_number="RFJ/P/0007"), "acknowledge", at=ago(80))
    assert (memo.paper_number, memo.flags, status("RFJ/S1")) == ("RFJ/P/0007", ["late-entry"], "defective")
