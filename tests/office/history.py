"""Cases at stated times, and ways to read what the office's pages give."""

import csv
import html
import io
import re
from contextlib import contextmanager

from tests.cast import esm, fail, rectify, sm, work
from workflows import clock


@contextmanager
def at(moment):
    with clock.pinned(clock.parse(moment)):
        yield


def failure(gear, failed, told=None, arrived=None, rectified=None, closed=None, cause="power", detained=(), **more):
    """A memo, taken as far as times are given for."""
    with at(failed):
        memo = fail(gear, **more)
        for train, minutes in detained:
            sm.take(memo, "detention", train=train, minutes=minutes)
    steps = [
        (told, lambda: esm.take(memo, "acknowledge")),
        (arrived, lambda: esm.take(memo, "arrive")),
        (rectified, lambda: rectify(memo, cause=cause)),
        (closed, lambda: sm.take(memo, "close", tested=True)),
    ]
    for moment, step in steps:
        if moment:
            with at(moment):
                step()
    return memo.now


def quick(gear, moment, **more):
    return failure(gear, *[moment] * 5, **more)


def rows_on(page):
    """Each row of each table, by its first cell."""
    rows = (
        re.findall(r"<t[hd][^>]*>(.*?)</t[hd]>", row, re.S) for row in re.findall(r"<tr[^>]*>(.*?)</tr>", page, re.S)
    )
    cells = [[html.unescape(re.sub(r"<[^>]*>", "", cell)) for cell in row] for row in rows]
    return {first: others for first, *others in reversed(cells)}


def numbers_on(page):
    return re.findall(r'<tr[^>]*><th><a\s+href="/records/([^"]+)"', page)


def sign(browser, address, pin, **typed):
    shown = re.search(r'name="shown"\s+value="(\w+)"', browser.get(address).text)
    return browser.post(address, {"shown": shown[1] if shown else "", "pin": pin, **typed}, follow=True)


def fetched(browser, reply):
    """The file, whether it came at once or by way of a worker."""
    if reply.status_code == 302:
        work()
        reply = browser.get(f"{reply.url}/file")
    return b"".join(reply.streaming_content)


def sheet(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))
