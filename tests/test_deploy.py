"""The nginx site, with its ports and paths changed and nothing else, in front of three web processes."""

import http.cookiejar
import re
import shutil
import ssl
import subprocess
import urllib.error
import urllib.request
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlencode

import pytest

from tests.cast import NETWORK
from tests.servers import SERVICES, Installation, eventually
from tests.services import free_port

SITE = Path(__file__).parents[1] / "deploy/nginx.conf"
LOG = "log_format routes '$uri $upstream_addr'; access_log routes.log routes;"
TEMPORARY = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))


@pytest.mark.skipif(not SERVICES, reason="./run test --services installs nginx")
def test_a_user_signs_in_over_tls_through_nginx_and_polls_go_apart(tmp_path):
    port = free_port()
    public = f"https://127.0.0.1:{port}"
    installation = Installation(tmp_path / "data", RAILWAY_OPS_URL=public)
    password = re.search(r"  sm +(\S+)", installation.run("load_network", NETWORK))[1]
    with installation.serving() as first:
        changes = {
            "127.0.0.1:8001": first.removeprefix("http://"),
            "127.0.0.1:8002": installation.start_web("second").removeprefix("http://"),
            "127.0.0.1:8003": installation.start_web("third").removeprefix("http://"),
            "listen 80": f"listen 127.0.0.1:{free_port()}",
            "listen 443": f"listen 127.0.0.1:{port}",
            "/etc/ssl/railway-ops/site": str(installation.folder / "keys/seal"),
        }
        site = re.sub("|".join(map(re.escape, changes)), lambda match: changes[match[0]], SITE.read_text())
        (tmp_path / "nginx.conf").write_text(
            f"daemon off; master_process off; pid nginx.pid; events {{}} http {{ {LOG} {TEMPORARY} {site} }}"
        )
        # The seal's certificate serves as the site's here, and names no host.
        tls = ssl.create_default_context()
        tls.check_hostname, tls.verify_mode = False, ssl.CERT_NONE
        cookies = http.cookiejar.CookieJar()
        handlers = [urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=tls)]
        browser = urllib.request.build_opener(*handlers, urllib.request.HTTPCookieProcessor(cookies))

        def sign_in_page():
            with suppress(urllib.error.URLError):
                return browser.open(public).read().decode()

        nginx = [shutil.which("nginx") or "/usr/sbin/nginx", "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"]
        with subprocess.Popen(nginx) as process:
            try:
                token = re.search(r'csrfmiddlewaretoken" value="(\w+)', eventually(sign_in_page, 20))[1]
                form = urlencode({"username": "sm", "password": password, "csrfmiddlewaretoken": token}).encode()
                reply = browser.open(urllib.request.Request(f"{public}/sign-in", form, {"Origin": public}))
                assert "Welcome, SM Rafiganj" in reply.read().decode()
                assert [cookie.secure for cookie in cookies] == [True, True]
                for _ in range(4):
                    browser.open(urllib.request.Request(f"{public}/health", headers={"HX-Request": "true"})).read()
            finally:
                process.terminate()
    routes = [line.split() for line in (tmp_path / "routes.log").read_text().splitlines()]
    assert {server for path, server in routes if path != "/health"} == {changes["127.0.0.1:8001"]}
    polled = {server for path, server in routes if path == "/health"}
    assert polled in ({changes["127.0.0.1:8002"]}, {changes["127.0.0.1:8003"]})
