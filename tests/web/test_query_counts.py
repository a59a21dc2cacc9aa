"""Pinned, so that a query added by accident is noticed; and the same however much has been filed."""

from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from railway_ops.office.meeting import latest_morning
from tests.cast import (
    PIN,
    acknowledged,
    ask,
    authorise,
    controller,
    esm,
    fail,
    fault,
    inspected,
    officer,
    pilot,
    rectify,
    secure,
    sm,
)
from tests.engine.reaching import case_in, granted
from workflows.network.models import Division

pytestmark = pytest.mark.django_db
MOST_A_PAGE, MOST_A_STEP = 13, 25


def queries(action):
    """A savepoint and its release stand for the BEGIN and COMMIT that are sent outside a test."""
    with CaptureQueriesContext(connection) as captured:
        assert action().status_code < 400
    return len(captured)


def counted(pages):
    counts = {}
    for name, (person, address) in pages.items():
        browser = person.browser()
        browser.get(address)  # The first page also renews the session, and reads the network.
        counts[name] = queries(lambda browser=browser, address=address: browser.get(address))
    assert max(counts.values()) <= MOST_A_PAGE, counts
    return counts


@pytest.mark.parametrize("more", [[], ["RFJ/S2", "RFJ/S7", "RFJ/4T", "RFJ/21A"]])
def test_pages_and_steps_take_a_fixed_number_of_queries(more):
    for gear in ["RFJ/S1", *more]:
        closed = sm.take(rectify(acknowledged(gear)), "close", tested=True)
        memo, notice = acknowledged(gear), ask(gear)
    pages = {
        "SM's desk": (sm, "/"),
        "Maintainer's desk": (esm, "/"),
        "officer's desk": (officer, "/"),
        "record": (sm, memo.page),
        "closed record": (sm, closed.page),
        "step": (sm, f"{notice.page}/allow"),
        "report": (sm, "/new/failure"),
        "register": (officer, "/registers/failure"),
        "search": (sm, f"/registers/failure?q=other&before={memo.id}"),
        "gear": (esm, "/gear/RFJ/S1"),
        "diary": (sm, "/diary"),
        "circulars": (officer, "/circulars"),
        "irregularities": (officer, "/office/irregularities"),
        "reviews": (officer, "/office/reviews"),
        "statement": (officer, "/office/statement"),
        "analysis": (officer, "/office/analysis"),
        "meeting": (fault, f"/office/meeting?day={latest_morning(Division()) + timedelta(days=1)}"),
        "morning position": (fault, f"/office?day={memo.began_at[:10]}"),
    }
    assert counted(pages) == {
        "SM's desk": 10,
        "Maintainer's desk": 9,
        "officer's desk": 10,
        "record": 12,
        "closed record": 9,
        "step": 6,
        "report": 4,
        "register": 5,
        "search": 9,
        "gear": 8,
        "diary": 6,
        "circulars": 11,
        "irregularities": 6,
        "reviews": 6,
        "statement": 8,
        "analysis": 13,
        "meeting": 12,
        "morning position": 11,
    }

    def step(person, record, name, **typed):
        browser = person.browser()
        browser.get("/")
        typed |= {"version": record.version, "pin": PIN, "once": name}
        return queries(lambda: browser.post(f"{record.page}/{name}", typed))

    done = {"cause": "power", "work_done": "Supply restored", "no_disconnection_because": "Nothing touched"}
    steps = [step(esm, memo, "rectify", **done), step(sm, notice, "allow")]
    assert max(steps) <= MOST_A_STEP
    assert steps == [25, 25]


def test_a_desk_with_every_kind_open_takes_no_more():
    case = case_in("fuses_out")
    granted()
    fail("RFJ/23", symptom="damaged")
    secure()
    authority = authorise(loco_pilot="pilot")
    inspected("RFJ/31/32")
    pilot.open("report", gear="RFJ/S2", train="1")
    desks = {person.user: (person, "/") for person in (sm, esm, controller, fault, officer, pilot)}
    counted(desks | {"case": (sm, case.page), "authority": (sm, authority.page)})
