"""`python -m tests.releases.make NAME` keeps what this release stores, for every later one to open.

Its keys are throwaway ones, and guard nothing. Never make an existing folder again.
"""

import io
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

import django

FOLDER = Path(__file__).parent / sys.argv[1]
FOLDER.mkdir()
for name in ("DATABASE_URL", "REDIS_URL"):
    os.environ.pop(name, None)
os.environ.update(RAILWAY_OPS_DATA=str(FOLDER / "data"), DJANGO_SETTINGS_MODULE="railway_ops.settings")
django.setup()

# ruff: noqa: E402
from django.conf import settings
from django.core.management import call_command
from django.db import connection
from PIL import Image

from railway_ops.spreadsheets import old_register
from tests import cast, investigations, keys, slots, train_working
from tests.engine import reaching
from tests.office.history import fetched, sign
from tests.passkeys.phone import Phone
from tests.releases.names import declared
from tests.witness.authority import Authority
from tests.yards.rafiganj import draw
from workflows import clock
from workflows.ledger import trust
from workflows.outbox.models import Heartbeat
from workflows.staff import pins
from workflows.staff.models import Token, User

settings.ALLOWED_HOSTS.append("testserver")
scratch = tempfile.TemporaryDirectory()
authority = Authority(Path(scratch.name))
settings.TSA_URL, settings.TSA_CERTIFICATE = authority.url, str(authority.root)
call_command("load_network", cast.NETWORK, stdout=io.StringIO())
(yard := Path(scratch.name) / "yard").mkdir()
draw(yard)
for user in User.objects.all():
    user.set_password(cast.PASSWORD)
    user.password_is_one_time = False
    user.save()
    pins.choose(user, cast.PIN)
for person, station in ((cast.sm, "RFJ"), (cast.sm_jhn, "JHN"), (cast.sm_imge, "IMGE")):
    person.take_over(station)
for purpose in ("ledger", "pin"):
    call_command("replace_key", purpose)

# One of each kind, and a memo that is left open.
keys.fit()
cast.sm.take(keys.given_back(), "take_back")
cast.esm.take(keys.ask_consent(), "withdraw", reason="Called away")
keys.operate()
slots.approved()
investigations.closed("RFJ/S2")
suspension = train_working.suspend()
train_working.arrive(train_working.send())
train_working.resume(suspension)
reaching.waiting_train()
reaching.case_in("restored")
reaching.entered()
reaching.report()
reaching.gate_timed()
cast.reconnect(cast.working())
cast.sm.take(cast.inspected(), "declare_failure")
cast.secure()
cast.sm.take(cast.authorise(loco_pilot="pilot"), "train_passed")
warning = cast.sm.open("rear-warning", gear="RFJ/S1", section=train_working.BLOCK)
train_working.warned(cast.sm_jhn.take(warning, "acknowledge", first_train="13305"))
memo = cast.fail("RFJ/S2", details="बत्ती बुझी है")
Phone(cast.esm).enrol().sign(f"{memo.page}/acknowledge")
memo = memo.now
Image.new("RGB", (8, 8)).save(picture := io.BytesIO(), "PNG")
picture.seek(0)
cast.esm.browser().post(f"{memo.page}/attach", {"photograph": picture, "version": memo.version})
(FOLDER / "old.csv").write_text("Station,Gear,Failed at\nJHN,S1,13/04/2025 09:30\n")
old_register.load(FOLDER / "old.csv", {})
(FOLDER / "old.csv").unlink()
officer, today = cast.officer.browser(), clock.today()
sign(officer, "/office/reviews/RFJ", cast.PIN, registers="failure", day=today)
sign(officer, "/office/statement?month=2025-04", cast.PIN)
span = "start=2025-04-13T00:00&end=2025-04-14T00:00"
(FOLDER / "evidence.zip").write_bytes(fetched(officer, officer.post(f"/office/evidence?stations=JHN&{span}")))
officer.get(f"{memo.page}/pdf")
cast.work(sealing=True)
call_command("witness")
authority.close()
shutil.copy(authority.root, FOLDER / "authority.pem")

Heartbeat.objects.all().delete()
tokens = {user.username: Token.issue(user) for user in User.objects.filter(username__in=["sm", "esm"])}
call_command("export_register", "failure", stdout=(register := io.StringIO()))
call_command("verify", stdout=(verified := io.StringIO()))
call_command("backup", FOLDER / "backup.zip")
facts = {"memo": memo.id, "tokens": tokens, "fingerprint": trust.first_fingerprint()}
facts["made_at"] = f"{clock.now().astimezone(clock.IST):%Y-%m-%dT%H:%M}"
facts |= {"verified": verified.getvalue(), "register": register.getvalue().splitlines()}
(FOLDER / "facts.json").write_text(json.dumps(facts, indent=1, ensure_ascii=False) + "\n")
(FOLDER / "names.txt").write_text("".join(f"{name}\n" for name in sorted(declared())))
with connection.cursor() as cursor:
    for statement in ("DELETE FROM django_session", "VACUUM"):
        cursor.execute(statement)
connection.close()
for lock in (FOLDER / "data").glob("*.lock"):
    lock.unlink()
