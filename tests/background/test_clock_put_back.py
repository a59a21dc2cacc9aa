from datetime import timedelta

import pytest
from django.core import mail

from railway_ops.operations.monitoring import Health
from railway_ops.printing.models import Document
from tests.cast import fail, later, sm, work
from workflows import clock
from workflows.network.models import Division
from workflows.outbox import queue
from workflows.outbox.models import Heartbeat, Job

pytestmark = pytest.mark.usefixtures("railway")
A_DAY = 24 * 60


def test_alerts_and_seals_do_not_wait_for_the_old_time_but_a_timer_is_not_rung_early(settings):
    settings.EMAIL_HOST = "set"
    Division.objects.update(morning_sent=clock.today())
    Job.objects.all().delete()
    with later(2):
        memo = fail()
        sm.browser().get(f"{memo.page}/pdf")
    work(sealing=True)
    assert sorted(each.to[0] for each in mail.outbox) == ["controller@example.org", "esm@example.org"]
    assert Document.objects.filter(record=memo.id).exists()
    assert set(Job.objects.values_list("name", flat=True)) == {queue.TIMER}


def test_a_retry_does_not_wait_for_the_old_time():
    def fault(subject):
        raise queue.TryAgain

    Job.objects.all().delete()
    with later(A_DAY):
        queue.add(queue.job(queue.SEAL, "RFJ", clock.now()))
        assert [queue.run_next({queue.SEAL: fault}) for _ in range(2)] == [True, False]
    assert queue.run_next({queue.SEAL: fault})


def test_a_heartbeat_from_the_future_is_no_sign_of_life_and_is_replaced():
    with later(A_DAY):
        work()
    assert Health.measure().worker_is_silent
    work()
    assert (Health.measure().worker_is_silent, Heartbeat.objects.get().at <= clock.now()) == (False, True)


def test_the_morning_position_does_not_wait_for_a_mark_in_the_future(settings):
    settings.EMAIL_HOST = "set"
    Division.objects.update(morning_hour=0, morning_sent=clock.today())
    Division.objects.filter(code="DDU").update(morning_sent=clock.today() + timedelta(days=365))
    work()
    assert sorted(each.to[0] for each in mail.outbox) == ["controller@example.org", "officer@example.org"]
