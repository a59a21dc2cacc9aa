import io
import subprocess
import zipfile

import pytest
from django.core.management import CommandError, call_command
from PIL import Image

from tests.cast import ask, esm, fail, lapsed, officer, officer_dnr, refused, sm, sm_jhn
from tests.keys import operate
from tests.office.history import at, failure, fetched, rows_on, sheet
from tests.servers import MANAGE
from workflows import keyring

pytestmark = pytest.mark.usefixtures("railway")
SPAN = "/office/evidence?stations=RFJ&start=2025-04-01T00:00&end=2025-04-01T06:00&moment=2025-04-01T01:30"


@pytest.fixture
def archive():
    day = "2025-04-01T"
    failure("RFJ/S1", "2025-03-31T23:00", f"{day}00:10", None, f"{day}01:00", f"{day}01:30")
    open_all_night = failure("RFJ/S2", "2025-03-30T10:00")
    failure("RFJ/S7", "2025-04-01T06:00")
    with at(f"{day}01:10"):
        sm_jhn.open("failure", gear="JHN-RFJ/BI", symptom="other")
        fail("JHN/S1", by=sm_jhn)
        sm.take(ask("RFJ/4T"), "allow")
        with refused("not-competent"):
            ask(by=lapsed)
    Image.new("RGB", (8, 8)).save(picture := io.BytesIO(), "PNG")
    picture.seek(0)
    esm.browser().post(f"{open_all_night.page}/attach", {"photograph": picture, "version": open_all_night.version})
    browser = officer.browser()
    with zipfile.ZipFile(io.BytesIO(fetched(browser, browser.post(SPAN)))) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def zipped(files, path):
    with zipfile.ZipFile(path, "w") as packed:
        for name, content in files.items():
            packed.writestr(name, content)
    return path


def verdict(path, fingerprint=None):
    try:
        call_command("verify", path, fingerprint=fingerprint or keyring.fingerprint("ledger"), stdout=io.StringIO())
    except CommandError as error:
        return str(error)
    return "genuine"


def test_an_archive_tells_the_span_and_is_checked_on_a_machine_with_nothing(archive, tmp_path):
    out = [(row["Gear"], row["State"]) for row in sheet(archive["out-of-use-at-the-moment.csv"])]
    assert out == [("RFJ/S2", "Defective"), ("JHN-RFJ/BI", "Defective"), ("RFJ/4T", "Disconnected")]
    assert set(rows_on(officer.browser().get(SPAN).text)) == {"Gear", "RFJ/S2", "JHN-RFJ/BI", "RFJ/4T"}
    timeline = [(row["When"][-5:], row["Entry"].partition(".")[0]) for row in sheet(archive["timeline.csv"])]
    assert timeline[:2] + timeline[-2:] == [
        *(("00:10", "Memo acknowledged"), ("01:00", "Rectified")),
        *(("01:10", "REFUSED: Ask for a disconnection"), ("01:30", "Tested and closed")),
    ]
    folders = [name.partition("/")[0] for name in archive]
    assert [folders.count(each) for each in ("ledger", "forms", "attachments")] == [4, 4, 1]
    assert officer_dnr.browser().post(SPAN).status_code == 200
    words = [*MANAGE, "verify", zipped(archive, tmp_path / "a.zip"), "--fingerprint", keyring.fingerprint("ledger")]
    done = subprocess.run(words, env={"RAILWAY_OPS_DATA": str(tmp_path / "none")}, capture_output=True, text=True)
    assert ("a.zip is genuine" in done.stdout, (tmp_path / "none").exists()) == (True, False), done.stderr


def test_a_counter_that_was_read_was_not_out_of_use():
    with at("2025-04-01T01:00"):
        operate()
    page = officer.browser().get(SPAN.partition("&moment")[0]).text
    assert ("Records: 1." in page, "Defective" in page) == (True, False)


def test_verify_names_each_change_to_an_archive_or_a_pdf(archive, tmp_path):
    form, entries, picture = (next(n for n in archive if n.startswith(f)) for f in ("forms", "ledger", "attachments"))
    path = tmp_path / "changed"
    for name in (form, entries, picture, "timeline.csv", "replay.html", "manifest.json"):
        assert verdict(zipped(archive | {name: archive[name] + b" "}, path)) == f"{name} is altered."
    assert verdict(zipped({n: c for n, c in archive.items() if n != entries}, path)) == f"{entries} is missing."
    assert verdict(zipped(archive | {"extra.txt": b""}, path)) == "extra.txt has been added."
    assert "not from the installation" in verdict(zipped(archive, path), "0" * 32)
    pdf = archive[form]
    for content, words in {
        pdf: "genuine",
        pdf + b"\n% more": "added after its seal",
        pdf.replace(b"%PDF-1.7", b"%PDF-1.6"): "its seal does not match",
        pdf[:2000]: "damaged",
        b"words": "damaged",
    }.items():
        path.write_bytes(content)
        assert words in verdict(path)
    path.write_bytes(pdf)
    assert "not from the installation" in verdict(path, "0" * 32)
