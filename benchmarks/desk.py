"""A served desk: its first load on a poor link, and the web process's memory after its heaviest pages."""

import shutil
import statistics
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from django.conf import settings
from playwright.sync_api import sync_playwright

from benchmarks import zone
from benchmarks.pages import OFFICER, STATION, Browser
from benchmarks.serving import peak_megabytes, port_of, running

POOR_LINK = {"offline": False, "latency": 400, "downloadThroughput": 400_000 / 8, "uploadThroughput": 400_000 / 8}
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-pings"]
HEAVY = ("/", "/registers/failure?q=signal", "/office", "/office/analysis", "/office/statement", "/circulars")
LOADED = """() => {
    const [page] = performance.getEntriesByType("navigation");
    const files = [page, ...performance.getEntriesByType("resource")].filter(each => !each.name.includes("/fonts/"));
    return [files.reduce((sum, each) => sum + each.transferSize, 0), page.domContentLoadedEventEnd];
}"""


def session_of(user: str) -> str:
    return Browser(user).client.cookies[settings.SESSION_COOKIE_NAME].value


def _first_load(address: str, session: str) -> dict[str, Any]:
    """With an empty cache, until every script has run."""
    loads = []
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        for _ in range(3):
            context = chromium.new_context()
            context.add_cookies([{"name": settings.SESSION_COOKIE_NAME, "value": session, "url": address}])
            page = context.new_page()
            link = context.new_cdp_session(page)
            link.send("Network.enable")
            link.send("Network.emulateNetworkConditions", POOR_LINK)
            page.goto(address)
            page.wait_for_selector("#report")
            loads.append(page.evaluate(LOADED))
        chromium.close()
    size, usable = map(statistics.median, zip(*loads, strict=True))
    return {"first_load_kb": round(size / 1000, 1), "usable_s": round(usable / 1000, 2)}


def measure() -> dict[str, Any]:
    sm, officers = session_of(zone.sm(STATION)), [session_of(OFFICER[:-2] + code.lower()) for code in zone.DIVISIONS]
    # Naming a Redis keeps `serve` from starting a worker and a backup. A web process never speaks to it.
    with running("serve", "--port", "0", REDIS_URL=f"redis+socket://{settings.DATA_DIR}/unused") as server:
        address = f"http://127.0.0.1:{port_of(server)}"

        def browse(session: str) -> None:
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            opener.addheaders = [("Cookie", f"{settings.SESSION_COOKIE_NAME}={session}")]
            for path in HEAVY:
                opener.open(address + path).read()

        with ThreadPoolExecutor(4) as pool:
            list(pool.map(browse, officers))
        return _first_load(address, sm) | {"web_peak_mb": peak_megabytes(server.pid)}
