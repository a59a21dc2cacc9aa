"""Ways to stop a part of the installation under load. Each waits until the work has been taken up again."""

import random
import time

import redis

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
