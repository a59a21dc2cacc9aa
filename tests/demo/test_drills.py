"""A drill finds its place from the records, whatever the learner has done to them."""

import html
import re

import pytest

from railway_ops.demo import PIN
from railway_ops.demo.drills.ground import BHABUA, MAINTAINER, PUSAULI
from railway_ops.demo.drills.story import Ending, Night
from railway_ops.demo.drills.views import DRILLS
from workflows.engine import gateway
from workflows.ledger.models import Entry
from workflows.procedures.failure import Failure
from workflows.staff.models import Posting

POINT, SIGNAL = "BBU1/103", "BBU1-PSE1/A501"


class Hand:
    """Takes steps at a practice ground, whatever its drill says."""

    def __init__(self, ground, slug):
        self.ground, self.drill = ground, DRILLS[slug]

    def open(self, seat, kind, **data):
        return gateway.submit(self.ground.user(seat), gateway.Request(kind, "open", data), pin=PIN)

    def take(self, seat, record, step, **data):
        request = gateway.Request(record["kind"], step, data, record["number"])
        return gateway.submit(self.ground.user(seat), request, pin=PIN)

    @property
    def now(self):
        return self.drill.now(Night(self.ground))

    @property
    def prompted(self):
        turn = self.now
        return turn.seat, turn.lead and (turn.lead.step or turn.lead.kind)


@pytest.fixture
def hand(ground):
    return Hand(ground, "point-failure")


def attended(hand):
    memo = hand.open(BHABUA, "failure", gear=POINT, symptom="damaged")
    hand.take(MAINTAINER, memo, "acknowledge")
    return hand.take(MAINTAINER, memo, "arrive")


def asked(hand):
    return hand.open(MAINTAINER, "disconnection", gear=[POINT], work="Repair", repercussion="S1 at ON", minutes=40)


def test_the_wrong_gear_or_a_cancelled_memo_leaves_the_point_still_to_report(hand):
    hand.open(BHABUA, "failure", gear="BBU1/S2", symptom="blank")
    assert hand.prompted == (BHABUA, "failure")
    memo = hand.open(BHABUA, "failure", gear=POINT, symptom="damaged")
    assert hand.prompted == (BHABUA, "protect")
    hand.take(BHABUA, memo, "cancel", reason="In error")
    assert hand.prompted == (BHABUA, "failure")


def test_a_check_that_was_left_half_done_is_taken_up(hand):
    check = hand.open(BHABUA, "obstruction", gear=POINT, position="normal")
    assert hand.prompted == (BHABUA, "depute")
    hand.take(BHABUA, check, "depute", name="Porter on duty", designation="porter")
    assert hand.prompted == (BHABUA, "record_finding")


def test_a_refused_disconnection_is_asked_for_again(hand):
    attended(hand)
    hand.take(BHABUA, asked(hand), "refuse", reason="A train is due")
    assert hand.prompted == (MAINTAINER, "disconnection")


def test_a_short_cut_that_was_given_a_reason_goes_on_to_the_sealed_form(hand):
    memo = attended(hand)
    hand.take(MAINTAINER, memo, "rectify", cause="power", work_done="Restored", no_disconnection_because="Supply")
    assert hand.prompted == (BHABUA, "close")
    hand.take(BHABUA, memo, "close", tested=True)
    assert isinstance(hand.now, Ending)


def test_a_point_that_was_clamped_is_released_by_its_own_guidance(hand):
    attended(hand)
    notice = hand.take(BHABUA, asked(hand), "allow")
    hand.take(MAINTAINER, hand.take(MAINTAINER, notice, "start"), "pause")
    hand.open(BHABUA, "securing", gear=POINT, position="normal", by="Pointsman on duty", clamped=True, padlocked=True)
    assert (hand.prompted, "there is a way back" in hand.now.words) == ((BHABUA, "release"), True)


def test_an_sm_who_has_gone_off_duty_is_asked_to_take_over_again(hand):
    hand.take(BHABUA, {"kind": "duty", "number": Night(hand.ground).actor(BHABUA).duty}, "end")
    assert hand.prompted == (BHABUA, "duty")


def test_a_drill_with_no_way_on_says_why(hand, client):
    attended(hand)
    hand.take(BHABUA, asked(hand), "allow")
    Posting.objects.filter(user__username="esm.bbu1").update(competency_until="2001-01-01")
    assert hand.prompted == (MAINTAINER, None)
    assert re.search("certificate.*or start afresh", client.get("/drills/point-failure/1").text)


def test_another_cause_is_revised_or_ends_the_case_early(ground):
    hand = Hand(ground, "automatic-signal")
    case = hand.open(PUSAULI, "auto-signal", gear=SIGNAL, cause="train_ahead")
    assert hand.prompted == (PUSAULI, "revise")
    hand.take(BHABUA, case, "confirm")
    assert "ends early" in hand.now.words


def test_starting_afresh_from_half_way_takes_nothing_from_the_ledger(hand, client):
    memo = attended(hand)
    entries = set(Entry.objects.values_list("pk", "signature"))
    assert client.post("/drills/point-failure").url == "/drills/point-failure/2"
    assert "Step 1 of 10" in client.get("/drills/point-failure/2").text
    assert "Step 5 of 10" in client.get("/drills/point-failure/1").text
    assert entries < set(Entry.objects.values_list("pk", "signature"))
    assert Failure.objects.get().number == memo["number"]
    assert re.findall(r'href="(\S+)">Carry on', client.get("/sign-in").text) == ["/drills/point-failure/2"]


@pytest.mark.parametrize("number", ["2", "0", "9" * 30, "²", "x"])
def test_a_drill_that_was_never_started_is_not_there(ground, client, number):
    assert client.get(f"/drills/point-failure/{number}").status_code == 404
    client.cookies["railway_ops_point-failure"] = number
    assert "Carry on" not in client.get("/drills").text


def test_the_first_page_and_each_drill_are_in_hindi_too(ground, client):
    client.post("/language", {"language": "hi"})
    pages = [client.get(path).text for path in ("/sign-in", *(f"/drills/{slug}/1" for slug in DRILLS))]
    text = html.unescape(re.sub(r"<[^>]*>", " ", " ".join(pages)))
    assert set(re.findall(r"\b[A-Za-z][a-z]+\b", text)) == {"Railway", "Ops", "English"}
