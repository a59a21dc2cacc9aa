"""Writes the demo's network as the five sheets that `load_network` reads."""

import csv
from collections.abc import Iterator
from itertools import groupby, pairwise
from pathlib import Path

from django.conf import settings

Row = dict[str, str]
BEAT = 4
NO_SUCH_NUMBER = "00000 00000"


def _fixture(name: str) -> list[Row]:
    with (settings.ASSETS_DIR / "fixtures" / "demo" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _without(row: Row, *names: str) -> Row:
    return {name: value for name, value in row.items() if name not in names}


def write_sheets(folder: Path, lines: list[Row] | None = None) -> None:
    listed = lines or _fixture("lines")
    stations = {row["code"]: _without(row, "line", "working_onward") | {"phone": NO_SUCH_NUMBER} for row in listed}
    worked = [row for row in listed if row["interlocking"] != "none"]
    sections = [
        {
            "code": f"{a['code']}-{b['code']}",
            "from": a["code"],
            "to": b["code"],
            "working": a["working_onward"],
        }
        for a, b in pairwise(worked)
        if a["line"] == b["line"]
    ]
    yards = [stations[code] for code in dict.fromkeys(row["code"] for row in worked)]
    sheets = {
        "stations": list(stations.values()),
        "sections": sections,
        "gear": list(_gear(yards, sections)),
        "routes": list(_routes(yards, sections)),
        "staff": list(_staff(yards)),
    }
    folder.mkdir(exist_ok=True)
    for name, rows in sheets.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(heading for row in rows for heading in row)))
            writer.writeheader()
            writer.writerows(rows)


def _gear(yards: list[Row], sections: list[Row]) -> Iterator[Row]:
    in_yard, in_section = _fixture("yard-gear"), _fixture("section-gear")
    yield from ({"place": station["code"]} | gear for station in yards for gear in in_yard)
    for section in sections:
        for gear in (row for row in in_section if row["working"] == section["working"]):
            towards = {"onward": section["to"], "back": section["from"]}.get(gear["towards"], "")
            yield {"place": section["code"]} | _without(gear, "working") | {"towards": towards}


def _routes(yards: list[Row], sections: list[Row]) -> Iterator[Row]:
    routes = _fixture("yard-routes")
    for code in (station["code"] for station in yards):
        leads = {"": ""}
        for section in sections:
            for way, end in (("onward", "from"), ("back", "to")):
                if section[end] == code:
                    leads.setdefault(way, section["code"])
        for route in (route for route in routes if route["leads"] in leads):
            yield {"place": code} | _without(route, "leads") | {"section": leads[route["leads"]]}


def _staff(yards: list[Row]) -> Iterator[Row]:
    def post(user: str, name: str, designation: str, role: str, division: str = "DDU", stations: str = "") -> Row:
        until = "2099-12-31" if role == "maintainer" else ""
        row = {"user": user, "name": name, "designation": designation, "role": role, "division": division}
        return row | {"stations": stations, "competency_until": until, "phone": NO_SUCH_NUMBER}

    for division, group in groupby(yards, key=lambda station: station["division"]):
        stations = list(group)
        for station in stations:
            code = station["code"]
            yield post(f"sm.{code.lower()}", f"SM {station['name']}", f"SM/{code}", "station_master", division, code)
        for start in range(0, len(stations), BEAT):
            beat = stations[start : start + BEAT]
            base = beat[len(beat) // 2]
            user, name = f"esm.{base['code'].lower()}", f"Signal Maintainer {base['name']}"
            yield post(
                user,
                name,
                f"ESM/{base['code']}",
                "maintainer",
                division,
                " ".join(each["code"] for each in beat),
            )
    yield post("relief", "Relieving SM", "RSM/DDU", "station_master", stations="BBU PSE DGO")
    yield post("controller", "Section Controller", "SCOR/DDU", "section_controller")
    yield post("fault", "Signal Fault Control", "SFC/DDU", "fault_control")
    yield post("officer", "Sr. DSTE DDU", "Sr.DSTE/DDU", "officer") | {"administrator": "yes"}
    yield post("pilot", "Loco Pilot", "LP/DDU", "loco_pilot")
