import pytest
from django.core.management import CommandError, call_command
from django.db import IntegrityError, connection, transaction

from railway_ops.history import entries_of
from tests.cast import acknowledged, fail, inspected, sm
from tests.servers import SERVICES
from workflows import keyring
from workflows.ledger.models import Chain, Entry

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


def test_nothing_starts_with_keys_that_are_not_the_databases():
    keyring.Key.objects.filter(purpose="ledger").update(fingerprint="0" * 32)
    assert "ledger.key is missing, or is not the key" in complaint()
