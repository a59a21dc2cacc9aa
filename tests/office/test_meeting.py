"""The morning meeting, against figures worked out by hand from the times written here."""

from datetime import date, timedelta

import pytest
from django.core import mail
from django.db import connection
from django.test.utils import CaptureQueriesContext

from railway_ops.office.meeting import Meeting
from railway_ops.office.scope import Scope
from railway_ops.spreadsheets import old_register
from tests.cast import (
    PIN,
    ask,
    controller,
    correct,
    esm,
    fail,
    inspected,
    officer,
    officer_dnr,
    rectify,
    secure,
    sm,
    work,
)
from tests.office.history import at, failure, quick, sign
from tests.web.test_hindi import english_in
from workflows import clock
from workflows.network.models import Division
from workflows.staff.models import User

pytestmark = pytest.mark.usefixtures("railway")
PAGE = "/office/meeting?day=2025-04-10"


def meeting(day=10):
    return Meeting(Scope.of_division("DDU"), date(2025, 4, day))


def exceptions(day=10):
    return [
        (each.incident.main.about, [*filter(None, each.reasons)], each.minutes, each.outcome)
        for each in meeting(day).exceptions
    ]


def figures(day=10):
    return {label: tuple(rest) for label, *rest in meeting(day).figures()}


@pytest.fixture
def old_rows(tmp_path):
    def load(*rows):
        headings = "Station,Gear,Failed at,Rectified at,Cause,Trains detained,Detention minutes"
        (tmp_path / "old.csv").write_text("\n".join([headings, *rows]))
        old_register.load(tmp_path / "old.csv", {})

    return load


@pytest.fixture
def a_bad_night():
    quick("RFJ/S1", "2025-04-07T09:00")
    failure("RFJ/4T", *["2025-04-09T08:00"] * 3, *["2025-04-09T09:59"] * 2)
    failure("RFJ/S7", *["2025-04-09T10:00"] * 3, *["2025-04-09T12:00"] * 2, cause="fuse")
    quick("RFJ/6X", "2025-04-09T13:00", detained=[("13009", 4)])
    detained = [("12301", 18), ("12313", 7)]
    failure("RFJ/S1", *["2025-04-10T01:00"] * 3, *["2025-04-10T04:30"] * 2, symptom="stuck_off", detained=detained)
    failure("RFJ/S2", "2025-04-10T06:15", "2025-04-10T06:20")


def test_exceptions_come_gravest_first_and_each_once_with_all_its_reasons(a_bad_night):
    assert exceptions() == [
        (
            "Signal S1",
            ["Unsafe-side failure", "Long", "Repeated: 2 in 30 days", "Trains detained: 2, for 25 min"],
            210,
            "Power supply: Supply restored",
        ),
        ("Signal S2", ["Still open"], 45, "Cause not known yet · Maintainer on the way"),
        ("Signal S7", ["Long"], 120, "Fuse: Supply restored"),
        ("Axle counter 6X", ["Trains detained: 1, for 4 min"], 0, "Power supply: Supply restored"),
    ]
    assert [(each.incident.main.about, each.minutes) for each in meeting().others] == [("Track circuit 4T", 119)]
    assert [value for value, *_ in figures().values()] == ["5", "0", "3", "29", "2 h 00 min"]  # 0, 119, 120, 210
    assert "Detained: 12301 and 12313" in officer.browser().get(PAGE).text
    assert "RFJ" not in officer_dnr.browser().get(PAGE).text
    Division.objects.update(escalation={"failure_not_rectified": 121})
    assert len(meeting().others) == 2


def test_it_is_all_in_hindi(a_bad_night):
    User.objects.update(language="hi")
    pages = (PAGE, "/office/analysis?since=2025-04-01&until=2025-04-30", "/gear/RFJ/S1")
    with at("2025-04-10T08:00"):
        assert english_in(" ".join(officer.browser().get(each).text for each in pages)) == set()


