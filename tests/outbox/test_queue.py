import pytest

from tests.cast import later
from workflows import clock
from workflows.outbox import queue
from workflows.outbox.models import Job

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def empty_outbox(db):
    Job.objects.all().delete()


def test_a_job_whose_worker_died_is_taken_up_again_once_its_lease_has_run_out(settings):
    def die(subject):
        raise SystemExit

    done = []
    queue.add(queue.job("ring", "RFJ", clock.now()))
    with pytest.raises(SystemExit):
        queue.run_next({"ring": die})
    assert queue.run_next({"ring": done.append}) is False
    with later(settings.LEASE_SECONDS / 60):
        assert queue.run_next({"ring": done.append}) is True
    assert (done, Job.objects.count()) == (["RFJ"], 0)


def test_the_same_job_is_queued_once_and_timers_go_before_alerts_and_forms():
    done = []
    names = [queue.SEAL, queue.DELIVER, queue.TIMER, queue.TIMER]
    queue.add(*(queue.job(name, name, clock.now()) for name in names))
    while queue.run_next(dict.fromkeys(names, done.append)):
        pass
    assert done == [queue.TIMER, queue.DELIVER, queue.SEAL]
