import pytest

from tests.cast import both, esm, officer, refused, sm, stranger
from tests.engine.reaching import gate_timed
from workflows.network.models import Gear
from workflows.staff.models import Posting

pytestmark = pytest.mark.usefixtures("railway")
EVE, SLIP = "2024-08-19", "2024-08-20"
SHEETS = [62, "67", "69", "73", "73a", "130", "FCOR"]
VDU = {"gear": "RFJ/23", "after_reverse": ["to_normal"], "after_normal": ["to_reverse"]}
BOARD = {"station": "RFJ", "section": "RFJ-IMGE", "place": "before_last_stop_signal", "legend": "automatic"}
TAMPER = {"gear": "RFJ-IMGE/71X"}
HANDLE = {"gear": "RFJ/CH", "signals_held": True, "handle_held": True}
AUDIT = {"station": "RFJ", "section": "JHN-RFJ", "rules_cover_direction": True, "rules_cover_reset": True}


def gate(metres, seconds, **more):
    return {"gear": "RFJ/LC9", "distance_m": metres, "opened_after_s": seconds, **more}


@pytest.mark.parametrize(
    ("check", "day", "observed", "result"),
    [
        ("point-circuit", "2024-02-22", {"station": "RFJ", "sheets": SHEETS}, "pass"),
        ("point-circuit", "2024-02-21", {"station": "RFJ", "sheets": SHEETS}, "not_covered"),
        ("point-circuit", SLIP, {"station": "RFJ", "sheets": SHEETS[1:]}, "fail"),
        ("point-circuit", SLIP, {"station": "RFJ", "sheets": []}, "fail"),
        ("point-circuit", SLIP, {"station": "JHN", "sheets": []}, "not_covered"),
        ("vdu-logic", "2024-03-19", VDU, "pass"),
        ("vdu-logic", "2024-03-18", VDU, "not_covered"),
        ("vdu-logic", SLIP, VDU | {"after_normal": ["to_reverse", "to_normal"]}, "fail"),
        ("vdu-logic", SLIP, VDU | {"after_reverse": []}, "fail"),
        ("territory-board", SLIP, BOARD, "pass"),
        ("territory-board", EVE, BOARD, "fail"),
        ("territory-board", EVE, BOARD | {"place": "at_first_stop_signal"}, "pass"),
        ("territory-board", SLIP, BOARD | {"section": "JHN-RFJ"}, "fail"),
        ("territory-board", SLIP, BOARD | {"section": "JHN-RFJ", "legend": "absolute"}, "pass"),
        ("territory-board", SLIP, BOARD | {"place": "none", "legend": None}, "fail"),
        ("territory-board", SLIP, BOARD | {"station": "JHN", "section": "JHN-RFJ"}, "not_covered"),
        ("tie-tamper", SLIP, TAMPER | {"removed": True}, "pass"),
        ("tie-tamper", SLIP, TAMPER | {"marked": True, "operator_told": True}, "pass"),
        ("tie-tamper", SLIP, TAMPER | {"marked": True, "sleepers_clear": 4}, "fail"),
        ("tie-tamper", EVE, TAMPER | {"sleepers_clear": 4}, "pass"),
        ("tie-tamper", EVE, TAMPER | {"sleepers_clear": 3, "removed": True}, "fail"),
        ("crank-handle", SLIP, HANDLE, "pass"),
        ("crank-handle", SLIP, HANDLE | {"handle_held": False}, "fail"),
        ("crank-handle", EVE, HANDLE, "fail"),
        ("crank-handle", EVE, HANDLE | {"points_held": True}, "pass"),
        ("gate-timer", SLIP, gate(179.5, 0), "not_covered"),
        ("gate-timer", SLIP, gate(180, 59.9), "fail"),
        ("gate-timer", SLIP, gate(200, 60), "pass"),
        ("gate-timer", SLIP, gate(201, 119), "fail"),
        ("gate-timer", SLIP, gate(201, 0, train_proved_past=True), "pass"),
        ("gate-timer", EVE, gate(180, 60), "pass"),
        ("gate-timer", EVE, gate(181, 60), "fail"),
        ("ibs-audit", SLIP, AUDIT, "fail"),
        ("ibs-audit", SLIP, AUDIT | {"rdso_informed_on": EVE, "commissioned_on": EVE}, "pass"),
        ("ibs-audit", SLIP, AUDIT | {"rdso_informed_on": SLIP, "commissioned_on": EVE}, "fail"),
        ("ibs-audit", SLIP, AUDIT | {"rdso_informed_on": EVE, "rules_cover_reset": False}, "fail"),
    ],
)
def test_the_result_is_by_the_rule_in_force_on_the_day(check, day, observed, result):
    Gear.objects.create(ref="RFJ/CH", place="RFJ", kind="crank_handle")
    made = esm.open("inspection", check=check, tested_on=day, result="pass", **observed)
    assert (made.check, made.result) == (check, result)


@pytest.mark.parametrize(
    ("check", "observed", "field"),
    [
        ("gate-timer", gate(190, 60) | {"tested_on": "2999-01-01"}, "tested_on"),
        ("gate-timer", gate(190, None), "opened_after_s"),
        ("gate-timer", gate(190, 60) | {"gear": "RFJ/S1"}, "gear"),
        ("territory-board", BOARD | {"legend": None}, "legend"),
        ("territory-board", BOARD | {"section": "GRRU-GAYA"}, "section"),
        ("ibs-audit", AUDIT | {"section": "RFJ-IMGE"}, "section"),
        ("checklist", {"station": "RFJ", "circular": "ibs-audit", "answers": [True]}, "circular"),
    ],
)
def test_a_check_needs_its_own_observations(check, observed, field):
    with refused("invalid") as caught:
        esm.open("inspection", **{"check": check, "tested_on": SLIP} | observed)
    assert list(caught.value.fields) == [field]


def test_a_failed_check_is_not_verified_and_the_sm_may_be_told():
    made = gate_timed(90)
    assert "Required: At least 120 seconds at 300 m" in esm.browser().get(made.page).text
    with refused("check-failed"):
        officer.take(made, "verify")
    esm.take(made, "advise_sm", text="It opens early")
    assert "It opens early" in sm.advised(made)
    assert "/new/failure?gear=RFJ%2FLC9" in sm.browser().get("/").text
    officer.take(made, "send_back", reason="Reset the timer")
    assert "Reset the timer" in esm.advised(made)


def test_a_check_is_made_at_ones_own_station_and_verified_by_someone_else():
    with refused("wrong-role"):
        stranger.open("inspection", check="gate-timer", tested_on=SLIP, **gate(190, 60))
    Posting.objects.filter(user__username="both", role="station_master").update(role="officer")
    with refused("same-person"):
        both.take(both.open("inspection", check="gate-timer", tested_on=SLIP, **gate(190, 60)), "verify")


@pytest.mark.parametrize("sent_back", [False, True])
def test_a_failed_check_waits_for_nobody_once_its_recheck_is_verified(sent_back):
    failed = gate_timed(90)
    if sent_back:
        officer.take(failed, "send_back", reason="Reset the timer")
    again = gate_timed(120)
    assert "Make the check again" in esm.browser().get(failed.page).text
    officer.take(again, "verify")
    page = esm.browser().get(failed.page).text
    assert (f"Made again, and verified, under {again.number}" in page, "Make the check again" in page) == (True, False)
    assert "Make the check again" in esm.browser().get(gate_timed(90).page).text
