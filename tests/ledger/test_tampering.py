import io
from collections import Counter
from pathlib import Path

import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import IntegrityError, connection, transaction
from PIL import Image

from railway_ops.files.attachments import path_of
from railway_ops.printing.models import Document
from tests.cast import PIN, acknowledged, fail, inspected, officer, seal, sm, work
from tests.office.history import sign
from tests.servers import SERVICES
from workflows import keyring
from workflows.engine.history import entries_of
from workflows.ledger import checking
from workflows.ledger.models import Chain, Entry
from workflows.network.circulars import Adoption

pytestmark = pytest.mark.django_db


def sql(*statements):
    with connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)


def unguarded(*statements):
    table = " ON workflows_entry" if connection.vendor == "postgresql" else ""
    sql(*(f"DROP TRIGGER ledger_refuses_{action}{table}" for action in ("update", "delete")), *statements)


def complaint():
    with pytest.raises(CommandError) as caught:
        call_command("verify")
    return str(caught.value)


def test_an_entry_is_in_format_1_and_names_its_cause():
    check = sm.take(inspected(), "declare_failure")
    cause, entry = entries_of(check.number)[-1], entries_of(check.follow("failure").number)[0]
    assert (
        " ".join(entry.content)
        == "actor at cause chain changes key pin_checked prev recorded seq stated step subject v"
    )
    assert entry.content["actor"] == {
        "user": "sm",
        "name": "SM Rafiganj",
        "designation": "SM/RFJ",
        "role": "station_master",
    }
    assert entry.content["cause"] == {
        "subject": check.number,
        "step": "declare_failure",
        "chain": "station:RFJ",
        "seq": cause.seq,
    }
    assert (entry.content["v"], entry.content["prev"], entry.content["pin_checked"]) == (1, cause.digest, True)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE workflows_entry SET body = ''",
        "DELETE FROM workflows_entry",
        "TRUNCATE workflows_entry"
        if SERVICES
        else "INSERT OR REPLACE INTO workflows_entry SELECT * FROM workflows_entry",
    ],
)
def test_the_database_refuses_to_change_the_ledger(statement):
    with pytest.raises(IntegrityError, match="never changed"), transaction.atomic():
        sql(statement)


# Rafiganj's chain: 1 is the duty, 2 the memo and 3 its acknowledgement.
RFJ = "chain = 'station:RFJ'"


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        (f"UPDATE workflows_entry SET body = replace(body, 'S1', 'S2') WHERE {RFJ}", "station:RFJ entry 2 (RFJ/FM"),
        (f"UPDATE workflows_entry SET body = 'x' WHERE {RFJ} AND seq = 3", "station:RFJ entry 3"),
        (f"DELETE FROM workflows_entry WHERE {RFJ} AND seq = 2", "station:RFJ entry 2 is missing"),
        (f"DELETE FROM workflows_entry WHERE {RFJ} AND seq = 3", "station:RFJ entry 3 is missing"),
        (f"UPDATE workflows_entry SET subject = 'other' WHERE {RFJ} AND seq = 3", "out of place"),
        ("UPDATE workflows_failure SET symptom = 'blank'", "its symptom is 'blank'"),
        ("UPDATE workflows_record SET state = 'closed' WHERE kind = 'failure'", "its state is 'closed'"),
        ("DELETE FROM workflows_hold WHERE what = 'defective'", "stored holds differ"),
        ("DELETE FROM workflows_sight WHERE kind = 'failure'", "stored stations differ"),
        ("DELETE FROM workflows_failure", "has lost its own row"),
    ],
)
def test_verify_names_what_was_changed(statement, words):
    acknowledged()
    call_command("verify")
    unguarded(statement)
    assert words in complaint()


def test_a_tail_cut_off_and_written_over_shows_against_the_checkpoints(
    settings, tmp_path, django_capture_on_commit_callbacks
):
    settings.CHECKPOINTS_DIR = tmp_path
    with transaction.atomic():
        with django_capture_on_commit_callbacks(execute=True):
            fail()
        transaction.set_rollback(True)
    assert Chain.objects.get(name="station:RFJ").seq == Entry.objects.filter(chain="station:RFJ").count() == 1
    assert "station:RFJ entry 2 is missing" in complaint()
    fail("RFJ/S2")
    assert "not the entry that was first written" in complaint()


def test_the_migrations_have_left_every_trigger_in_place():
    listing = (
        "SELECT tgname FROM pg_trigger WHERE NOT tgisinternal"
        if SERVICES
        else "SELECT name FROM sqlite_master WHERE type = 'trigger'"
    )
    with connection.cursor() as cursor:
        cursor.execute(listing)
        kinds = Counter(name.partition("_")[0] for (name,) in cursor.fetchall())
    assert kinds == ({"ledger": 3, "edition": 22} if SERVICES else {"ledger": 2, "edition": 22, "mention": 2})


def test_nothing_starts_with_keys_that_are_not_the_databases():
    keyring.Key.objects.filter(purpose="ledger").update(fingerprint="0" * 32)
    assert "ledger.key is missing, or is not the key" in complaint()


