"""Alerts go to whoever is on the job. `stranger` is a Maintainer of another division."""

import pytest

from railway_ops.alerts.models import Delivery
from tests.cast import allowed, fail, reconnect, rectify, sm, stranger, work
from tests.engine.reaching import case_in, reset_with
from workflows.staff.models import User

pytestmark = pytest.mark.usefixtures("railway")


@pytest.fixture(autouse=True)
def stranger_can_be_reached(railway):
    User.objects.filter(username="stranger").update(email="stranger@example.org", phone="98765 43210")


def call_out(memo):
    sm.take(memo, "unreachable", tried="Rang twice")
    return sm.take(memo, "call_out", maintainer="stranger")


def test_a_called_out_maintainer_is_told_not_to_put_the_fuses_back(mail):
    case = case_in("failed")
    stranger.take(call_out(case.follow("failure")), "acknowledge")
    allowed("RFJ-IMGE/A71", "RFJ-IMGE/71X", station="RFJ", by=stranger)
    stranger.take(case, "remove_fuses")
    stranger.take(case, "request_reset")
    reset_with(42, cleared=True)
    sm.take(case, "confirm_clear")
    sm.take(case, "confirm_no_train")
    sm.take(case, "train_entered", train="12301")
    work()
    assert "Do not put the fuses back" in mail.to("stranger")[-1]


def test_a_called_out_maintainer_hears_that_the_memo_is_cancelled_though_that_ends_the_call_out(mail):
    memo = call_out(fail())
    work()
    sm.take(memo, "cancel", reason="Wrong signal")
    work()
    assert "Wrong signal" in mail.to("stranger")[-1]


def test_a_call_out_brings_no_alerts_of_other_jobs_at_that_station(mail):
    call_out(fail("RFJ/S1"))
    other = fail("RFJ/S2")
    work()
    assert [any(other.number in each for each in mail.to(user)) for user in ("esm", "stranger")] == [True, False]


def test_the_holder_of_a_disconnection_hears_of_its_gear_until_it_has_ended(mail):
    memo = stranger.take(call_out(fail("RFJ/S1")), "acknowledge")
    notice = allowed("RFJ/S2", by=stranger)
    sm.take(rectify(memo, by=stranger), "close", tested=True)
    second = fail("RFJ/S2")
    work()
    assert second.number in mail.to("stranger")[-1]
    reconnect(notice, by=stranger)
    work()
    sm.take(second, "cancel", reason="Wrong signal")
    work()
    assert [any("Wrong signal" in each for each in mail.to(user)) for user in ("esm", "stranger")] == [True, False]


def test_the_sm_is_told_to_ring_the_maintainer_on_the_job_and_not_the_one_who_could_not_be_reached(gateway):
    case = case_in("failed")
    stranger.take(call_out(case.follow("failure")), "acknowledge")
    allowed("RFJ-IMGE/A71", "RFJ-IMGE/71X", station="RFJ", by=stranger)
    stranger.take(case, "remove_fuses")
    stranger.take(case, "request_reset")
    work()
    gateway.status = 503
    reset_with(42, cleared=True)
    sm.take(case, "confirm_clear")
    work()
    assert Delivery.objects.filter(user__username="esm", state="failing").exists()
    page = sm.browser().get(case.page).text
    assert [f"to Maintainer {name} has not gone" in page for name in ("Ara", "Rafiganj")] == [True, False]
