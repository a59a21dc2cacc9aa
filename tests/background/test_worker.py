import mmap
from datetime import timedelta

import pytest
from django.db import IntegrityError, transaction
from django.db.migrations.recorder import MigrationRecorder

from railway_ops.background import registry, worker
from railway_ops.errands.models import Errand
from railway_ops.operations import jobs
from tests.cast import fail, later, work
from workflows import clock, schema
from workflows.engine import replays
from workflows.engine.models import Replay
from workflows.outbox import queue
from workflows.outbox.models import Job

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def own_registry(db, monkeypatch):
    monkeypatch.setattr(registry, "JOBS", dict(registry.JOBS))
    monkeypatch.setattr(registry, "ERRANDS", dict(registry.ERRANDS))
    monkeypatch.setattr(worker, "_stopping", mmap.mmap(-1, 1))
    Job.objects.all().delete()


def test_periodic_work_is_done_once_in_each_period_even_if_the_clock_goes_back():
    done = []
    registry.job("wind", queue="clocks", every=timedelta(hours=1))(lambda day: done.append(f"{clock.now():%H:%M}"))
    for time in ("10:05", "10:59", "11:00", "11:30", "09:15", "09:45"):
        with clock.pinned(clock.parse(f"2026-03-01T{time}")):
            while worker.work_once(["clocks"]):
                pass
    assert done == ["10:05", "11:00", "09:15"]


def test_every_job_that_the_first_release_could_queue_has_a_handler():
    released = {"seal", "timer", "alert", "deliver", "errand", "mail", "remind", "sweep", "housekeeping"}
    assert released <= set(jobs.HANDLERS)
    assert {"register", "morning", "statement", "certificate", "evidence", "old_register"} <= set(registry.ERRANDS)


def test_an_export_gives_way_to_a_worker_that_is_stopping_and_is_due_again_at_once():
    counted = []

    @registry.errand("count")
    def count(run):
        for row in run.counting(range(5), 5):
            counted.append(row)
            if counted == [0, 1]:
                worker.stop()

    errand = Errand.send("officer", "count", "Counting")
    worker.take_turn([registry.DOCUMENTS])
    assert (counted, Job.objects.get(subject=errand.token).due <= clock.now()) == ([0, 1], True)
    worker._stopping[0] = 0
    work()
    assert counted == [0, 1, 0, 1, 2, 3, 4]
    assert Errand.objects.get(pk=errand.pk).finished_at


def test_housekeeping_forgets_old_idempotency_keys():
    fail(key="once")
    work()
    assert Replay.objects.exists()
    with later(replays.KEPT_FOR / timedelta(minutes=1) + 1):
        work()
    assert not Replay.objects.exists()


def test_no_job_is_taken_once_a_later_release_has_migrated(client):
    work()
    fail()
    MigrationRecorder.Migration.objects.create(app="workflows", name="9999_later")
    with pytest.raises(schema.NewerSchema):
        jobs.work_once()
    assert not Job.objects.filter(attempts__gt=0).exists()
    assert ((reply := client.get("/health")).status_code, reply.json()) == (503, {"status": "newer schema"})


def test_a_job_that_the_database_refuses_is_an_error_and_is_not_taken_for_a_repeat():
    broken = queue.job(queue.SEAL, "RFJ", clock.now())
    broken.subject = None
    with pytest.raises(IntegrityError), transaction.atomic():
        queue.add(broken)
