"""Forms T/D 912, T/C 1425 and T/D 1425 on the site. Each step leads back to the picture of the section."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect

from railway_ops.kinds.suspension import picture_of
from railway_ops.records.opening_page import OpeningPage
from railway_ops.records.step_page import StepPage
from railway_ops.registers.columns import SM, Column, about, link, plain, signer, signer_or_caller, yes_no
from railway_ops.web.access import Visit
from railway_ops.web.kinds import TRAINS, KindSite, Panel, Shown, register
from workflows.engine import gateway
from workflows.engine.archive import StoredSituation
from workflows.engine.flags import Flag
from workflows.engine.history import Line
from workflows.engine.procedure import Procedure
from workflows.engine.steps import Step
from workflows.network.models import Station
from workflows.network.yard import Yard
from workflows.procedures.ticket import Ticket
from workflows.procedures.ticket.terms import ENTERED, form_name
from workflows.procedures.written_authority.form import CANCELLED
from workflows.wording import in_words, joined, say


def spelt(private_number: str) -> str:
    """In words, so that a figure cannot be misread or altered: 28 as a number, and a longer one digit by digit."""
    if not (private_number.isascii() and private_number.isdigit()):
        return ""
    return (
        in_words(int(private_number)) if len(private_number) <= 2 else joined(in_words(int(d)) for d in private_number)
    )


def _onward(number: str) -> HttpResponse:
    return redirect("working", Ticket.objects.get(number=number).suspension_id)


class AskingPage(OpeningPage):
    def __init__(self, request: Visit) -> None:
        super().__init__(request, Ticket)

    def done(self, reply: gateway.Reply) -> HttpResponse:
        super().done(reply)
        return _onward(reply["number"])


class TrainStepPage(StepPage):
    def done(self, reply: gateway.Reply) -> HttpResponse:
        super().done(reply)
        return redirect("print", reply["number"]) if reply["state"] == "issued" else _onward(reply["number"])


class GrantPage(TrainStepPage):
    """An SM who takes Line Clear down from a call issues the ticket under the same PIN."""

    def __init__(self, request: Visit, record: Procedure, step: Step, situation: StoredSituation) -> None:
        super().__init__(request, record, step, situation)
        if self.act.relayed:
            issue = record.steps["issue"]
            self.takes = {**{name: each for name, each in self.takes.items() if name != "at"}, **issue.inputs()}
            self.title, self.statement = (
                say("Record Line Clear, and issue the ticket"),
                joined([self.statement, issue.statement]),
            )
            if not self.posted:
                self.typed.update(record.suggest("issue", {}, situation))

    def requests(self, data: dict[str, Any]) -> list[gateway.Request]:
        issuing = [gateway.Request(Ticket.KIND, "issue", data)] if self.act.relayed else []
        return [*super().requests(data), *issuing]

    def show(self, *args: Any, **more: Any) -> HttpResponse:
        if self.act.relayed:
            more["cautions"] = [
                words for step in ("grant", "issue") for words in self.record.cautions(step, self.situation)
            ]
        return super().show(*args, **more)


@register
class TicketSite(KindSite[Ticket]):
    kind = Ticket
    shelf = TRAINS
    manual = "train-working.md#a-suspension"
    columns = (
        plain(say("Train"), "train"),
        about(say("Line")),
        Column(say("Form"), ("automatic", "direction"), form_name),
        plain(say("Private number"), "private_number"),
        signer_or_caller(say("Granted by"), "grant"),
        signer(SM, "issue"),
        plain(say("Entered"), "entered_at"),
        plain(say("Arrived"), "arrived_at"),
        yes_no(say("First train"), "first_train", to_read=False),
        link(say("Suspension"), "suspension_id"),
    )
    opening_page = AskingPage
    step_pages = {
        "grant": GrantPage,
        **dict.fromkeys(("issue", "hand_over", "enter", "arrive", "come_back", "decline", "cancel"), TrainStepPage),
    }
    expected = ("train_manager",)
    carried = True
    left_words = say("left at {time}")
    blank = "printing/blanks/ticket.html"

    def title(self, record: Ticket) -> str:
        return say("{form} for {train}: {about}", form=record.form, train=record.train, about=record.about)

    def train(self, record: Ticket) -> str:
        return record.train

    def left_at(self, record: Ticket) -> datetime | None:
        return record.entered_at

    def progress(self, record: Ticket) -> str:
        if record.state == ENTERED:
            return say("In the section, towards {station}", station=record.towards)
        return record.state_words

    def panels(self, shown: Shown) -> Iterator[Panel]:
        ticket, yard = shown.record, shown.situation.yard
        assert isinstance(ticket, Ticket)
        if ticket.state == CANCELLED and ticket.issued_at:
            yield Panel("top", "kinds/cancelled.html")
        if ticket.issued_at:
            ends = {"start": yard.station(ticket.station_id), "end": yard.station(ticket.towards)}
            yield Panel("lead", "kinds/ticket_terms.html", {"spelt": spelt(ticket.private_number), **ends})
        if ticket.section and not shown.outsider:
            for suspension in ticket.suspensions(shown.situation):
                if shown.actor.sees(suspension):
                    yield Panel("lead", "kinds/suspended.html", {"picture": picture_of(suspension, shown.situation)})

    def print_context(self, record: Mapping[str, Any], lines: list[Line], family: list[list[Line]]) -> dict[str, Any]:
        return {
            "form": form_name(record["automatic"], record["direction"]),
            "issued": next((line for line in lines if line.step.name == "issue"), None),
            "end": Station.objects.get(code=record["towards"]),
            "spelt": spelt(record["private_number"]),
            "suspension": record.get("suspension"),
            "route_changed": Flag.ROUTE_CHANGED in record["flags"],
        }

    def blank_context(self, station: str, yard: Yard) -> dict[str, Any]:
        return {"sections": [(each, yard.station(each.other_end(station))) for each in yard.sections_at(station)]}
