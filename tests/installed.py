"""Install a wheel built here, and then the repository by its git URL, outside the checkout; and use each.

`.ci/run` runs this, since it needs the package index. The git URL gives what is committed.
"""

import http.cookiejar
import io
import os
import re
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path
from urllib.parse import urlencode

from pypdf import PdfReader

ROOT = Path(__file__).parents[1]
HINDI = "काँटे में गिट्टी"


def pip(*words):
    subprocess.run(
        [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", *map(str, words)], check=True
    )


def print_a_hindi_form(address):
    cookies = http.cookiejar.CookieJar()
    browser = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor(cookies))

    def post(path, **typed):
        token = next(each.value for each in cookies if each.name == "csrftoken")
        return browser.open(address + path, urlencode(typed | {"csrfmiddlewaretoken": token}).encode())

    browser.open(address)
    assert browser.open(f"{address}/static/site.css").status == 200
    post("/sign-in/demo", user="sm.bbu")
    assert "विफलता" in post("/language", language="hi").read().decode()
    memo = post("/new/failure", gear="BBU/S1", symptom="blank", details=HINDI, pin="123456").url
    memo = memo.replace("/incidents/", "/records/")
    for _ in range(300):
        if (reply := browser.open(f"{memo}/pdf")).status == 200:
            return reply.read()
        time.sleep(0.3)
    raise AssertionError("The form was never sealed.")


def use(program, folder):
    folder.mkdir()
    # Nothing of the checkout may be found by accident.
    environment = {"PATH": os.environ["PATH"], "HOME": str(folder), "LANG": "C.UTF-8"}
    run = {"cwd": folder, "env": environment, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([program, "demo", "--port", "0"], **run) as demo:
        try:
            form = print_a_hindi_form(re.search(r"http://\S+", demo.stdout.readline())[0])
        finally:
            demo.terminate()
    fonts = subprocess.run(["pdffonts", "-"], input=form, capture_output=True, check=True).stdout.decode()
    assert "Devanagari" in fonts, fonts
    assert HINDI.encode("unicode_escape") in PdfReader(io.BytesIO(form)).attachments["entries.json"][0]
    (folder / "form.pdf").write_bytes(form)
    environment["RAILWAY_OPS_DEMO"] = "1"
    fingerprint = subprocess.run([program, "verify"], check=True, **run).stdout.split()[-1]
    return subprocess.run([program, "verify", "form.pdf", "--fingerprint", fingerprint], check=True, **run).stdout


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="railway-ops-installed-") as scratch:
        folder = Path(scratch)
        pip("wheel", "--no-deps", "--wheel-dir", folder, ROOT)
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / "venv"], check=True)
        python = ["--python", folder / "venv/bin/python"]
        for name, source in {"wheel": next(folder.glob("*.whl")), "git": f"git+{ROOT.as_uri()}"}.items():
            pip(*python, "install", "--no-compile", source)
            print(f"From {name}: {use(folder / 'venv/bin/railway-ops', folder / name)}", end="", flush=True)
            pip(*python, "uninstall", "--yes", "railway-ops")
