import io

import pytest
from PIL import Image

from tests.cast import acknowledged, ago, esm, fail, later, rectify, sm, stranger
from workflows import clock
from workflows.engine.history import entries_of

pytestmark = pytest.mark.usefixtures("railway")


def send(record, step, by=esm, **more):
    fact = {"id": f"one {step}", "user": by.user, "number": record.number, "step": step, "at": ago(0)}
    return by.browser().post("/phone/facts", fact | more).json()


def steps(record):
    return [each.content["step"] for each in entries_of(record.number)]


def picture():
    Image.new("RGB", (8, 8)).save(file := io.BytesIO(), "JPEG")
    return io.BytesIO(file.getvalue())


@pytest.fixture
def memo():
    with later(-60):
        return acknowledged()


def test_each_fact_is_recorded_once_with_the_time_at_which_it_was_noted(memo):
    at = clock.iso(clock.parse(ago(20)).replace(microsecond=0))
    for _ in range(2):
        replies = [send(memo, "arrive", at=at), send(memo, "remark", at=at, text="Cable cut")]
        replies.append(send(memo, "attach", at=at, photograph=picture(), caption="The cut"))
        assert replies == [{"recorded": memo.number}] * 3
    assert steps(memo) == ["open", "acknowledge", "arrive", "remark", "attach"]
    assert {each.content["at"] for each in list(entries_of(memo.number))[2:]} == {at} == {memo.now.arrived_at}


def test_a_fact_does_not_mark_as_read_what_its_author_has_not_seen(memo):
    sm.take(memo, "add_symptom", symptom="blank")
    assert send(memo, "remark", text="At the signal") == {"recorded": memo.number}
    assert "Further symptom" in esm.advised(memo)


def test_nothing_signed_or_permitted_is_taken_even_with_its_pin():
    memo = fail()
    for step in ("acknowledge", "note", "open", ""):
        assert "Only an arrival, a remark or a photograph" in send(memo, step, pin="730194")["message"]
    assert steps(memo) == ["open"]


def test_a_fact_is_never_taken_in_anothers_name(memo):
    assert send(memo, "remark", by=sm, user="esm", text="Mine")["code"] == "wrong-role"
    assert send(memo, "remark", by=stranger, text="Mine")["code"] == "not-found"
    assert steps(memo) == ["open", "acknowledge"]


def test_an_arrival_does_not_overwrite_one_that_the_sm_took_down(memo):
    recorded = sm.take(memo, "arrive", relayed_from="The Maintainer", at=ago(30)).arrived_at
    assert "is recorded already" in send(memo, "arrive")["message"]
    assert memo.now.arrived_at == recorded


def test_a_closed_memo_refuses_an_arrival_and_still_takes_a_remark(memo):
    sm.take(rectify(memo), "close", tested=True)
    assert "is not possible now" in send(memo, "arrive")["message"]
    assert send(memo, "remark", id="one arrive", text="Arrived at site") == {"recorded": memo.number}


def test_a_repeat_is_known_after_the_record_has_passed_out_of_sight():
    memo = sm.take(fail(), "call_out", maintainer="stranger")
    first = send(memo, "remark", by=stranger, text="On my way")
    sm.take(memo, "cancel", reason="Wrong gear")
    assert send(memo, "remark", by=stranger, text="On my way") == first == {"recorded": memo.number}
    assert send(memo, "remark", by=stranger, id="two", text="Here")["code"] == "not-found"


@pytest.mark.parametrize(
    ("step", "given", "fields"),
    [
        ("remark", {"text": " "}, ["text"]),
        ("remark", {"text": "Early", "at": "2020-01-01T00:00:00.000Z"}, ["at"]),
        ("remark", {"text": "Untimed", "at": ""}, []),
        ("attach", {}, ["photograph"]),
        ("attach", {"photograph": io.BytesIO(b"no picture")}, ["photograph"]),
    ],
)
def test_bad_input_is_refused_by_its_field(memo, step, given, fields):
    reply = send(memo, step, **given)
    assert (reply["code"], reply["fields"]) == ("invalid", fields)
