"""The checks. Each gives whether what was observed passes, with what is required; or None where no rule covers it."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from workflows.engine.act import Act
from workflows.network.models import GearKind, Interlocking, Section, Station, Working
from workflows.procedures.inspection.terms import SHEETS, BoardPlace, CheckName, Command, Legend
from workflows.wording import joined, listed, say

SLIP_5 = date(2024, 8, 20)
POINT_CIRCUIT_ORDERED, VDU_LOGIC_ORDERED = date(2024, 2, 22), date(2024, 3, 19)
Verdict = tuple[bool | None, str]
Judge = Callable[[Act, date], Verdict]


@dataclass(frozen=True)
class Check:
    name: CheckName
    source: str
    in_force: date | None
    words: str
    replaced: str
    needs: tuple[str, ...]
    may_have: tuple[str, ...]
    gear: tuple[GearKind, ...]
    judge: Judge


CHECKS: dict[str, Check] = {}


def check(
    name: CheckName,
    source: str,
    in_force: date | None,
    needs: str,
    may_have: str = "",
    gear: tuple[GearKind, ...] = (),
    replaced: str = "",
) -> Callable[[Judge], Judge]:
    """Declare a check. Its docstring is the rule as it now stands, and `replaced` the rule before that."""

    def declare(judge: Judge) -> Judge:
        words = say(" ".join((judge.__doc__ or "").split()))
        fields = tuple(needs.split()), tuple(may_have.split())
        CHECKS[name.value] = Check(name, say(source), in_force, words, say(replaced), *fields, gear, judge)
        return judge

    return declare


def is_electronic(station: Station) -> bool:
    return station.interlocking in (Interlocking.ELECTRONIC, Interlocking.ELECTRONIC_WIRING)


def workings_meet(sections: list[Section]) -> bool:
    return len({section.working == Working.AUTOMATIC for section in sections}) == 2


def _not_bound(act: Act, day: date, ordered: date) -> Verdict | None:
    station = act.yard.station(act.record.station_id)
    if day < ordered:
        return None, say("It was not ordered until {day}.", day=f"{ordered:%d-%m-%Y}")
    # A station whose interlocking is not on file is checked, and not excused.
    if station.interlocking and not is_electronic(station):
        return None, say("The order binds only electronic interlockings.")
    return None


def _wording(name: CheckName, day: date) -> str:
    return CHECKS[name].words if day >= SLIP_5 else CHECKS[name].replaced


@check(CheckName.POINT_CIRCUIT, "ECR letter of 22.02.2024", POINT_CIRCUIT_ORDERED, needs="station sheets")
def point_circuit(act: Act, day: date) -> Verdict:
    """At an electronic interlocking, sheets 62, 67, 69, 73, 73A, 130 and FCOR of the point circuit are all done."""
    missing = [sheet for sheet in SHEETS if sheet not in {each.upper() for each in act["sheets"]}]
    lacking = missing and say("Not done: {sheets}.", sheets=listed(missing))
    return _not_bound(act, day, POINT_CIRCUIT_ORDERED) or (not missing, joined([CHECKS[act["check"]].words, lacking]))


@check(
    CheckName.VDU_LOGIC,
    "ECR letter of 19.03.2024, item (i)",
    VDU_LOGIC_ORDERED,
    needs="gear after_reverse after_normal",
    gear=(GearKind.POINT,),
)
def vdu_logic(act: Act, day: date) -> Verdict:
    """After a point has been worked, the VDU enables only the command that works it back."""
    passes = (act["after_reverse"], act["after_normal"]) == ([Command.TO_NORMAL], [Command.TO_REVERSE])
    return _not_bound(act, day, VDU_LOGIC_ORDERED) or (passes, CHECKS[act["check"]].words)


@check(
    CheckName.TERRITORY_BOARD,
    "IRSEM 7.3.4",
    SLIP_5,
    needs="station section place",
    may_have="legend",
    replaced="The board stands at the First Stop Signal, and names the working of the section that is entered.",
)
def territory_board(act: Act, day: date) -> Verdict:
    """The board stands before the Last Stop Signal, and names the working of the section that is entered."""
    if not workings_meet(sections := act.yard.sections_at(act["station"])):
        return None, say("A board is needed only where automatic and other working meet.")
    entered = next(section for section in sections if section.code == act["section"])
    legend = Legend.AUTOMATIC if entered.working == Working.AUTOMATIC else Legend.ABSOLUTE
    place = BoardPlace.BEFORE_LAST if day >= SLIP_5 else BoardPlace.AT_FIRST
    required = joined([_wording(CheckName.TERRITORY_BOARD, day), say("Here: “{legend}”.", legend=legend.label)])
    return (act["place"], act["legend"]) == (place, legend), required


@check(
    CheckName.TIE_TAMPER,
    "IRSEM 17.8.1(c)",
    SLIP_5,
    needs="gear",
    may_have="removed marked operator_told sleepers_clear",
    gear=(GearKind.AXLE_COUNTER, GearKind.TRACK_CIRCUIT, GearKind.OTHER),
    replaced="The tamper keeps clear of four sleepers on each side of a track device.",
)
def tie_tamper(act: Act, day: date) -> Verdict:
    """A track device is taken off before tamping. If it cannot be, it is marked and the operator is told first."""
    if day >= SLIP_5:
        passes = bool(act["removed"] or (act["marked"] and act["operator_told"]))
    else:
        passes = (act["sleepers_clear"] or 0) >= 4
    return passes, _wording(CheckName.TIE_TAMPER, day)


@check(
    CheckName.CRANK_HANDLE,
    "IRSEM 19.8.9(i)",
    SLIP_5,
    needs="gear signals_held handle_held",
    may_have="points_held",
    gear=(GearKind.CRANK_HANDLE,),
    replaced="The handle out holds the signals at ON and the points too, and a signal OFF holds the handle in.",
)
def crank_handle(act: Act, day: date) -> Verdict:
    """The handle out holds the signals at ON, and a signal OFF holds the handle in."""
    passes = act["signals_held"] and act["handle_held"] and (day >= SLIP_5 or bool(act["points_held"]))
    return passes, _wording(CheckName.CRANK_HANDLE, day)


@check(
    CheckName.GATE_TIMER,
    "IRSEM 21.1.21, items 10 and 11",
    SLIP_5,
    needs="gear distance_m opened_after_s",
    may_have="train_proved_past",
    gear=(GearKind.GATE,),
    replaced="The time was 60 seconds only for a signal at 180 m, and 120 seconds for any further away.",
)
def gate_timer(act: Act, day: date) -> Verdict:
    """A gate stays locked for 60 seconds after its signal is put back if that is 180 to 200 m away, and for
    120 seconds if it is further. It may open sooner if two track circuits prove the train past."""
    distance = act["distance_m"]
    if distance < 180:
        return None, say("The table gives no time for a gate signal nearer than 180 m.")
    seconds = 60 if distance <= (200 if day >= SLIP_5 else 180) else 120
    required = say(
        "At least {seconds} seconds at {distance} m, unless two track circuits prove the train past.",
        seconds=seconds,
        distance=f"{distance:g}",
    )
    return act["opened_after_s"] >= seconds or bool(act["train_proved_past"]), required


@check(
    CheckName.IBS_AUDIT,
    "RDSO letter of 22.02.2018; drawing IBS/DAC/SL/2018, notes 1 and 5",
    date(2018, 2, 22),
    needs="station section rules_cover_direction rules_cover_reset",
    may_have="rdso_informed_on commissioned_on",
)
def ibs_audit(act: Act, day: date) -> Verdict:
    """RDSO is informed no later than commissioning, and the Station Working Rules cover direction and resetting."""
    informed = act["rdso_informed_on"]
    in_time = bool(informed) and informed <= (act["commissioned_on"] or informed)
    return in_time and act["rules_cover_direction"] and act["rules_cover_reset"], CHECKS[act["check"]].words


@check(CheckName.CHECKLIST, "The circular that orders it", None, needs="station circular answers")
def checklist(act: Act, day: date) -> Verdict:
    """Each question of the circular has the answer that it requires."""
    circular = act.situation.archive.circular(act["circular"], act.yard.station(act["station"]).division_id)
    assert circular is not None
    if day < circular.in_force:
        return None, say("It was not ordered until {day}.", day=f"{circular.in_force:%d-%m-%Y}")
    required = (
        joined([f"{place}.", question, say("Yes") if answer else say("No")])
        for place, (question, answer) in enumerate(circular.checklist, 1)
    )
    return act["answers"] == [answer for _, answer in circular.checklist], joined(required, "\n")
