"""Writes the demo's network as the six sheets that `load_network` reads."""

import csv
from collections.abc import Iterator
from functools import cache
from itertools import groupby, pairwise
from pathlib import Path

from django.conf import settings

from railway_ops.demo.yards import DemoYard
from workflows.network.models import Section

Row = dict[str, str]
# The stations of one Maintainer, and of the supervisor.
BEAT, SECTION = 4, 12
NO_SUCH_NUMBER = "00000 00000"


@cache
def _fixture(name: str) -> list[Row]:
    with (settings.ASSETS_DIR / "fixtures" / "demo" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _without(row: Row, *names: str) -> Row:
    return {name: value for name, value in row.items() if name not in names}


def write_sheets(folder: Path, lines: list[Row] | None = None) -> None:
    folder.mkdir(exist_ok=True)
    for name, rows in sheets(lines or _fixture("lines")).items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(heading for row in rows for heading in row)))
            writer.writeheader()
            writer.writerows(rows)


def listed_station(code: str) -> Row:
    return next(row for row in _fixture("lines") if row["code"] == code)


def sheets(listed: list[Row]) -> dict[str, list[Row]]:
    stations = {row["code"]: _without(row, "line", "working_onward") | {"phone": NO_SUCH_NUMBER} for row in listed}
    worked = [row for row in listed if row["interlocking"] != "none"]
    sections = [
        {
            "code": f"{a['code']}-{b['code']}",
            "from": a["code"],
            "to": b["code"],
            "working": a["working_onward"],
            # An intermediate block here is the single line's, with its direction of traffic.
            "tracks": "1" if a["working_onward"].startswith("ibs") else "2",
        }
        for a, b in pairwise(worked)
        if a["line"] == b["line"]
    ]
    yards = [stations[code] for code in dict.fromkeys(row["code"] for row in worked)]
    between = [Section(code=each["code"], from_station_id=each["from"], to_station_id=each["to"]) for each in sections]
    drawn = [DemoYard(row, [each for each in between if row["code"] in each.ends]) for row in yards]
    return {
        "stations": list(stations.values()),
        "sections": sections,
        "gear": [*(row for each in drawn for row in each.gear), *_section_gear(sections), *_keys_and_counters(yards)],
        "routes": [row for each in drawn for row in each.routes(_fixture("yard-routes"))],
        "yards": [row for each in drawn for row in each.lines],
        "staff": list(_staff(yards)),
    }


def _keys_and_counters(yards: list[Row]) -> Iterator[Row]:
    codes = {station["code"] for station in yards}
    return (row for row in _fixture("keys-and-counters") if row["place"] in codes)


def _section_gear(sections: list[Row]) -> Iterator[Row]:
    in_section = _fixture("section-gear")
    for section in sections:
        for gear in (row for row in in_section if row["working"] == section["working"]):
            towards = {"onward": section["to"], "back": section["from"]}.get(gear["towards"], "")
            yield {"place": section["code"]} | _without(gear, "working") | {"towards": towards}


def post(user: str, name: str, designation: str, role: str, division: str = "DDU", stations: str = "") -> Row:
    until = "2099-12-31" if role == "maintainer" else ""
    row = {"user": user, "name": name, "designation": designation, "role": role, "division": division}
    return row | {"stations": stations, "competency_until": until, "phone": NO_SUCH_NUMBER}


def _staff(yards: list[Row]) -> Iterator[Row]:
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
    section = " ".join(station["code"] for station in yards[:SECTION])
    yield post("supervisor", "SSE Bhabua Road", "SSE/Sig/BBU", "supervisor", stations=section)
    yield post("controller", "Section Controller", "SCOR/DDU", "section_controller")
    yield post("fault", "Signal Fault Control", "SFC/DDU", "fault_control")
    yield post("officer", "Sr. DSTE DDU", "Sr.DSTE/DDU", "officer") | {"administrator": "yes"}
    yield post("pilot", "Loco Pilot", "LP/DDU", "loco_pilot")
