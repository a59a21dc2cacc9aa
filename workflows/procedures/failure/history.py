"""Memos that were finished before they came here: from paper, or from an old register. They never hold any gear."""

import re
from collections.abc import Mapping
from typing import Any

from django.db import models

from workflows import clock
from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.actor import OFFICER
from workflows.engine.flags import Flag
from workflows.engine.models import NEW
from workflows.engine.procedure import Procedure
from workflows.engine.refusals import Refused
from workflows.engine.rules import OURS
from workflows.engine.steps import step
from workflows.engine.timing import Happening
from workflows.network.models import is_unlisted, name_of, place_of
from workflows.procedures import paper
from workflows.procedures.failure.fields import IN_OLD_REGISTER, ON_PAPER, REASON
from workflows.procedures.failure.terms import CANCELLED, CLOSED, UNSAFE
from workflows.wording import say


def count_trains(trains: str) -> int:
    """An old register's cell may hold how many there were, or the trains themselves."""
    if how_many := re.fullmatch(r"(?i)(\d\d?)( trains?)?", trains):
        return int(how_many[1])
    return sum(bool(each.strip()) for each in re.split(r"[,;/&]| and |(?<=\d{4}) (?=\d{4})", trains))


def rectified_after_it_failed(act: Act) -> None:
    if act["rectified_at"] and not act.at <= clock.parse(act["rectified_at"]) <= act.now:
        raise Refused.invalid(rectified_at=say("It must be rectified after it failed, and not in the future."))


class FinishedElsewhere(Procedure):
    as_written = models.JSONField(default=dict, help_text="An old register's own words, where they are not ours")
    awaiting_since: Any

    class Meta:
        abstract = True

    @paper.entry(to=CLOSED, label="Enter a failure memo from paper", takes=ON_PAPER)
    def from_paper(self, act: Act) -> None:
        """This is a true copy of a paper memo that is finished. It changes nothing that is out of use now."""
        paper.enter(act, ended_at=clock.parse(act["closed_at"]))
        self.awaiting_since = act.at
        if act["symptom"] in UNSAFE:
            act.flag(Flag.UNSAFE_SIDE)

    @step(
        NEW,
        to=[CLOSED, CANCELLED],
        done="Imported from an old register",
        takes=IN_OLD_REGISTER,
        settles=rectified_after_it_failed,
    )
    def bring_in(self, act: Act) -> str:
        # Its loader has filled the columns. Nobody signed it here.
        act.flag(Flag.IMPORTED)
        placing.tell_unlisted_apart(act)
        self.awaiting_since = act.at
        self.ended_at = clock.parse(act["rectified_at"]) if act["rectified_at"] else act.at
        return CANCELLED if act.stated.get("cancelled") else CLOSED

    @step(
        CLOSED,
        to=CANCELLED,
        when=lambda memo: memo.imported,
        by=OFFICER,
        signed=True,
        label="Void this imported row",
        done="Voided",
        cites=OURS,
        takes=REASON,
    )
    def void(self, act: Act) -> None:
        """This imported row is wrong. It stays on record, and is taken out of the figures."""

    def correct_imported(self, entry: Happening, field: str) -> None:
        value = entry.stated.get(field)
        if field in ("trains", "minutes"):
            trains, minutes = entry.stated.get("trains", ""), entry.stated.get("minutes")
            first = {"train": trains, "trains": count_trains(trains) or int(bool(minutes)), "minutes": minutes}
            # The row's own detention comes first, and is the only one that gives a count of trains.
            self.detentions = [first, *(each for each in self.detentions if "trains" not in each)]
        elif field != "at":
            column = {"nature": "details", "remarks": "work_done"}.get(field, field)
            setattr(self, column, IN_OLD_REGISTER[field].to_column(value))
            self.as_written.pop(field, None)


def gear_names(station: str, covers: list[str], gear_text: str, written: Mapping[str, str]) -> str:
    """As `load_register` reads them."""
    names = (gear_text if is_unlisted(ref) else name_of(ref) if place_of(ref) == station else ref for ref in covers)
    return written["gear"] if "gear" in written else ", ".join(names)
