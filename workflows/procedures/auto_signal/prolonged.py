"""Noticing that every automatic signal of a section, one way, is out of service, whichever records say so.

GR 9.12 speaks of all the signals between two stations. Warning for one direction is our own rule.
"""

from collections.abc import Iterator

from workflows.engine.act import Act
from workflows.engine.deciding import follows
from workflows.engine.flags import Flag
from workflows.engine.situation import OUT_OF_SERVICE
from workflows.network.models import AUTOMATIC_SIGNALS
from workflows.procedures import disconnection, failure
from workflows.staff.models import Role
from workflows.wording import listed, say


@follows(failure.Failure, failure.ISSUED)
@follows(disconnection.Disconnection, disconnection.ALLOWED)
def mind_prolonged_failure(act: Act) -> None:
    # A memo that is handed back or carried over is issued again, but its gear was out already.
    if act.step.name in ("open", "allow"):
        lines = list(_lines_left_with_no_signal(act))
        for section in dict.fromkeys(section for section, _ in lines):
            _warn(act, section, [towards for each, towards in lines if each == section])


def _lines_left_with_no_signal(act: Act) -> Iterator[tuple[str, str]]:
    """Each section and direction of which this record has taken out the last signals that were in service."""
    own = [gear for gear in map(act.yard.gear, act.record.covers) if gear and gear.kind in AUTOMATIC_SIGNALS]
    for section, towards in dict.fromkeys((gear.place, gear.towards) for gear in own if act.yard.section(gear.place)):
        signals = [
            gear.ref for gear in act.yard.gear_in(section) if gear.kind in AUTOMATIC_SIGNALS and gear.towards == towards
        ]
        were_in_service = set(signals) - {holding.on for holding in act.held(*OUT_OF_SERVICE, on=signals)}
        if were_in_service and were_in_service.issubset(act.record.covers):
            yield section, towards


def _warn(act: Act, section: str, towards: list[str]) -> None:
    """The warning goes on the record that the person acted on: a case, and not the memo that it issues."""
    text = say(
        "Every automatic signal of {section} towards {towards} is out of service. GR 9.12 applies: on the "
        "Controller's word, the SMs suspend automatic working and send each train on T/D 912.",
        section=section,
        towards=listed(towards),
    )
    to = [[role.value, ""] for role in (Role.OFFICER, Role.SECTION_CONTROLLER)]
    to += [[Role.STATION_MASTER.value, end] for end in act.yard.ends_of(section)]
    event = say("Every signal one way is out")
    act.cause(act.first.record, "warn", flag=Flag.PROLONGED_FAILURE.value, to=to, text=text, event=event)
