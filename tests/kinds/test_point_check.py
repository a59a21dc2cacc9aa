import re

import pytest

from tests.cast import PIN, ago, fail, sm, status
from tests.records.test_together import Form, stated
from workflows import clock
from workflows.engine.history import entries_of
from workflows.engine.models import Record

pytestmark = pytest.mark.usefixtures("railway")
FLASHING = {"symptom": "will_not_set:reverse"}
SENT = {"name": "Pointsman on duty", "designation": "pointsman"}
FOUND = {"finding": "nothing", "via": "vhf"}


def report(typed, gear="RFJ/23"):
    return Form(sm, f"/new/failure?gear={gear}").send(typed)


def check():
    return Record.objects.get(kind="obstruction")


def steps():
    return [entry.content["step"] for entry in entries_of(check().number)]


@pytest.mark.parametrize(
    ("typed", "taken", "leaves"),
    [
        ({"pin": ""}, ["open"], "suspect"),
        (SENT | {"pin": "", "finding": "", "steady": ""}, ["open", "depute"], "suspect"),
        (SENT | FOUND | {"steady": "no"}, ["open", "depute", "record_finding", "declare_failure"], "defective"),
        (SENT | FOUND | {"steady": "yes"}, ["open", "depute", "record_finding", "restore"], "in_service"),
    ],
)
def test_the_report_takes_the_check_as_far_as_it_is_filled_in(typed, taken, leaves):
    assert report(FLASHING | typed).url == f"/incidents/{check().number}"
    assert (steps(), status("RFJ/23")) == (taken, leaves)


def test_the_rest_follows_on_one_page_and_only_the_result_needs_the_pin():
    report(FLASHING | SENT | {"pin": ""})
    form = Form(sm, f"/records/{check().number}/record_finding")
    assert form.send(FOUND | {"steady": "no", "pin": ""}).context["refusal"].code == "wrong-pin"
    assert steps() == ["open", "depute"]
    assert [form.send(FOUND | {"steady": "no"}).status_code for _ in range(2)] == [302, 302]
    assert "Point 23 will not set Reverse" in form.browser.get(f"/incidents/{check().number}").text


def test_a_point_is_not_declared_failed_uninspected_without_a_reason():
    reply = report(FLASHING | {"steady": "no"})
    assert (reply.context["refusal"].code, reply.context["refusal"].lead) == ("inspect-first", None)
    assert 'name="not_inspected"' in reply.text
    assert not Record.objects.filter(kind="obstruction").exists()
    report(FLASHING | {"steady": "no", "not_inspected": "Nobody to send"})
    assert "out-of-order" in check().flags


def test_a_finding_needs_the_name_of_whoever_looked():
    assert list(report(FLASHING | FOUND).context["faults"]) == ["Who is going", "Their post"]


def test_entered_late_each_entry_has_its_own_time():
    seen, known = (clock.show(clock.parse(ago(minutes))) for minutes in (30, 20))
    report(FLASHING | SENT | FOUND | {"steady": "no", "at": seen, "known_at": known})
    assert [clock.show(clock.parse(stated(check().number, step)["at"])) for step in steps()] == [
        seen,
        seen,
        known,
        known,
    ]


def test_a_point_that_fails_with_other_gear_gets_its_memo_at_once():
    report(FLASHING | {"also": "RFJ/S1"})
    memo = Record.objects.get(kind="failure").as_failure
    assert (memo.symptom, memo.details) == ("no_indication", "Will not set Reverse.")


def test_only_a_point_can_fail_to_set():
    reply = sm.browser().post("/new/failure", FLASHING | {"gear": "RFJ/S1", "pin": PIN})
    assert "Only a point can fail to set" in reply.text


def offered(address):
    return set(re.findall(r'name="symptom"\s+value="([^"]+)"', sm.browser().get(address).text))


def test_pages_offer_the_symptoms_that_fit_the_gear_and_the_gateway_takes_all():
    any_gear = {"no_indication", "damaged", "wrong_indication", "other"}
    assert offered("/new/failure?gear=RFJ/23") == any_gear | {"will_not_set:normal", "will_not_set:reverse"}
    assert offered("/new/failure?gear=RFJ/4T") == any_gear | {"shows_occupied", "flickering"}
    memo = fail("RFJ/S1", symptom="will_not_close")
    assert offered(f"{memo.page}/add_symptom") == any_gear | {"will_not_clear", "blank", "flickering", "stuck_off"}
