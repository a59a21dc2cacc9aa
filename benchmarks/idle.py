"""Desks at which nothing happens. Each holds its stream through nginx, and is sent heartbeats."""

import asyncio
from collections import Counter
from typing import Any

from benchmarks.browsers import Browser, sign_in
from benchmarks.deployment import Deployment, deployed

# Long enough for a check of every session.
SECONDS = 60
OPENING_AT_ONCE = 50


async def _hold(browsers: list[Browser], site: Deployment) -> dict[str, Any]:
    empty = site.megabytes()
    for start in range(0, len(browsers), OPENING_AT_ONCE):
        some = browsers[start : start + OPENING_AT_ONCE]
        await asyncio.gather(*(each.connect(site.port) for each in some))
        for browser in some:
            browser.listen()
    await asyncio.sleep(5)
    before = site.processor_seconds()
    await asyncio.sleep(SECONDS)
    for browser in browsers:
        browser.check_stream()
    cores = {name: round((used - before[name]) / SECONDS, 2) for name, used in site.processor_seconds().items()}
    found = {"faults_logged": len(site.faults()), "megabytes": site.megabytes(), "with_no_desks": empty, "cores": cores}
    for browser in browsers:
        browser.connection.transport.abort()
    return found


def measure(desks: int, redis: str) -> dict[str, Any]:
    errors: Counter[str] = Counter()
    browsers = [Browser(user, session, errors) for user, session in sign_in(desks)]
    with deployed(redis) as site:
        return asyncio.run(_hold(browsers, site)) | {"errors": dict(errors)}
