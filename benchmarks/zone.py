"""An invented zone: ten divisions of fifty stations, each with the demo's yard."""

import csv
from pathlib import Path

from django.conf import settings

from railway_ops.demo.network import write_sheets
from railway_ops.spreadsheets.network import load
from workflows.staff import pins
from workflows.staff.models import User

PIN = "123456"
DIVISIONS = [f"D{letter}" for letter in "ABCDEFGHIJ"]
STATIONS_EACH = 50
STATIONS = [f"Z{division}{place:02}" for division in DIVISIONS for place in range(STATIONS_EACH)]


def division_of(station: str) -> str:
    return station[1:3]


def sm(station: str) -> str:
    return f"sm.{station.lower()}"


def maintainer(station: str) -> str:
    return f"esm.{station.lower()}"


def build() -> None:
    folder = settings.DATA_DIR / "network"
    lines = [
        {"line": division_of(code), "code": code, "name": f"Station {code}", "division": division_of(code)}
        | {"interlocking": "electronic", "working_onward": "absolute"}
        for code in STATIONS
    ]
    write_sheets(folder, lines)
    _write_staff(folder / "staff.csv")
    load(folder)
    User.objects.update(password_is_one_time=False)
    for user in User.objects.all():
        pins.choose(user, PIN)


def _write_staff(path: Path) -> None:
    posts = [(sm(code), "station_master", division_of(code), code) for code in STATIONS]
    posts += [(maintainer(code), "maintainer", division_of(code), code) for code in STATIONS]
    posts += [
        (f"{role}.{division.lower()}", role, division, "")
        for division in DIVISIONS
        for role in ("officer", "section_controller", "fault_control")
    ]
    with path.open("w", newline="") as file:
        rows = ([user, user.upper(), user.upper(), *post] for user, *post in posts)
        csv.writer(file).writerows([["user", "name", "designation", "role", "division", "stations"], *rows])
