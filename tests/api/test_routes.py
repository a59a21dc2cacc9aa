import pytest
from django.test import Client

from railway_ops.api import records
from tests.cast import PIN, fail, sm_imge
from workflows.staff.models import Token, User

pytestmark = pytest.mark.usefixtures("railway")

MEMO = {"gear": "RFJ/S1", "symptom": "blank", "pin": PIN}


def caller(user):
    client = Client(
        headers={"Authorization": f"Bearer {Token.issue(User.objects.get(username=user))}"}, enforce_csrf_checks=True
    )

    def call(method, path, body=None, **headers):
        sending = {} if body is None else {"data": body, "content_type": "application/json"}
        reply = getattr(client, method)(path if path[0] == "/" else f"/api/v1/{path}", headers=headers, **sending)
        return reply.status_code, reply.json()

    return call


def test_a_record_is_opened_read_and_stepped_with_the_steps_that_the_caller_may_take():
    sm, esm = caller("sm"), caller("esm")
    status, memo = sm("post", "failure", MEMO | {"unknown": 1})
    assert (status, memo["kind"], memo["station"], memo["state"], memo["version"]) == (
        201,
        "failure",
        "RFJ",
        "issued",
        1,
    )
    assert esm("get", f"failure/{memo['id']}")[1]["steps"] == ["acknowledge", "remark", "note"]
    assert esm("post", f"failure/{memo['id']}/acknowledge", {"pin": PIN, "version": 1})[1]["state"] == "acknowledged"
    assert sm("get", f"failure/{memo['id']}/pdf")[0] == 202
    assert sm("get", f"obstruction/{memo['id']}")[0] == 404


def test_a_refusal_has_its_code_its_status_and_its_source_or_fields():
    sm = caller("sm")
    assert sm("post", "failure", MEMO | {"symptom": 4, "details": ["x"]})[1]["fields"].keys() == {"symptom", "details"}
    assert sm("post", "failure", MEMO | {"pin": None})[0] == 403
    status, reply = sm("post", "failure", MEMO | {"gear": "RFJ/23", "symptom": "no_indication"})
    assert (status, reply["code"], reply["source"]) == (409, "inspect-first", "JPO 1/2020 para 1; SR 3.68(1)(iii)")


@pytest.mark.parametrize(
    "body", ["[]", "{", "[" * 100_000, '{"details": "' + "x" * 600_000 + '"}', b"\xff"], ids=range(5)
)
def test_a_body_that_is_no_json_object_or_too_large_is_invalid(body):
    status, reply = caller("sm")("post", "failure", body)
    assert (status, list(reply["fields"])) == (422, ["body"])


@pytest.mark.parametrize(
    "path", ["failure/999/close", f"failure/{10**30}/close", "failure/x/close", "failure/1/fly", "memo"]
)
def test_what_is_not_there_is_not_found(path):
    status, reply = caller("sm")("post", path, {})
    assert (status, reply["code"]) == (404, "not-found")


def test_a_token_is_needed_and_ends_with_its_user_or_its_successor(client):
    assert client.get("/health").status_code == 200
    assert [client.get(f"/api/v1/{path}").json()["code"] for path in ("failure", "memo")] == ["unauthenticated"] * 2
    old, new = caller("sm"), caller("sm")
    assert (old("get", "failure")[0], new("get", "failure")[0]) == (401, 200)
    User.objects.filter(username="sm").update(is_active=False)
    assert new("get", "failure")[0] == 401


def test_an_idempotency_key_replays_the_first_reply():
    sm, key = caller("sm"), {"Idempotency-Key": "one"}
    assert sm("post", "failure", MEMO, **key) == sm("post", "failure", MEMO, **key)


def test_a_list_is_newest_first_paged_and_holds_only_what_the_caller_sees(monkeypatch):
    monkeypatch.setattr(records, "PAGE", 2)
    numbers = [fail("RFJ/S1").number, fail("RFJ-IMGE/A71", by=sm_imge).number, fail("RFJ/S2").number]
    sm = caller("sm")
    first = sm("get", "failure")[1]
    second = sm("get", first["next"])[1]
    assert ([item["number"] for item in first["items"] + second["items"]], second["next"]) == (numbers[::-1], None)
    counts = {
        user: len(caller(user)("get", "failure")[1]["items"]) for user in ("sm.imge", "sm.jhn", "officer.dnr", "pilot")
    }
    assert counts == {"sm.imge": 1, "sm.jhn": 0, "officer.dnr": 0, "pilot": 0}
    assert sm("get", "failure?before=x")[0] == 422


def test_gears_status_is_for_staff_who_see_it():
    fail("RFJ/23")
    assert caller("esm")("get", "gear?ref=RFJ/S1") == (
        200,
        {"status": "in_service", "kept_at_on": True, "secured": None},
    )
    assert [caller(user)("get", "gear?ref=RFJ/S1")[0] for user in ("pilot", "sm.jhn")] == [404, 404]


def test_a_first_pin_is_set_freely_and_a_change_needs_the_old_one():
    sm = caller("sm")
    assert sm("put", "me/pin", {"pin": "1234"})[0] == 422
    assert sm("put", "me/pin", {"pin": "135790"})[1]["code"] == "wrong-pin"
    assert sm("put", "me/pin", {"pin": "135790", "old_pin": PIN})[0] == 200
    User.objects.filter(username="sm").update(pin_hash="")
    assert sm("put", "me/pin", {"pin": "246801"})[0] == 200
    assert sm("post", "failure", MEMO | {"pin": "246801"})[0] == 201


def test_openapi_describes_each_step_from_its_declaration(client):
    step = client.get("/api/v1/openapi.json").json()["paths"]["/api/v1/failure/{id}/rectify"]["post"]
    schema = step["requestBody"]["content"]["application/json"]["schema"]
    assert schema["required"] == ["cause", "work_done", "pin"]
    assert "self_restored" in schema["properties"]["cause"]["enum"]
    assert "disconnect-first" in step["description"]
