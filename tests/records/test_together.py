import html
import re

import pytest

from tests.cast import PIN, acknowledged, ago, esm, esm2, fail, offer, rectify, relief, sm, status, working
from workflows import clock
from workflows.engine.history import entries_of
from workflows.engine.models import Record

pytestmark = pytest.mark.usefixtures("railway")
OFFERED = {"work_done": "Contacts renewed", "work_stopped": "yes"}
AGREES = {"test:RFJ/23:normal": "yes", "test:RFJ/23:reverse": "yes"}


class Form:
    """A page as it was shown, to be sent later."""

    def __init__(self, person, address):
        self.browser, self.address = person.browser(), address
        self.text = html.unescape(self.browser.get(address).text)
        form = self.text[self.text.index("data-step") :]
        self.hidden = dict(re.findall(r'<input\s+type="hidden"\s+name="([^"]+)"\s+value="([^"]*)"', form))

    def send(self, typed):
        return self.browser.post(self.address, self.hidden | {"pin": PIN} | typed)


def signed(number):
    return [entry.content["step"] for entry in entries_of(number) if entry.content["pin_checked"]]


def stated(number, step):
    return next(each.content for each in entries_of(number) if each.content["step"] == step)


def offering(notice, person=esm, guest=""):
    return Form(person, f"/new/reconnection?disconnection={notice.id}{guest}")


def with_rectification(memo):
    return OFFERED | {"with": memo.number, f"{memo.number}:cause": "point_machine"}


def test_one_pin_offers_the_gear_and_rectifies_it_and_another_accepts_it_and_closes():
    memo, notice = acknowledged("RFJ/23"), working()
    form = offering(notice)
    assert memo.record.steps["rectify"].statement in form.text
    assert not re.search(r'name="with"[^>]*\schecked', form.text)
    assert form.text.count("<textarea") == 1
    assert [form.send(with_rectification(memo)).status_code for _ in range(2)] == [302, 302]
    reconnection = Record.objects.get(kind="reconnection").number

    form = Form(sm, f"/records/{reconnection}/accept")
    assert memo.record.steps["close"].statement in form.text
    assert [form.send(AGREES | {"with": memo.number}).url for _ in range(2)] == [f"/incidents/{reconnection}"] * 2
    assert (memo.now.state, memo.now.work_done, status("RFJ/23")) == ("closed", "Contacts renewed", "in_service")
    assert (signed(memo.number), signed(reconnection)) == (
        ["open", "acknowledge", "rectify", "close"],
        ["open", "accept"],
    )
    assert stated(memo.number, "close")["stated"]["statement"] == memo.record.steps["close"].statement


def test_a_step_that_is_not_ticked_is_not_taken():
    memo, notice = acknowledged("RFJ/23"), working()
    offering(notice).send(OFFERED | {f"{memo.number}:cause": "cable"})
    assert (notice.now.state, memo.now.state) == ("offered", "acknowledged")


def test_a_fault_in_the_second_step_records_neither_and_keeps_what_was_typed():
    memo, notice = acknowledged("RFJ/23"), working()
    reply = offering(notice).send(OFFERED | {"with": memo.number})
    assert reply.context["faults"] == {"Cause": ["This is required."]}
    assert "Contacts renewed" in reply.text
    assert re.search(r'name="with"[^>]*\schecked', reply.text)
    assert (notice.now.state, memo.now.state) == ("working", "acknowledged")


@pytest.mark.parametrize(
    "meanwhile", [lambda memo: sm.take(memo, "add_symptom", symptom="damaged"), lambda memo: rectify(memo, esm2)]
)
def test_neither_is_recorded_if_the_memo_has_changed_since_it_was_shown(meanwhile):
    memo, notice = acknowledged("RFJ/23"), working()
    form = offering(notice)
    meanwhile(memo)
    assert form.send(with_rectification(memo)).context["refusal"].code == "stale"
    assert notice.now.state == "working"


def test_the_rectification_may_come_first_be_entered_late_and_be_a_second_maintainers():
    memo = esm.take(fail("RFJ/23", at=ago(60)), "acknowledge", at=ago(50))
    with clock.pinned(clock.parse(ago(45))):
        notice = working()
    key, at = f"reconnection-{notice.id}", clock.show(clock.parse(ago(20)))
    typed = {"cause": "cable", "work_done": "Joint remade", "with": key, f"{key}:work_stopped": "yes", "at": at}
    Form(esm2, f"{memo.page}/rectify").send(typed)
    entries = [stated(memo.number, "rectify"), stated(Record.objects.get(kind="reconnection").number, "open")]
    assert {
        (each["actor"]["user"], clock.show(clock.parse(each["at"])), each["stated"]["work_done"]) for each in entries
    } == {("esm2", at, "Joint remade")}


def test_gear_that_is_left_out_is_left_out_of_both():
    memo, notice = acknowledged("RFJ/S1", also=["RFJ/S2"]), working("RFJ/S1", "RFJ/S2")
    form = offering(notice)
    assert f"{memo.number}:except" not in form.text
    assert [form.send(with_rectification(memo) | {"except": "RFJ/S2"}).status_code for _ in range(2)] == [302, 302]
    assert (memo.now.state, memo.now.covers, notice.now.covers) == ("rectified", ["RFJ/S1"], ["RFJ/S1"])
    assert (memo.follow("failure").covers, status("RFJ/S2")) == (["RFJ/S2"], "disconnected")


def test_a_relief_accepts_in_part_and_closes_in_part():
    memo = acknowledged("RFJ/S1", also=["RFJ/S2"])
    reconnection = offer(working("RFJ/S1", "RFJ/S2"))
    rectify(memo)
    relief.take_over()
    typed = {"test:RFJ/S1:": "yes", "test:RFJ/S2:": "no", "except": "RFJ/S2", "with": memo.number}
    Form(relief, f"{reconnection.page}/accept").send(typed)
    assert (memo.now.state, status("RFJ/S1"), status("RFJ/S2")) == ("closed", "in_service", "disconnected")


def test_closing_is_not_offered_before_the_memo_is_rectified():
    acknowledged("RFJ/23")
    assert 'name="with"' not in Form(sm, f"{offer(working()).page}/accept").text


def test_a_guest_signs_both_on_the_sms_screen():
    memo, notice = acknowledged("RFJ/23"), working()
    offering(notice, sm, "&guest=1").send(with_rectification(memo) | {"signer": "esm"})
    entry = stated(memo.number, "rectify")
    assert (entry["actor"]["user"], "on_screen_of" in entry["stated"]) == ("esm", True)


def test_several_memos_are_acknowledged_under_one_pin_or_none_under_a_wrong_one():
    memos = [fail(gear) for gear in ("RFJ/S1", "RFJ/S2", "RFJ/S7")]
    form = Form(esm, f"{memos[0].page}/acknowledge")
    form.send({"with": memos[2].number, "pin": "000000"})
    assert {memo.now.state for memo in memos} == {"issued"}
    assert form.send({"with": memos[2].number}).url == f"/incidents/{memos[0].number}"
    assert [signed(memo.number) for memo in memos] == [["open", "acknowledge"], ["open"], ["open", "acknowledge"]]
