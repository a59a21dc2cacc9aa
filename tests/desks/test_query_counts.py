"""Pinned, so that a query added by accident is noticed; and the same however much has been filed."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.cast import acknowledged, ask, esm, fail, officer, rectify, sm

pytestmark = pytest.mark.django_db


def queries(action):
    with CaptureQueriesContext(connection) as captured:
        action()
    return sum("SAVEPOINT" not in query["sql"] for query in captured)


@pytest.mark.parametrize("more", [[], ["RFJ/S2", "RFJ/S7", "RFJ/4T", "RFJ/21A"]])
def test_pages_and_steps_take_a_fixed_number_of_queries(more):
    for gear in ["RFJ/S1", *more]:
        sm.take(rectify(acknowledged(gear)), "close", tested=True)
        memo, notice = fail(gear), ask(gear)
    pages = {
        "SM's desk": (sm, "/"),
        "Maintainer's desk": (esm, "/"),
        "officer's desk": (officer, "/"),
        "record": (sm, memo.page),
        "register": (officer, "/registers/failure"),
    }
    counts = {}
    for name, (person, address) in pages.items():
        browser = person.browser()
        browser.get("/")  # The first page of the hour also renews the session.
        counts[name] = queries(lambda browser=browser, address=address: browser.get(address))
    counts["signed step"] = queries(lambda: sm.take(notice, "allow"))
    assert counts == {
        "SM's desk": 15,
        "Maintainer's desk": 16,
        "officer's desk": 15,
        "record": 20,
        "register": 6,
        "signed step": 23,
    }
