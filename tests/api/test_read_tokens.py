import pytest
from django.core.management import CommandError

from railway_ops.accounts import actions
from railway_ops.accounts.scopes import ReadToken
from tests.api.calling import Api, command, told
from tests.cast import PIN, fail, later, officer, sm_imge
from workflows.engine.models import Record
from workflows.ledger.models import Entry
from workflows.staff.models import User

pytestmark = pytest.mark.usefixtures("railway")
NO_LIMIT = ""


def test_it_reads_what_its_user_sees_and_is_refused_every_route_that_writes(client):
    memo, full, reader = fail(), Api("sm"), Api("sm", NO_LIMIT)
    assert reader.get(f"failure/{memo.id}") == full.get(f"failure/{memo.id}") | {"steps": []}
    assert reader.get("gear", ref="RFJ/S1")["status"] == "defective"
    paths = client.get("/api/v1/openapi.json").json()["paths"]
    writes = [(method, path) for path, methods in paths.items() for method in methods if method != "get"]
    assert len(writes) > 100
    for method, path in writes:
        reply = reader.client.generic(method.upper(), path.format(id=memo.id), f'{{"pin": "{PIN}"}}')
        assert (reply.status_code, reply.json()["code"]) == (403, "out-of-scope"), path
    assert reader.client.post("/api/v1/memo").status_code == 404
    remark = full.client.post(f"/api/v1/failure/{memo.id}/remark", {"text": "Seen", "pin": PIN}, "application/json")
    assert remark.status_code == 200


def test_its_kinds_bound_lists_records_forms_gear_and_the_feed():
    memo, duty = fail(), Record.objects.filter(kind="duty").first()
    reader = Api("officer", "--only", "failure")
    assert (reader.numbers("failure"), told(reader.follow()[0])) == ([memo.number], [("failure.open", memo.number)])
    for path in ("duty", f"duty/{duty.pk}", f"duty/{duty.pk}/pdf", "gear?ref=RFJ/S1"):
        assert reader.refusal(path) == (403, "out-of-scope")
    assert reader.refusal("changes", kind="duty") == (422, "invalid", "kind")
    assert Api("officer", "--only", "gear").refusal("changes") == (403, "wrong-role")


def test_its_stations_bound_them_too_even_for_a_record_that_is_shown_to_its_user_by_name():
    outside, inside = fail(), fail("RFJ-IMGE/A71", by=sm_imge)
    Record.objects.filter(pk=outside.id).update(shown_to="officer")
    reader = Api("officer", "--stations", "imge")
    assert reader.numbers("failure") == reader.numbers("failure", open="yes") == [inside.number]
    assert told(reader.follow(kind="failure")[0]) == [("failure.open", inside.number)]
    for path in (f"failure/{outside.id}", f"failure/{outside.id}/pdf", "gear?ref=RFJ/S1"):
        assert reader.refusal(path) == (404, "not-found")
    assert len(Api("officer", "--divisions", "DDU").numbers("failure")) == 2
    Record.objects.filter(pk=outside.id).update(shown_to="")


def test_it_never_sees_more_than_its_user_does_now():
    fail()
    reader = Api("officer", "--divisions", "DDU")
    User.objects.get(username="officer").postings.update(division="DNR")
    assert reader.numbers("failure") == []


def test_an_administrators_reads_the_metrics_only_if_its_scope_has_them():
    scopes = [("--only", "metrics"), (NO_LIMIT,), ("--only", "failure")]
    assert [Api("officer", *scope).reply("/metrics").status_code for scope in scopes] == [200, 200, 401]
    assert Api("sm", NO_LIMIT).reply("/metrics").status_code == 401


def test_it_ends_with_its_days_its_successor_its_revocation_or_its_user_and_not_with_a_password():
    def works(*apis):
        return [each.reply("failure").status_code == 200 for each in apis]

    user = User.objects.get(username="sm")
    full, old, new, brief = Api("sm"), Api("sm", NO_LIMIT), Api("sm", NO_LIMIT), Api("sm", "--days", "1", name="trial")
    assert works(full, old, new, brief) == [True, False, True, True]
    with later(24 * 60 + 1):
        assert works(new, brief) == [True, False]
    command("revoke_token", "sm", "--read-only", "trial")
    assert works(full, new, brief) == [True, True, False]
    actions.reset_password(user)
    assert works(full, new) == [False, True]
    assert new.token not in str([*ReadToken.objects.values_list(), *Entry.objects.values_list()])
    command("revoke_token", "sm")
    assert works(new) == [False]
    last = Api("sm", NO_LIMIT)
    actions.set_active(user, False)
    actions.set_active(user, True)
    assert works(last) == [False]


def test_the_administrator_sees_each_and_revokes_one():
    board, other = Api("fault", "--only", "failure", "--stations", "RFJ"), Api("fault", NO_LIMIT, name="archive")
    browser = officer.browser()
    assert "failure; RFJ" in browser.get("/administration/other-systems").text
    for _ in range(2):
        browser.post("/administration/other-systems", {"revoke": "fault board"})
    assert [each.reply("failure").status_code for each in (board, other)] == [401, 200]
    assert browser.get("/administration/log").text.count("revoke read token") == 1


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("issue_token sm --only failure", "Add --read-only"),
        ("issue_token sm --read-only Board!", "small letters"),
        ("issue_token sm --read-only board --only memo", "invalid choice"),
        ("issue_token sm --read-only board --stations", "names nothing"),
        ("issue_token sm --read-only board --stations XX", "the network has no “XX”"),
        ("issue_token sm --read-only board --stations RFJ GAYA", "sm does not see GAYA"),
        ("issue_token sm --read-only board --only metrics", "for an administrator"),
        ("issue_token sm --read-only board --days 0", "--days must be"),
        ("revoke_token sm --read-only board", "no read-only token named"),
    ],
)
def test_a_command_that_cannot_mean_what_it_says_is_refused(words, cause):
    with pytest.raises(CommandError, match=cause):
        command(*words.split())
    assert not ReadToken.objects.exists()
