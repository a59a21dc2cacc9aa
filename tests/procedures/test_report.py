import pytest

from tests.cast import controller, esm, pilot, pilot2, refused, relief, sm, sm_gaya, sm_imge

pytestmark = pytest.mark.usefixtures("railway")


@pytest.mark.parametrize(
    ("gear", "view", "limit"),
    [
        ("RFJ-IMGE/A71", "clear", 15),
        ("RFJ-IMGE/A71", "obstructed", 10),
        ("RFJ-IMGE/A71", None, 10),
        ("IMGE-GRRU/IB1", "clear", 15),
        ("IMGE-GRRU/IB1", "obstructed", 8),
    ],
)
def test_a_speed_over_the_limit_is_saved_and_flagged(gear, view, limit):
    flags = [pilot.open("report", gear=gear, train="12301", view=view, speed=s).flags for s in (limit, limit + 0.5)]
    assert flags == [[], ["over-speed"]]


def test_it_belongs_to_the_station_in_advance_or_the_signals_own():
    reports = [
        pilot.open("report", gear=gear, train="1", speed=50) for gear in ("RFJ-IMGE/A71", "RFJ-IMGE/A72", "JHN/S1")
    ]
    assert [(each.station, bool(each.flags)) for each in reports] == [("IMGE", True), ("RFJ", True), ("JHN", False)]
    with refused("wrong-role"):
        sm.take(reports[0], "acknowledge")
    assert sm_imge.take(reports[0], "acknowledge").state == "acknowledged"


def test_a_loco_pilot_gives_the_train_and_an_sm_on_duty_says_who_told_them():
    with refused("invalid", "train"):
        pilot.open("report", gear="RFJ/S1")
    with refused("invalid", "reported_by"):
        sm.open("report", gear="RFJ/S1")
    for person in (relief, esm):
        with refused("wrong-role"):
            person.open("report", gear="RFJ/S1", reported_by="Guard")
    assert controller.advised(sm.open("report", gear="RFJ/S1", reported_by="Guard")) == ""


def test_an_sm_who_hears_of_another_stations_signal_advises_it_and_the_controller():
    report = sm_gaya.open("report", gear="RFJ/S1", reported_by="Guard of 12301")
    assert (bool(sm.advised(report)), "GR 3.68(2)" in controller.advised(report)) == (True, True)
    assert sm_gaya.take(report, "remark", text="Dim red").station == "RFJ"


def test_a_loco_pilot_corrects_their_own_report_and_nothing_else():
    report = pilot.open("report", gear="RFJ/S1", train="12310")
    sm.take(report, "remark", text="Noted")
    assert pilot.take(report, "correct", step="open", field="train", value="12301", reason="Slip").train == "12301"
    with refused("invalid", "no entry"):
        pilot.take(report, "correct", step="remark", field="text", value="x", reason="Slip")
    with refused("not-found"):
        pilot2.take(report, "correct", step="open", field="train", value="1", reason="Slip")