def test_the_24_hours_end_at_the_divisions_own_hour_and_the_signed_day_stays_as_it_was():
    for gear, moment in (("S1", "09T06:59"), ("S2", "09T07:00"), ("S7", "10T06:59"), ("S8", "10T07:00")):
        quick(f"RFJ/{gear}", f"2025-04-{moment}")
    with at("2025-04-09T23:00"):
        sm.take(ask(), "refuse", reason="Trains due")
    sign(controller.browser(), "/office?day=2025-04-09", PIN)

    def read():
        page = officer.browser().get(PAGE).context
        return [each.incident.main.gear for each in page["meeting"].others], page["sides"]

    sides = {"Fault Control": False, "Section Controller": True}
    assert read() == (["RFJ/S2", "RFJ/S7"], sides)
    Division.objects.update(morning_hour=8)
    assert read() == (["RFJ/S7", "RFJ/S8"], sides)
    assert meeting().position.figures["Failures"] == 2


def test_it_opens_at_the_last_morning_whose_hour_has_come():
    browser = officer.browser()
    today = clock.today()
    for time, day in (("06:59", today - timedelta(days=1)), ("07:00", today)):
        with at(f"{today}T{time}"):
            assert browser.get("/office/meeting").context["meeting"].day == day
            assert "have not ended" in browser.get(f"/office/meeting?day={day + timedelta(days=1)}").text
            assert "is in the future" in browser.get(f"/office/meeting?day={day + timedelta(days=2)}").text


def test_a_failure_takes_in_its_check_its_securing_and_its_disconnection():
    with at("2025-04-10T05:30"):
        check = sm.take(inspected(), "detention", train="12301", minutes=10)
        memo = sm.take(check, "declare_failure").follow("failure")
        secure()
        sm.take(ask(), "detention", train="12313", minutes=5)
        esm.take(memo, "acknowledge")
    assert [each[:3] for each in exceptions()] == [("Point 23", ["Still open", "Trains detained: 2, for 15 min"], 90)]


def test_an_earlier_morning_reads_as_it_stood_whatever_was_done_afterwards():
    split = failure("RFJ/S1", "2025-04-10T06:00", "2025-04-10T06:05", also=["RFJ/S2"])
    sent_back = failure("RFJ/4T", *["2025-04-10T06:10"] * 3, "2025-04-10T06:40", cause="cable")
    in_error = failure("RFJ/S7", "2025-04-10T06:50")

    def read():
        return [each.line() for each in meeting().exceptions], exceptions(), figures()

    with at("2025-04-10T07:00"):
        then = read()
    assert [each[2:] for each in then[1]] == [
        (60, "Cause not known yet · Maintainer on the way"),
        (30, "Cable: Supply restored · Rectified, to be tested"),
        (10, "Cause not known yet · Not acknowledged yet"),
    ]
    with at("2025-04-10T08:00"):
        sm.take(split, "add_symptom", symptom="stuck_off")
        sm.take(split, "detention", train="12301", minutes=30)
        sm.take(rectify(split, **{"except": ["RFJ/S2"]}), "close", tested=True)
        sm.take(sent_back, "reject", reason="Still drops")
        sm.take(in_error, "cancel", reason="Wrong signal")
        assert [each.since for each in meeting().exceptions] == [
            "Now: Closed",
            "Now: With the Maintainer",
            "Now: Cancelled",
        ]
    assert read() == then
    assert not any(each.since for each in meeting().exceptions)
    assert [(about, reasons) for about, reasons, *_ in exceptions(11)] == [
        ("Signal S2", ["Unsafe-side failure", "Still open", "Long"]),
        ("Signal S1", ["Unsafe-side failure", "Long", "Trains detained: 1, for 30 min"]),
        ("Track circuit 4T", ["Still open", "Long"]),
    ]
    assert exceptions(11)[2][3] == "Cause not known yet · Maintainer on site"


def test_a_correction_reaches_back_into_an_earlier_morning():
    memo = failure("RFJ/S1", *["2025-04-10T04:00"] * 3, *["2025-04-10T09:00"] * 2)
    assert exceptions() == [("Signal S1", ["Still open", "Long"], 180, "Cause not known yet · Maintainer on site")]
    correct(officer, memo, "rectify", "at", "2025-04-10T06:30")
    correct(officer, memo, "close", "at", "2025-04-10T06:35")
    correct(officer, memo, "rectify", "cause", "relay")
    assert (exceptions(), exceptions(11)) == ([("Signal S1", ["Long"], 150, "Relay: Supply restored")], [])


