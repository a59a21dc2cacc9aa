"""This release, on a database that a later one has migrated."""

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from tests.cast import PIN, sm
from tests.releases.test_releases import RELEASES
from workflows.engine.models import Record
from workflows.ledger.models import Entry
from workflows.staff.models import Token, User

pytestmark = pytest.mark.django_db

MEMO = {"gear": "RFJ/S1", "symptom": "blank", "details": "No light at all", "pin": PIN}


def migrate_further(app="workflows"):
    MigrationRecorder(connection).record_applied(app, "9999_of_a_later_release")


@pytest.mark.parametrize("app", ["workflows", "railway_ops"])
@pytest.mark.parametrize("command", [["verify"], ["backup", "--daily"], ["restore", RELEASES[0] / "backup.zip"]])
def test_no_command_starts(app, command):
    migrate_further(app)
    with pytest.raises(CommandError, match="A later release has migrated this database"):
        call_command(*command)


def test_a_running_server_records_nothing_more_and_says_so():
    browser, token = sm.browser(), Token.issue(User.objects.get(username="sm"))
    before = Entry.objects.count(), Record.objects.count()
    migrate_further()
    page = browser.post("/new/failure", MEMO)
    assert (page.status_code, "NOT recorded" in page.text, MEMO["details"] in page.text) == (503, True, True)
    reply = browser.post("/api/v1/failure", MEMO, "application/json", headers={"Authorization": f"Bearer {token}"})
    assert (reply.status_code, reply.json()["code"]) == (503, "newer-schema")
    assert (Entry.objects.count(), Record.objects.count()) == before


def test_a_query_that_the_later_tables_refuse_is_answered_in_the_same_way():
    browser = sm.browser()
    migrate_further()
    with connection.cursor() as cursor:
        cursor.execute("ALTER TABLE workflows_cover RENAME COLUMN opened_at TO later")
    assert "being upgraded" in browser.post("/new/failure", MEMO).text
