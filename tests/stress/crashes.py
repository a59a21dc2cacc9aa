"""Ways to stop a part of the installation under load. Each waits until the work has been taken up again."""

import random
import signal
import time

import redis

from railway_ops.background.ticking import MOST_WAITING

FORMS = "railway_ops_document"


def seals_again(load):
    before = load.site.count(FORMS)
    with load.eased():
        load.until(lambda: load.site.count(FORMS) > before)


def _at_any_moment(load):
    load.goes_on()
    time.sleep(random.uniform(0, 0.3))


def kill_server(load, while_sealing=False):
    """On SQLite the worker dies with it. That starts more slowly, and is caught at work only if waited for."""
    if while_sealing and not load.site.redis:
        seals_again(load)
    _at_any_moment(load)
    load.site.kill("web")
    load.site.start_web()


def kill_worker(load):
    _at_any_moment(load)
    load.site.kill("worker")
    load.goes_on()
    load.site.start_worker()
    seals_again(load)


def kill_redis(load):
    _at_any_moment(load)
    load.site.redis.stop()
    load.goes_on()
    _bring_redis_back(load)


def kill_redis_behind_a_busy_worker(load):
    """With all the ticks that it may hold, the worker is not listening to Redis, and does not hear it go."""
    site = load.site
    seals_again(load)
    with site.connect() as database, database.transaction(), redis.Redis.from_url(site.redis.url) as client:
        database.execute("LOCK TABLE workflows_heartbeat")
        client.delete("documents")
        load.until(lambda: client.llen("documents") >= MOST_WAITING)
        # `work` is two Celery workers, which write to one log.
        noticed = _logs(site, "worker", "Connection to broker lost", times=2)
        site.redis.stop()
    with load.eased():
        load.until(noticed)
    _bring_redis_back(load)


def hang_redis(load):
    """As when its machine is cut off: no connection is closed, and nothing is answered."""
    seals_again(load)
    gave_up = _logs(load.site, "beat", "Timeout")
    load.site.redis.process.send_signal(signal.SIGSTOP)
    load.goes_on()
    with load.eased():
        load.until(gave_up)
    load.site.redis.stop()
    _bring_redis_back(load)


def _logs(site, name, words, times=1):
    """A question: has that process logged these words since now?"""
    before = site.log(name).read_text().count(words)
    return lambda: site.log(name).read_text().count(words) >= before + times


def _bring_redis_back(load):
    load.site.redis.start()
    # The worker may have had ticks in hand, so a new form alone would not show that it and beat are back.
    with load.eased():
        load.until(lambda: {"cmdstat_lpush", "cmdstat_brpop"} <= _commands_seen(load.site.redis.url))
    seals_again(load)


def _commands_seen(url):
    try:
        with redis.Redis.from_url(url) as client:
            return set(client.info("commandstats"))
    except redis.ConnectionError:
        return set()


def crash_postgres(load, server):
    _at_any_moment(load)
    before = len(load.outages)
    server.stop()
    load.until(lambda: len(load.outages) > before)
    server.start()
    load.goes_on()
    seals_again(load)
