import re

import pytest

from tests.cast import PIN, ask, esm, fail, inspected, offer, refused, relief, secure, sm, sm_gaya, sm_imge, working
from workflows.engine.archive import load_actor
from workflows.engine.gateway import Request, submit
from workflows.engine.inputs import LONGEST_LIST
from workflows.procedures.duty import MOST_ITEMS

pytestmark = pytest.mark.usefixtures("railway")


def test_a_relief_signs_for_every_open_item_that_the_station_sees():
    items = [fail(), inspected(), ask("RFJ/4T"), fail("RFJ-IMGE/A71", by=sm_imge)]
    numbers = [item.number for item in items]
    with refused("unseen-items", numbers[3]):
        relief.open("duty", station="RFJ", seen=numbers[:3])
    assert sorted(relief.open("duty", station="RFJ", seen=numbers).seen) == sorted(numbers)


def test_a_reconnection_is_signed_for_through_its_disconnection():
    notice = working()
    offer(notice)
    assert relief.open("duty", station="RFJ", seen=[notice.number]).state == "on_duty"


def test_taking_over_ends_the_duty_replaced_and_tells_whoever_held_it():
    first = sm.take_over()
    relief.take_over()
    assert first.now.state == "ended"
    assert sm.advised(first) == "Leave Reserve SM has relieved you at RFJ."
    with refused("wrong-role", "on duty at RFJ"):
        fail()


def test_an_sm_holds_one_post():
    first = relief.take_over("RFJ")
    relief.take_over("IMGE")
    assert first.now.state == "ended"
    assert relief.advised(first) == ""
    assert load_actor("relief").on_duty_at == "IMGE"


def test_each_post_of_a_station_has_its_own_sm():
    assert relief.take_over("GAYA", post="South").post == "South"
    assert load_actor("sm.gaya").on_duty_at == "GAYA"
    assert sm_gaya.take_over("GAYA").post == "North"
    with refused("invalid", "post", "North and South"):
        relief.take_over("GAYA", post="East")


def test_only_an_sm_posted_there_takes_over_and_only_its_holder_ends_a_duty():
    for person in (sm_imge, esm):
        with refused("wrong-role"):
            person.take_over("RFJ")
    duty = relief.take_over()
    with refused("wrong-role"):
        sm.take(duty, "end")
    assert relief.take(duty, "end", text="All quiet").state == "ended"
    assert load_actor("relief").on_duty_at == ""


def test_duty_is_taken_over_with_more_open_items_than_any_other_list_may_hold():
    unlisted = Request("failure", "open", {"gear": "RFJ/?", "gear_text": "Shunt signal", "symptom": "blank"})
    submit("sm", *[unlisted] * (LONGEST_LIST + 1), pin=PIN)
    browser = relief.browser()
    seen = re.findall(r'name="seen"\s+value="([^"]+)', browser.get("/new/duty?station=RFJ").text)
    assert len(seen) == LONGEST_LIST + 1
    assert browser.post("/new/duty?station=RFJ", {"station": "RFJ", "seen": seen, "pin": PIN}).status_code == 302
    assert load_actor("relief").on_duty_at == "RFJ"


def test_a_list_of_items_past_the_limit_is_refused():
    with refused("invalid", "at most 10000"):
        relief.open("duty", station="RFJ", seen=["RFJ/FM/2025/0001"] * (MOST_ITEMS + 1))


def test_a_released_point_is_handed_over_until_its_crank_handle_is_back():
    point = secure(crank_handle=True)
    sm.take(point, "release", handle_returned=False, because="The Maintainer is using it")
    with refused("unseen-items", point.number):
        relief.open("duty", station="RFJ")
    assert relief.take_over().seen == [point.number]
    relief.take(point, "return_handle")
    assert sm.take_over().seen == []
