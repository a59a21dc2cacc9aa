"""Pages under ASGI. `tests/stream/test_served.py` has what needs a real server."""

import asyncio
import threading

import pytest

from railway_ops.web.bridge import THREADS, Pages


@pytest.mark.parametrize(("method", "is_answered"), [("GET", False), ("POST", True)])
def test_a_page_whose_browser_left_while_it_waited_is_not_drawn_but_a_step_is_taken(method, is_answered):
    answered, go_on = [], threading.Event()

    def site(environ, start_response):
        go_on.wait(30)
        answered.append(environ["PATH_INFO"])
        start_response("200 OK", [])
        return []

    async def ask(pages, path, leaves):
        (messages := asyncio.Queue()).put_nowait({"type": "http.request"})
        if leaves:
            messages.put_nowait({"type": "http.disconnect"})
        scope = {"type": "http", "http_version": "1.1", "method": method, "query_string": b"", "headers": []}
        await pages(scope | {"path": path}, messages.get, asyncio.Queue().put)

    async def with_every_thread_busy():
        pages = Pages(site)
        asking = [ask(pages, "/stays", False) for _ in range(THREADS)] + [ask(pages, "/leaves", True)]
        asyncio.get_running_loop().call_later(0.1, go_on.set)
        await asyncio.gather(*asking)

    asyncio.run(with_every_thread_busy())
    assert (answered.count("/stays"), "/leaves" in answered) == (THREADS, is_answered)
