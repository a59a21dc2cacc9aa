from datetime import timedelta

import pytest

from railway_ops.api import records
from tests.api.calling import Api
from tests.cast import acknowledged, ago, authorise, fail, rectify, sm, sm_imge
from workflows import clock
from workflows.engine.procedure import KINDS

pytestmark = pytest.mark.usefixtures("railway")


def test_a_list_takes_its_registers_filters():
    mended = rectify(acknowledged("RFJ/S1")).number
    burnt = fail("RFJ/S2", details="Lamp burnt out").number
    away = fail("RFJ-IMGE/A71", by=sm_imge).number
    officer, today = Api("officer"), clock.today()
    for query, expected in [
        ({"state": "issued"}, [away, burnt]),
        ({"state": "issued", "station": "RFJ"}, [burnt]),
        ({"among": "imge,GAYA"}, [away]),
        ({"gear": "RFJ/S1"}, [mended]),
        ({"q": "burnt"}, [burnt]),
        ({"cause": "power"}, [mended]),
        ({"division": "ddu", "since": today - timedelta(days=1), "open": "yes"}, [away, burnt, mended]),
        ({"until": today - timedelta(days=2)}, []),
        ({"state": ""}, [away, burnt, mended]),
    ]:
        assert officer.numbers("failure", **query) == expected, query


def test_a_filtered_list_is_paged_in_the_registers_order_and_holds_only_what_the_caller_sees(monkeypatch):
    monkeypatch.setattr(records, "PAGE", 2)
    first, shared, late = fail("RFJ/S1"), fail("RFJ-IMGE/A71", by=sm_imge), fail("RFJ/S2", at=ago(60))
    acknowledged("RFJ/S7")
    api = Api("sm")
    page = api.get("failure", state="issued")
    assert [each["number"] for each in page["items"]] == [shared.number, first.number]
    assert (api.numbers(page["next"]), api.get(page["next"])["next"]) == ([late.number], None)
    assert [Api(user).numbers("failure", open="yes") for user in ("sm.imge", "sm.jhn")] == [[shared.number], []]


def test_a_bad_or_unknown_filter_is_refused_by_name():
    api = Api("sm")
    bad = {"state": "lost", "since": "soon", "station": "GAYA", "among": "RFJ,XX", "division": "DNR", "q": "x" * 101}
    for name, value in [*bad.items(), ("staton", "RFJ"), ("State", "issued"), ("state", ["issued", "closed"])]:
        assert api.refusal("failure", **{name: value}) == (422, "invalid", name)
    assert api.refusal("failure", state="issued", colour="red") == (422, "invalid", "colour")
    assert api.refusal("reset", open="yes", cause="power") == (422, "invalid", "cause")
    assert "issued, acknowledged" in api.reply("failure", state="lost").json()["message"]


def test_a_call_that_asks_for_no_filter_is_answered_as_the_first_release_did():
    memo, api = fail(), Api("sm")
    assert api.get("failure").keys() == {"items", "next"}
    page = api.get("failure", _="1712", limit=10, before=memo.id + 1)
    assert ([each["id"] for each in page["items"]], page["ignored"]) == ([memo.id], ["_", "limit"])


def test_a_loco_pilot_filters_their_own_records_and_only_by_what_they_are_shown():
    fail(symptom="stuck_off")
    authority = authorise(loco_pilot="pilot")
    pilot = Api("pilot")
    assert pilot.numbers("authority", open="yes") == [authority.number]
    assert Api("pilot2").numbers("authority", open="yes") == pilot.numbers("failure", open="yes") == []
    sm.take(authority, "cancel", reason="Signal restored")
    assert pilot.numbers("authority", open="yes") == []
    assert pilot.refusal("authority", q="restored") == (422, "invalid", "q")


def test_every_value_that_openapi_offers_is_taken(client):
    paths, api = client.get("/api/v1/openapi.json").json()["paths"], Api("sm")
    for kind in KINDS:
        offered = {each["name"]: each["schema"] for each in paths[f"/api/v1/{kind}"]["get"]["parameters"]}
        assert (offered["state"]["enum"], "before" in offered) == (list(KINDS[kind].STATES), True)
        api.get(kind, **{name: schema["enum"][-1] for name, schema in offered.items() if "enum" in schema})
