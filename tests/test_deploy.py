"""The nginx site over TLS, in front of the web processes of `deploy/`. The first release's must still work."""

import http.cookiejar
import re
import ssl
import urllib.request
from pathlib import Path
from urllib.parse import urlencode

import pytest

from tests.cast import NETWORK
from tests.servers import SERVICES, Installation
from tests.services import DEPLOY, free_port, nginx

pytestmark = pytest.mark.skipif(not SERVICES, reason="./run test --services installs nginx")

SETTLED_IN = "User.objects.update(password_is_one_time=False, pin_hash='chosen')"
# Each site, and the port to which it sends the stream.
SITES = {DEPLOY / "nginx.conf": 8004, Path(__file__).parent / "releases/0.1.0/nginx.conf": 8001}


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    port = free_port()
    installation = Installation(tmp_path_factory.mktemp("deploy") / "data", RAILWAY_OPS_URL=f"https://127.0.0.1:{port}")
    password = re.search(r"  sm +(\S+)", installation.run("load_network", NETWORK))[1]
    installation.run("shell", "-c", SETTLED_IN)
    with installation.serving() as first:
        addresses = {8001: first} | {each: installation.start_web(str(each)) for each in (8002, 8003, 8004)}
        servers = {each: address.removeprefix("http://") for each, address in addresses.items()}
        yield port, servers, installation.folder / "keys/seal", password


@pytest.mark.parametrize("site", SITES, ids=["today's", "the first release's"])
def test_a_user_signs_in_over_tls_and_hears_the_stream_at_once_and_polls_go_apart(served, site, tmp_path):
    port, servers, certificate, password = served
    public = f"https://127.0.0.1:{port}"
    # The seal's certificate serves as the site's here, and names no host.
    tls = ssl.create_default_context()
    tls.check_hostname, tls.verify_mode = False, ssl.CERT_NONE
    cookies = http.cookiejar.CookieJar()
    handlers = [urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=tls)]
    browser = urllib.request.build_opener(*handlers, urllib.request.HTTPCookieProcessor(cookies))
    with nginx(tmp_path, port, servers, certificate, site):
        token = re.search(r'csrfmiddlewaretoken" value="(\w+)', browser.open(public).read().decode())[1]
        form = urlencode({"username": "sm", "password": password, "csrfmiddlewaretoken": token}).encode()
        reply = browser.open(urllib.request.Request(f"{public}/sign-in", form, {"Origin": public}))
        assert "You are not on duty" in reply.read().decode()
        assert [cookie.secure for cookie in cookies] == [True, True]
        with browser.open(f"{public}/stream", timeout=30) as stream:
            assert stream.readline() == b"data: look\n"
        for _ in range(4):
            browser.open(urllib.request.Request(f"{public}/health", headers={"HX-Request": "true"})).read()
        browser.open(public).read()
    routes = {tuple(line.split()) for line in (tmp_path / "routes.log").read_text().splitlines()}
    polled = {("/health", servers[8002]), ("/health", servers[8003])}
    assert routes - polled == {("/", servers[8001]), ("/sign-in", servers[8001]), ("/stream", servers[SITES[site]])}
    assert routes & polled
