"""The demo's office: last year's register, circulars part of the way through, and some things signed."""

import csv
import random
from datetime import date, timedelta
from typing import Any

from django.conf import settings

from railway_ops.circulars.compliance import survey
from railway_ops.circulars.sweeping import sweep
from railway_ops.demo import PIN
from railway_ops.demo.cases import FAULTS, TRAINS
from railway_ops.office.reviews import reviewed
from railway_ops.office.scope import Scope
from railway_ops.spreadsheets import old_register
from railway_ops.spreadsheets.old_rows import HEADINGS
from workflows import clock
from workflows.engine import gateway
from workflows.engine.archive import load_actor
from workflows.ledger.writing import writing
from workflows.network.circulars import Adoption
from workflows.oversight.endorsements import Endorsement, Signer
from workflows.procedures.failure import Symptom
from workflows.procedures.inspection.terms import SHEETS
from workflows.staff.models import Posting, Role

OLD_FAILURES = 200
AS_REQUIRED: dict[str, dict[str, Any]] = {
    "point-circuit": {"sheets": list(SHEETS)},
    "vdu-logic": {"after_reverse": ["to_normal"], "after_normal": ["to_reverse"]},
    "territory-board": {"place": "before_last_stop_signal", "legend": "automatic"},
    "crank-handle": {"signals_held": True, "handle_held": True},
    "gate-timer": {"distance_m": 190, "opened_after_s": 60},
    "ibs-audit": {"rdso_informed_on": "2024-11-04", "rules_cover_direction": True, "rules_cover_reset": True},
}
# Each station whose work has begun, with the circulars that it has done and any check that went wrong.
BEGUN: dict[str, tuple[tuple[str, ...], dict[str, Any]]] = {
    "KMS": (("point-circuit", "irsem-slip-5"), {}),
    "DGO": (("irsem-slip-5",), {"distance_m": 240}),
    "SSM": (("irsem-slip-5",), {}),
    "KTQ": (("point-circuit", "irsem-slip-5", "ibs-audit"), {"sheets": ["62", "67", "69", "73", "130"]}),
    "SSG": (("irsem-slip-5", "ibs-audit"), {}),
}


def old_failures(stations: list[str], before: date, chance: random.Random) -> None:
    path = settings.DATA_DIR / "old-register.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        sheet = csv.writer(file)
        sheet.writerow(HEADINGS)
        for _ in range(OLD_FAILURES):
            fault, detains = chance.choice(FAULTS), chance.random() < 0.4
            failed = clock.midnight(before) - timedelta(minutes=chance.randint(600, 500 * 24 * 60))
            times = map(clock.show, (failed, failed + timedelta(minutes=chance.randint(15, 190))))
            department = chance.choices(["signal", "engineering", "electrical"], [8, 1, 1])[0]
            detained = [chance.choice(TRAINS), chance.randint(5, 40)] if detains else ["", ""]
            what = [Symptom(fault.symptom).label, fault.cause, department]
            sheet.writerow([chance.choice(stations), fault.gear, *times, *what, *detained, fault.work_done])
    old_register.load(path, {})


def circulars() -> None:
    scope, maintainers = Scope.of_division("DDU"), list(Posting.objects.filter(role=Role.MAINTAINER))
    for work in survey(scope):
        code = work.station.code
        done, faults = BEGUN.get(code, ((), {}))
        for item in work.items if work.adoption.circular_id in done else ():
            user = next(posting.user.username for posting in maintainers if code in posting.stations)
            with clock.pinned(clock.now() - timedelta(days=9)):
                observed = item.given | AS_REQUIRED[item.given["check"]] | faults | {"tested_on": str(clock.today())}
                made = gateway.submit(user, gateway.Request("inspection", "open", observed), pin=PIN)
                if made["result"] == "pass" and code != "SSG":
                    gateway.submit("officer", gateway.Request("inspection", "verify", {}, made["number"]), pin=PIN)
    Adoption.objects.filter(circular="ibs-audit").update(due=clock.today() - timedelta(days=5))
    sweep("circulars")


def reviews(stations: list[str]) -> None:
    officer = load_actor("officer")
    assert officer is not None
    signer, day = Signer(officer, Role.OFFICER, PIN), clock.today() - timedelta(days=12)
    with clock.pinned(clock.now() - timedelta(days=11)), writing() as pen:
        for code in stations[3:]:
            for kind in reviewed():
                signer.endorse(pen, "DDU", Endorsement.What.REVIEW, code, day, topic=kind)
