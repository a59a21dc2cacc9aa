"""The page that opens a record."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import render

from railway_ops.records import controls
from railway_ops.records.narrowing import LOOKING
from railway_ops.records.step_page import StepPage
from railway_ops.web.access import Visit
from workflows.engine import gateway
from workflows.engine.deciding import cast, foresee
from workflows.engine.procedure import Procedure
from workflows.engine.refusals import WRONG_ROLE, Refused
from workflows.staff.models import Role
from workflows.wording import say


class OpeningPage(StepPage):
    """First the station, then whatever the kind has chosen first, then the rest of the form."""

    which_station = say("At which station?")

    def __init__(self, request: Visit, kind: type[Procedure], step: str = "open") -> None:
        super().__init__(request, kind(), kind.steps[step], request.situation)
        self.first = kind.CHOSEN_FIRST if step == "open" else ""
        self.stations = self.places()
        wanted = (
            self.stations[0] if len(self.stations) == 1 else self.typed.get("station") or request.GET.get("station")
        )
        self.station = wanted if wanted in self.stations else ""
        if self.station:
            self.typed["station"] = self.station

    def places(self) -> list[str]:
        """The stations at which this person could open the record."""
        actor, kind = self.act.actor, type(self.record)
        return sorted(
            code for code in actor.sight if any(party.role_of(actor, kind(station_id=code)) for party in self.step.by)
        )

    def respond(self) -> HttpResponse:
        if not self.stations and not self.posted:
            context = {"page": self, "message": self.obstacles()[0].message}
            return render(self.request, "records/not_yours.html", context, status=403)
        choosing = not self.posted and ("choose" in self.typed or self.looking.startswith(f"{self.first}:"))
        fault = self._settle_first() if self.first and not choosing else None
        if self.posted or self.record.station_id or (self.station and not self.first):
            return super().respond()
        if self.first and self.takes[self.first].control == "hidden":
            raise Http404
        return self._ask_first(fault)

    def requests(self, data: dict[str, Any]) -> list[gateway.Request]:
        return [gateway.Request(self.record.KIND, self.step.name, data)]

    def obstacles(self) -> list[Refused]:
        if not self.station:
            message = say("This step is for {party}.", party=self.step.by[0].placed_at(say("the station")))
            if self.posted and Role.STATION_MASTER in self.act.actor.roles and not self.act.actor.on_duty_at:
                message = say("Your duty has ended. Tell the SM who is on duty now: what you typed is below.")
            return [Refused(WRONG_ROLE, message)]
        return foresee(self.act) if self.record.station_id else []

    def fields(self, errors: Mapping[str, list[str]], objecting: set[str]) -> list[controls.Control]:
        built = super().fields(errors, objecting) if self.station else self._as_typed()
        for control in built:
            if self.first and control.name in (self.first, "gear_text") and self.record.station_id:
                control.template = "controls/hidden.html"
        return built

    def show(self, refusal: Refused | None = None, **more: Any) -> HttpResponse:
        station = self.situation.yard.station(self.station) if self.station else None
        if refusal and not station and refusal.code == WRONG_ROLE:
            (refusal,) = self.obstacles()
        return super().show(refusal, station=station, **more)

    def _as_typed(self) -> list[controls.Control]:
        """For someone relieved while they typed: what they gave, to pass on. There is no station to draw gear from."""
        return [
            replace(control, template="controls/text.html") if each.control == "gear" else control
            for name, each in self.takes.items()
            if self.typed.get(name) and each.control in ("text", "prose", "choice", "yes_no", "gear")
            if (control := controls.build(name, each, self.typed, [], self.act, self.station))
        ]

    def _settle_first(self) -> str | None:
        """Place the draft record by what has been chosen, or say what is wrong with the choice."""
        given = controls.read(self.takes, self.typed)
        draft = type(self.record)()
        self.act.record = draft
        try:
            for name, each in self.takes.items():
                if (each.locates or name in (self.first, "gear_text")) and (
                    value := each.to_python(given[name])
                ) is not None:
                    each.check(value, self.act)
                    self.act.stated[name] = value
            if self.first not in self.act.stated:
                return None
            draft.locate(self.act)
            cast(self.act)
        except ValidationError as error:
            return " ".join(error.messages)
        except Refused as refusal:
            return " ".join(cause for causes in refusal.fields.values() for cause in causes) or refusal.message
        self.record, self.station = draft, draft.station_id
        return None

    def _ask_first(self, fault: str | None) -> HttpResponse:
        yard = self.situation.yard
        yard.survey(*self.stations)
        names = [name for name in (self.first, "gear_text") if name in self.takes] if self.station else []
        asked = (controls.build(name, self.takes[name], self.typed, [], self.act, self.station) for name in names)
        asked_anew = (*names, "choose", LOOKING, f"find-{self.first}")
        context = {
            "page": self,
            "fault": fault,
            "stations": map(yard.station, self.stations),
            "controls": list(filter(None, asked)),
            "kept": [(name, value) for name, value in self.typed.items() if name not in asked_anew],
        }
        return render(self.request, "records/choose.html", context)
