import pytest

from tests.cast import fail, refused, relief, sm, sm_gaya, sm_grru, sm_imge, sm_jhn
from tests.engine.reaching import agreed, applied, asked, case, entered, established, granted, proposed, reset
from workflows.engine.archive import stored_situation
from workflows.procedures.line_clear import LineClear

pytestmark = pytest.mark.usefixtures("railway")

MANUAL = {"vacant": True, "counter_before": 3}


@pytest.mark.parametrize(
    ("section", "names", "resets", "helps"),
    [
        ("IMGE-GRRU", "M O S", sm_imge, sm_grru),
        ("IMGE-GRRU", "N", sm_grru, sm_imge),
        ("GRRU-GAYA", "M O P S", sm_grru, sm_gaya),
        ("GRRU-GAYA", "N O' Q", sm_gaya, sm_grru),
    ],
)
def test_each_track_section_is_reset_from_its_own_end(section, names, resets, helps):
    for gear in (f"{section}/{name}" for name in names.split()):
        with refused("wrong-end"):
            helps.open("reset", gear=gear, **MANUAL)
        assert resets.open("reset", gear=gear, **MANUAL).state == "requested"


def test_a_supervisory_reset_needs_only_the_gear_and_obeys_only_already_open():
    case()
    with refused("reset-not-due"):
        reset()
    record = sm_imge.open("reset", gear="RFJ-IMGE/71X", supervisory=True)
    assert record.state == "preparatory"
    with refused("already-open", record.number):
        sm.open("reset", gear="RFJ-IMGE/71X", supervisory=True)
    assert sm_grru.open("reset", gear="IMGE-GRRU/M", supervisory=True).state == "preparatory"


def test_a_reset_in_a_section_needs_both_ends_and_two_people():
    with refused("invalid", "vacant", "counter_before"):
        sm.open("reset", gear="RFJ-IMGE/71X")
    with refused("section-not-vacant"):
        reset(vacant=False)
    relief.take_over("RFJ")
    record = relief.open("reset", gear="RFJ-IMGE/71X", **MANUAL)
    relief.take_over("IMGE")
    with refused("same-person"):
        relief.take(record, "cooperate", vacant=True, private_number="5")


def test_in_a_section_a_reset_is_only_preparatory_and_is_judged_again_when_applied():
    record = agreed()
    watching = case()
    with refused("reset-not-due"):
        sm.take(record, "apply", counter_after=42)
    sm.take(watching, "cancel", reason="Wrong signal")
    assert sm.take(record, "apply", counter_after=42, cleared=True).state == "preparatory"


def test_inside_a_station_someone_verifies_and_it_may_clear_at_once():
    with refused("invalid", "verified_by"):
        reset(gear="RFJ/6X")
    record = reset(gear="RFJ/6X", verified_by="Pointsman on duty")
    assert record.state == "agreed"
    assert sm.take(record, "apply", counter_after=42, cleared=True).state == "cleared"


def test_the_counter_follows_this_stations_last_reading_or_is_explained():
    first = sm.take(applied(41), "no_effect")
    sm_imge.take(sm_imge.open("reset", gear="RFJ-IMGE/71X", **MANUAL), "cancel", reason="Their own counter")
    sm.take(sm.open("reset", gear="RFJ-IMGE/71X", supervisory=True), "no_effect")
    with refused("counter-mismatch", "last read 42", first.number):
        reset(44)
    record = reset(44, because="Reset twice on paper")
    assert record.flags == ["counter-mismatch"]
    sm_imge.take(record, "cooperate", vacant=True, private_number="9")
    with refused("counter-mismatch"):
        sm.take(record, "apply", counter_after=44)
    sm.take(record, "cancel", reason="Misread")
    assert reset(42).flags == []


def test_line_clear_needs_the_direction_established_from_the_askers_end():
    request, direction = asked(), proposed()
    with refused("direction-first"):
        sm_jhn.take(request, "grant", private_number="1")
    with refused("already-open", direction.number):
        sm_jhn.open("direction", section="JHN-RFJ")
    sm_jhn.take(direction, "agree", private_number="2")
    with refused("direction-first"):
        sm.take(sm_jhn.open("line-clear", section="JHN-RFJ", train="13306"), "grant", private_number="3")
    assert sm_jhn.take(request, "grant", private_number="4").state == "granted"


def test_one_train_at_a_time_until_it_is_out_complete():
    first, second = entered(), asked("13307")
    with refused("train-in-section", first.number):
        sm_jhn.take(second, "grant", private_number="5")
    for person, step in ((sm_jhn, "arrive"), (sm, "come_back")):
        with refused("train-in-section"):
            person.take(first, step, complete=False, reason="Parted")
    sm_jhn.take(first, "arrive", complete=True)
    assert sm_jhn.take(second, "grant", private_number="5").state == "granted"


def test_a_direction_stands_while_a_train_has_line_clear():
    request = granted()
    direction = {"kind": "direction", "number": request.linked[0]}
    with refused("train-in-section"):
        sm_jhn.take(direction, "end")
    sm.take(request, "cancel", reason="Held for a crossing")
    assert sm_jhn.take(direction, "end").state == "ended"


def test_a_reset_and_a_line_clear_keep_each_other_out():
    sm_grru.take(sm_imge.open("direction", section="IMGE-GRRU"), "agree", private_number="1")
    request = sm_imge.open("line-clear", section="IMGE-GRRU", train="13305")
    records = [sm_imge.open("reset", gear=f"IMGE-GRRU/{name}", **MANUAL) for name in "MO"]
    sm_grru.take(records[0], "cooperate", vacant=True, private_number="2")
    with refused("reset-in-progress", records[0].number):
        sm_grru.take(request, "grant", private_number="3")
    sm_imge.take(records[0], "apply", counter_after=4)
    sm_grru.take(request, "grant", private_number="3")
    with refused("section-not-vacant", request.number):
        sm_grru.take(records[1], "cooperate", vacant=True, private_number="4")


def test_only_a_section_with_an_intermediate_block_and_only_from_its_ends():
    with refused("invalid", "section"):
        sm.open("direction", section="RFJ-IMGE")
    with refused("wrong-role"):
        sm.open("line-clear", section="IMGE-GRRU", train="1")
    assert established().about == "Traffic from RFJ to JHN"


def test_line_clear_warns_of_an_axle_counter_that_is_out_of_service_in_its_section():
    memo, request = fail("IMGE-GRRU/M", by=sm_imge), sm_imge.open("line-clear", section="IMGE-GRRU", train="13305")
    sm_grru.take(sm_imge.open("direction", section="IMGE-GRRU"), "agree", private_number="48")
    assert f"under {memo.number}: axle counter M" in sm_grru.browser().get(f"{request.page}/grant").text
    elsewhere = sm_grru.open("line-clear", section="GRRU-GAYA", train="13307")
    assert list(LineClear.objects.get(pk=elsewhere.id).cautions("grant", stored_situation())) == []


def test_granting_is_not_offered_until_the_direction_is_established():
    request = LineClear.objects.get(pk=asked().id)

    def offered():
        return [lead.step or lead.kind for due in request.due(stored_situation()) for lead in due.leads]

    assert offered() == ["direction", "cancel", "decline"]
    established()
    assert offered() == ["grant", "decline", "grant"]
