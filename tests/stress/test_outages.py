"""The corners of an outage that a real one cannot be steered into."""

import os
import sqlite3
import stat

import psycopg
import pytest
from django.contrib.sessions.models import Session
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import OperationalError, connection, transaction

from tests.cast import PIN, sm, status
from workflows.ledger.models import Entry
from workflows.staff.models import User

pytestmark = pytest.mark.usefixtures("railway")

MEMO = {"gear": "RFJ/S1", "symptom": "blank", "remarks": "Dark <b>all night</b>", "pin": PIN}


def from_sqlite(code):
    error = sqlite3.OperationalError()
    error.sqlite_errorcode = code
    return error


def failing_to_write(model, cause):
    def execute(run, sql, *more):
        if sql.startswith(("INSERT", "UPDATE")) and model._meta.db_table in sql:
            raise OperationalError from cause
        return run(sql, *more)

    return connection.execute_wrapper(execute)


@pytest.mark.parametrize(
    ("cause", "verdict"),
    [
        (from_sqlite(sqlite3.SQLITE_FULL), "was NOT recorded"),
        (psycopg.errors.DiskFull(), "was NOT recorded"),
        # What was written and not synced may yet be found there.
        (from_sqlite(sqlite3.SQLITE_IOERR_FSYNC), "may not have been recorded"),
        (psycopg.errors.AdminShutdown(), "may not have been recorded"),
        (psycopg.OperationalError(), "may not have been recorded"),
    ],
)
def test_a_page_says_not_recorded_only_when_that_is_certain(cause, verdict):
    browser = sm.browser()
    with failing_to_write(Entry, cause):
        page = browser.post("/new/failure", MEMO)
    assert (page.status_code, verdict in page.text, PIN in page.text) == (503, True, False)
    assert ("Dark &lt;b&gt;all night" in page.text, "no-store" in page["Cache-Control"]) == (True, True)
    assert status("RFJ/S1") == "in_service"


def test_the_page_is_in_its_readers_language():
    User.objects.update(language="hi")
    browser = sm.browser()
    with failing_to_write(Entry, psycopg.OperationalError()):
        page = browser.post("/new/failure", MEMO)
    assert (page.status_code, 'lang="hi"' in page.text, "What you typed" in page.text) == (503, True, False)


@pytest.mark.parametrize("cause", [psycopg.errors.DeadlockDetected(), from_sqlite(sqlite3.SQLITE_ERROR)])
def test_a_fault_of_ours_does_not_pass_for_an_outage(cause):
    browser = sm.browser()
    with failing_to_write(Entry, cause), pytest.raises(OperationalError):
        browser.post("/new/failure", MEMO)


def test_a_step_that_took_the_last_of_the_room_is_shown_as_recorded():
    browser = sm.browser()
    with failing_to_write(Session, from_sqlite(sqlite3.SQLITE_FULL)):
        reply = browser.post("/new/failure", MEMO)
    # A server has no transaction around the request for the failure to spoil.
    transaction.set_rollback(False)
    page = browser.get(reply.url)
    assert (page.status_code, "RFJ/FM/" in page.text, status("RFJ/S1")) == (200, True, "defective")


def test_a_file_is_synced_before_it_has_its_name_and_its_folders_after(settings, tmp_path, monkeypatch):
    settings.MEDIA_ROOT = tmp_path / "documents"
    target, synced = settings.MEDIA_ROOT / "ab/form.pdf", []
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.append((os.fstat(descriptor), target.exists())))
    default_storage.save("ab/form.pdf", ContentFile(b"whole"))
    wanted = [(path.stat().st_ino, path != target) for path in (target, *target.parents[:3])]
    assert [(each.st_ino, named) for each, named in synced] == wanted
    assert [each.st_size for each, _ in synced if stat.S_ISREG(each.st_mode)] == [5]

    target.write_bytes(b"wh")
    default_storage.save("ab/form.pdf", ContentFile(b"whole"))
    assert [each.read_bytes() for each in target.parent.iterdir()] == [b"whole"]
