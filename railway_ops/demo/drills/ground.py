"""Where a drill is worked: a practice copy of Bhabua Road and Pusauli, in a division of its own.

Each start lays a new one. So starting afresh undoes nothing, two learners never meet, and the demo's own figures stay
as they were.
"""

from dataclasses import dataclass
from typing import NamedTuple

from django.db import transaction

from railway_ops.demo import PIN, network
from railway_ops.demo.cases import give_the_pin
from railway_ops.demo.seats import DIVISION
from railway_ops.spreadsheets.cells import Row
from railway_ops.spreadsheets.network import load_tables
from workflows.engine import gateway
from workflows.network.models import Division
from workflows.staff.models import Role, User
from workflows.wording import say

# Each station, with the working of the section beyond it. The outer two are only names at the edge of a diagram.
LINE = {"DGO": "absolute", "BBU": "automatic", "PSE": "absolute", "KTQ": ""}
WORKED = ("BBU", "PSE")


class Seat(NamedTuple):
    stem: str
    post: str
    role: Role
    designation: str
    stations: tuple[str, ...] = ()
    has_a_phone: bool = False

    @property
    def name(self) -> str:
        """As it is stored: in English, whatever language the learner reads in."""
        return str.__str__(self.post)


BHABUA = Seat("sm.bbu", say("SM Bhabua Road"), Role.STATION_MASTER, "SM/BBU", ("BBU",))
PUSAULI = Seat("sm.pse", say("SM Pusauli"), Role.STATION_MASTER, "SM/PSE", ("PSE",))
MAINTAINER = Seat("esm.bbu", say("Signal Maintainer"), Role.MAINTAINER, "ESM/BBU", WORKED, has_a_phone=True)
PILOT = Seat("pilot", say("Loco Pilot"), Role.LOCO_PILOT, "LP/DDU", has_a_phone=True)
FAULT_CONTROL = Seat("fault", say("Fault Control"), Role.FAULT_CONTROL, "SFC/DDU")
SEATS = (BHABUA, PUSAULI, MAINTAINER, PILOT, FAULT_CONTROL)


@dataclass(frozen=True)
class Ground:
    """Its number ends each of its codes and user names: BBU7, sm.bbu7."""

    number: int

    @property
    def division(self) -> str:
        return self.code(DIVISION)

    @property
    def section(self) -> str:
        return "-".join(map(self.code, WORKED))

    def code(self, station: str) -> str:
        return f"{station}{self.number}"

    def user(self, seat: Seat) -> str:
        return f"{seat.stem}{self.number}"

    def exists(self) -> bool:
        return Division.objects.filter(pk=self.division).exists()


@transaction.atomic
def lay() -> Ground:
    """It is loaded as any network is, and its SMs take over duty as any do."""
    ground = Ground(Division.objects.filter(code__startswith=DIVISION).count() + 1)
    load_tables({name: [Row("", cells) for cells in rows] for name, rows in _sheets(ground).items()}, by=None)
    give_the_pin(User.objects.filter(username__in=map(ground.user, SEATS)))
    for seat in (BHABUA, PUSAULI):
        duty = gateway.Request("duty", "open", {"station": ground.code(seat.stations[0])})
        gateway.submit(ground.user(seat), duty, pin=PIN)
    return ground


def _sheets(ground: Ground) -> dict[str, list[network.Row]]:
    line = [
        network.listed_station(code)
        | {"code": ground.code(code), "division": ground.division, "working_onward": onward}
        for code, onward in LINE.items()
    ]
    sheets, edges = network.sheets(line), (line[0]["code"], line[-1]["code"])
    sheets["staff"] = [
        network.post(
            ground.user(seat),
            seat.name,
            seat.designation,
            seat.role.value,
            ground.division,
            " ".join(map(ground.code, seat.stations)),
        )
        for seat in SEATS
    ]
    return {name: [row for row in rows if row.get("place") not in edges] for name, rows in sheets.items()}
