"""The manual's recipe, followed to the letter in an app outside the package."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from railway_ops.web import kinds
from railway_ops.web.checks import check_kinds
from workflows.engine.procedure import KINDS

ROOT = Path(__file__).parents[2]
SETTINGS = 'from tests.settings import *\nINSTALLED_APPS = [*INSTALLED_APPS, "lamps"]\n'
USE_IT = """
import io
import django
django.setup()
from django.core.management import call_command
from django.test.utils import setup_test_environment
from pypdf import PdfReader
from railway_ops.operations import installation
from railway_ops.spreadsheets.network import load
from tests.cast import NETWORK, PIN, sm, work
from workflows.staff import pins
from workflows.staff.models import Token, User

setup_test_environment()
call_command("makemigrations", "lamps")
installation.prepare()
call_command("check")
load(NETWORK)
user = User.objects.get(username="sm")
User.objects.update(password_is_one_time=False)
pins.choose(user, PIN)
sm.take_over()
browser = sm.browser()

assert "Lent to" in browser.get("/new/lamp").text
page = browser.post("/new/lamp", {"to": "Pointsman on duty", "pin": PIN}).url.partition("#")[0]
assert "Say when it is back." in browser.get("/").text
assert "Pointsman on duty" in browser.get(page).text
assert "Pointsman on duty" in browser.get("/registers/lamp").text
assert "working order" in browser.get("/rulebook/lamp.is_lit").text

api = {"headers": {"Authorization": "Bearer " + Token.issue(user)}, "content_type": "application/json"}
(loan,) = browser.get("/api/v1/lamp", **api).json()["items"]
address = f"/api/v1/lamp/{loan['id']}"
assert browser.post(f"{address}/take_back", {"lights": False}, **api).json()["code"] == "lamp-unlit"
assert browser.post(f"{address}/take_back", {"lights": True}, **api).json()["state"] == "back"
browser.get(f"{address}/pdf", **api)
work(sealing=True)
form = PdfReader(io.BytesIO(browser.get(f"{address}/pdf", **api).getvalue()))
assert form.root_object["/AcroForm"]["/SigFlags"]
call_command("verify")
print(loan["to"], form.pages[0].extract_text())
"""


@pytest.mark.long
def test_the_manuals_kind_gets_its_pages_api_register_and_sealed_form(tmp_path):
    manual = (ROOT / "docs/architecture.md").read_text()
    files = dict(re.findall(r"`(lamps/[\w/.]+)`[^`]*(?:`\w+`[^`]*)?```\w+\n(.*?)```", manual, re.DOTALL))
    assert list(files) == ["lamps/models.py", "lamps/kinds.py", "lamps/templates/printing/lamp.html"]
    for name, text in {**files, "lamps/__init__.py": "", "with_lamps.py": SETTINGS}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "with_lamps", "PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT}"}
    environment.pop("TEST_POSTGRES_URL", None)
    done = subprocess.run([sys.executable, "-c", USE_IT], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert ("RFJ/HL/" in done.stdout, done.stdout.count("Pointsman on duty")) == (True, 2)


def test_the_products_own_kinds_lack_nothing():
    assert check_kinds() == []


@pytest.mark.parametrize(
    ("attribute", "value", "saying"),
    [
        ("SERIES", "FM", "shares the series FM"),
        ("STATES", {"secured": "Secured"}, "no words in STATES for released"),
        ("API_FIELDS", ("positon",), "no column: positon"),
        ("steps", {}, "no step named open"),
        ("KIND", "clamping", "has no template printing/clamping.html"),
    ],
)
def test_the_check_says_what_a_procedure_lacks(monkeypatch, attribute, value, saying):
    monkeypatch.setattr(KINDS["securing"], attribute, value)
    assert any(saying in each.msg for each in check_kinds())


def test_the_check_says_that_a_kind_has_no_site_module(monkeypatch):
    monkeypatch.setattr("railway_ops.web.checks.SITES", {k: v for k, v in kinds.SITES.items() if k != "securing"})
    assert [each.id for each in check_kinds()] == ["railway_ops.E007"]