def test_verify_names_entries_that_have_changed_places():
    acknowledged()
    unguarded(
        *(
            f"UPDATE workflows_entry SET seq = {new} WHERE {RFJ} AND seq = {old}"
            for old, new in ((2, 9), (3, 2), (9, 3))
        )
    )
    assert "station:RFJ entry 2 (RFJ/FM" in complaint()
    assert "it was signed as station:RFJ entry 3" in complaint()


def test_verify_names_a_stored_form_that_is_swapped_or_added_to():
    one, other = fail(), fail("RFJ/S2")
    seal(one, other)
    form, stand_in = (Document.objects.get(record=each.id) for each in (one, other))
    path = Path(default_storage.path(form.path))
    original, words = path.read_bytes(), f"The stored form of {one.number} version 1 is altered or missing."
    for content in (original + b"\n% more", Path(default_storage.path(stand_in.path)).read_bytes()):
        path.write_bytes(content)
        assert complaint() == words
    path.write_bytes(original)
    Document.objects.filter(pk=form.pk).update(sha256=stand_in.sha256)
    assert complaint() == words


def test_verify_names_a_photograph_that_is_swapped():
    memo = fail()
    Image.new("RGB", (9, 7)).save(picture := io.BytesIO(), "PNG")
    picture.seek(0)
    sm.browser().post(f"{memo.page}/attach", {"photograph": picture, "version": memo.version})
    Image.new("RGB", (7, 9)).save(default_storage.path(path_of(memo.now.attachments[0]["sha256"])), "PNG")
    assert f"of {memo.number} is altered or missing" in complaint()


def test_verify_names_an_office_signature_or_a_circular_that_is_changed():
    adoption = Adoption.objects.filter(division="DDU").first()
    sign(officer.browser(), f"/circulars/{adoption.pk}", PIN, due="2030-01-01")
    call_command("verify")
    sql("UPDATE workflows_adoption SET due = '2031-01-01'")
    assert f"The circular {adoption.circular_id} of DDU is altered" in complaint()
    sql("DELETE FROM workflows_endorsement")
    assert "it differs from division:DDU entry 1" in complaint()


def test_nothing_that_has_been_tampered_with_is_sealed_or_packed_as_evidence():
    acknowledged(at="2025-04-01T10:00")
    browser, month = officer.browser(), "/office/statement?month=2025-04"
    sign(browser, month, PIN)
    sql("UPDATE workflows_endorsement SET remarks = 'All is well'")
    unguarded(f"DELETE FROM workflows_entry WHERE {RFJ} AND seq = 3")
    span = "/office/evidence?stations=RFJ&start=2025-04-01T00:00&end=2025-04-02T00:00"
    statement, evidence = browser.post(month, {"print": ""}).url, browser.post(span).url
    work()
    assert "differs from its entry" in browser.get(statement).text
    assert "station:RFJ entry 3 is missing" in browser.get(evidence).text
    assert browser.get(f"{evidence}/file").status_code == 404


@pytest.mark.parametrize(
    "statement", ["DELETE FROM workflows_irregularity", "UPDATE workflows_irregularity SET grave = false"]
)
def test_verify_names_a_flag_that_has_left_the_officers_queue(statement):
    memo = fail(symptom="stuck_off")
    sql(statement)
    assert complaint() == f"The flag unsafe-side of {memo.number} has been taken from the queue of irregularities."


@pytest.fixture
def checkpoint(settings, tmp_path, django_capture_on_commit_callbacks):
    settings.CHECKPOINTS_DIR = tmp_path
    with django_capture_on_commit_callbacks(execute=True):
        acknowledged()
    return tmp_path / "station.RFJ.log"


@pytest.mark.parametrize("filler", [b"\0", b"0", b"\xff"])
@pytest.mark.parametrize("kept", [0, 68], ids=["whole", "tail"])
def test_verify_names_a_checkpoint_that_is_written_over(checkpoint, filler, kept):
    written = checkpoint.read_bytes()
    checkpoint.write_bytes(written[:kept].ljust(len(written), filler))
    assert "checkpoints/station.RFJ.log is damaged" in complaint()


def test_a_torn_checkpoint_passes_and_a_lost_one_is_mentioned(checkpoint, capsys):
    checkpoint.write_bytes(checkpoint.read_bytes()[:-20])
    call_command("verify")
    assert "station:RFJ" not in capsys.readouterr().err
    checkpoint.unlink()
    call_command("verify")
    assert "station:RFJ has no checkpoint" in capsys.readouterr().err


def test_a_chain_is_checked_across_its_pages(monkeypatch):
    monkeypatch.setattr(checking, "PAGE", 2)
    acknowledged()
    call_command("verify")
    unguarded(f"UPDATE workflows_entry SET body = 'x' WHERE {RFJ} AND seq = 3")
    assert "station:RFJ entry 3 (RFJ/FM" in complaint()