def test_a_row_of_an_old_register_was_open_until_it_was_rectified(old_rows):
    old_rows("RFJ,S1,10/04/2025 06:00,10/04/2025 09:00,cable,,", "RFJ,S2,10/04/2025 01:00,,fuse,,")
    assert exceptions() == [("Signal S1", ["Still open"], 60, "Cause not known yet")]
    assert [(each.minutes, each.outcome) for each in meeting().others] == [(None, "Fuse")]
    assert exceptions(11) == [("Signal S1", ["Long"], 180, "Cable")]
    row = meeting().exceptions[0].incident.main
    officer.take({"kind": row.kind, "number": row.number}, "void", reason="Entered twice")
    assert exceptions() == []


def test_a_repeated_incidence_is_an_exception_and_a_first_is_not():
    for end, moment in (("21A", "2025-04-08T10:00"), ("21B", "2025-04-09T10:00")):
        with at(moment):
            sm.take(inspected(f"RFJ/{end}"), "restore", steady=True)
    assert (exceptions(9), [each[1] for each in exceptions()]) == ([], [["Repeated: 2 in 30 days"]])


def test_the_usual_is_of_the_mornings_since_records_began_and_of_28_at_most(old_rows):
    old_rows(
        "JHN,S1,01/01/2020 10:00,01/01/2020 20:00,cable,,",  # Years before, so the days between are not known.
        "RFJ,S1,02/04/2025 06:00,02/04/2025 06:10,cable,,",  # An hour before the seventh morning back begins.
        "RFJ,S2,03/04/2025 10:00,03/04/2025 10:20,cable,2,30",
        "RFJ,S7,03/04/2025 11:00,03/04/2025 11:40,cable,,",
        "RFJ,S8,06/04/2025 10:00,06/04/2025 11:30,cable,1,12",
        "RFJ,4T,09/04/2025 10:00,09/04/2025 11:40,cable,3,30",
    )
    assert figures() == {
        "Failures": ("1", "0.4", False),  # 3 in 7 mornings
        "Incidences": ("0", "0.0", False),
        "Trains detained": ("3", "0.4", True),  # 3 in 7, and at most 2 in one
        "Detention minutes": ("30", "6.0", False),  # 42 in 7, and 30 in one
        "Median time to repair": ("1 h 40 min", "40 min", False),  # 20, 40, 90: too few to be above nine in ten
    }
    assert {usual for _, usual, _ in figures(9).values()} == {"–"}
    assert "It takes 7 mornings, and there are 6." in officer.browser().get("/office/meeting?day=2025-04-09").text
    old_rows("JHN,S1,01/03/2025 10:00,01/03/2025 20:00,cable,,")
    assert (meeting().past.mornings, figures()["Detention minutes"][1]) == (28, "1.5")  # 42 in 28
    old_rows(*(f"JHN,S1,{day}/03/2025 10:00,{day}/03/2025 10:30,cable,," for day in range(20, 26)))
    assert figures()["Median time to repair"] == ("1 h 40 min", "30 min", True)  # 10, 20, six of 30, 40, 90


def test_the_email_leads_with_the_exceptions(settings):
    settings.EMAIL_HOST, tomorrow = "set", clock.today() + timedelta(days=1)
    failure("RFJ/S1", f"{tomorrow}T06:30", symptom="blank")
    with at(f"{tomorrow}T07:00"):
        work()
    (body,) = {each.body for each in mail.outbox if each.subject.startswith("Morning")}
    assert body.splitlines()[:2] == [
        f"The 24 hours up to {tomorrow:%d-%m-%Y} 07:00",
        "RFJ: Signal S1 shows no light · Still open · Cause not known yet · Not acknowledged yet",
    ]


def test_a_bad_night_with_a_signed_day_takes_a_fixed_number_of_queries(a_bad_night):
    with at("2025-04-09T23:00"):
        ask(), secure("RFJ/21A"), inspected("RFJ/31/32"), fail("RFJ/LC9")
    sign(controller.browser(), "/office?day=2025-04-09", PIN)
    (browser := officer.browser()).get(PAGE)
    with CaptureQueriesContext(connection) as queries:
        browser.get(PAGE)
    assert len(queries) == 12


def test_a_repair_counts_once_on_the_morning_after_it_is_rectified():
    failure("RFJ/S1", *["2025-04-09T23:40"] * 3, "2025-04-10T07:10", "2025-04-11T07:20")
    assert [figures(day)["Median time to repair"][0] for day in (10, 11, 12)] == ["–", "7 h 30 min", "–"]
