import pytest

from railway_ops.printing.models import Document
from tests.cast import (
    acknowledged,
    authorise,
    correct,
    esm,
    fail,
    officer,
    pilot,
    reconnect,
    rectify,
    relief,
    seal,
    sm,
    work,
    working,
)
from tests.servers import text_of
from tests.train_working import AUTOMATIC, ask_line, grant, issue, resume, suspend, warned
from workflows import clock
from workflows.engine import gateway
from workflows.engine.archive import load_actor
from workflows.outbox import queue
from workflows.outbox.models import Job

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _nothing_queued():
    Job.objects.all().delete()


def queued():
    """The editions that wait, in the order in which a worker takes them. Asking empties the queue."""
    taken = []
    while queue.run_next({queue.SEAL: lambda number, version, **more: taken.append((number, version))}):
        pass
    return taken


def edition(paper):
    return paper.number, paper.now.version


def closed(gear="RFJ/S1", **more):
    return sm.take(rectify(acknowledged(gear, **more)), "close", tested=True)


def test_a_memo_is_sealed_when_it_ends_and_not_at_each_signature():
    memo = rectify(acknowledged())
    assert queued() == []
    sm.take(memo, "close", tested=True)
    assert queued() == [edition(memo)]


def test_a_record_that_is_ended_by_a_step_on_another_is_sealed_too():
    notice = working()
    assert queued() == []
    reconnection = reconnect(notice)
    assert sorted(queued()) == [edition(notice), edition(reconnection)]

    duty = load_actor("sm").duty
    relief.take_over()
    assert [number for number, _ in queued()] == [duty]


def test_a_record_that_the_installation_itself_ends_is_sealed():
    duty = load_actor("sm").duty
    gateway.cause(duty, "lapse")
    assert [number for number, _ in queued()] == [duty]


def test_a_signature_after_the_end_is_sealed_and_a_remark_waits_to_be_asked_for():
    memo, suspension = closed(details="Dwon Home"), suspend(AUTOMATIC)
    resume(suspension)
    queued()
    officer.take(memo, "remark", text="Check the feeder")
    esm.take(memo, "note")
    assert queued() == []
    correct(sm, memo, "open", "details", "Down Home")
    officer.take(suspension, "review", text="In order")
    assert queued() == [edition(memo), edition(suspension)]


def test_a_loco_pilots_form_is_sealed_at_its_issue_and_when_corrected_ahead_of_ended_records():
    memo = closed("RFJ/S2")
    fail()
    form = authorise(loco_pilot="pilot")
    assert queued() == [edition(form), edition(memo)]
    pilot.take(form, "receive")
    assert queued() == []
    correct(sm, form, "open", "train", "12302")
    assert queued() == [edition(form)]
    sm.take(form, "train_passed")
    assert queued() == [edition(form)]


def test_a_ticket_is_sealed_at_its_issue_and_not_before():
    suspend()
    ticket = grant(ask_line())
    assert queued() == []
    issue(ticket)
    assert queued() == [edition(ticket)]


def test_an_advance_authority_is_sealed_when_the_station_in_rear_issues_it():
    form = warned()
    assert queued() == [(form.number, 2)]


def test_a_form_that_is_asked_for_many_times_is_sealed_once_and_first():
    ended = [closed(gear) for gear in ("RFJ/S1", "RFJ/S2", "RFJ/S7")]
    memo = fail()
    for person in (sm, esm, sm):
        assert [person.browser().get(f"{each.page}/pdf").status_code for each in (memo, ended[2])] == [202, 202]
    assert queued() == [edition(each) for each in (ended[2], memo, ended[0], ended[1])]


def test_what_was_sealed_stays_and_a_job_of_the_first_release_still_seals_its_version():
    memo = fail()
    queue.add(Job(name="seal", subject=memo.number, details={"version": 1}, key="old", due=clock.now(), rank=3))
    seal(esm.take(memo, "acknowledge"))
    sm.take(rectify(memo), "close", tested=True)
    work(sealing=True)
    assert sorted(Document.objects.values_list("version", flat=True)) == [1, 2, 4]
    assert "Tested and closed" in text_of(sm.browser().get(f"{memo.page}/pdf").getvalue())
