"""The monthly cause-wise statement. Once sealed it never changes: what is corrected later is listed in the next."""

from collections import defaultdict
from datetime import date, timedelta
from functools import cached_property
from typing import Any, NamedTuple

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from railway_ops.accounts.signing import SigningForm
from railway_ops.errands.views import send
from railway_ops.office.figures import Spread
from railway_ops.office.scope import Scope
from railway_ops.registers.counting import minutes_detained, trains_detained
from railway_ops.registers.filters import NOT_KNOWN_CHOICE
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.tables import Link, Paper, Row, Table, as_text, duration
from workflows import clock
from workflows.ledger.writing import division_chain, writing
from workflows.oversight.endorsements import Endorsement
from workflows.procedures.failure import Failure
from workflows.procedures.failure.terms import CAUSES, DEPARTMENTS, department_of
from workflows.staff.models import HEADQUARTERS, Role
from workflows.wording import joined, say

# Corrections are looked for in this many sealed statements, so that the page costs the same every year.
LOOKS_BACK = 12
UNKNOWN, NOT_KNOWN = NOT_KNOWN_CHOICE


class Line(NamedTuple):
    """What one memo gives to a statement. One that was carried over gives only its detentions."""

    counted: bool
    cause: str
    department: str
    minutes: int | None
    trains: int
    minutes_detained: int

    def __str__(self) -> str:
        detained = say(
            "trains detained: {trains}, for {minutes} min", trains=self.trains, minutes=self.minutes_detained
        )
        parts = [CAUSES.get(self.cause, NOT_KNOWN), DEPARTMENTS.get(self.department), as_text(duration(self.minutes))]
        return str(joined([*parts, self.trains and detained], "; "))


def lines_of(scope: Scope, first: date, last: date) -> dict[str, dict[str, list[Any]]]:
    """Each month's memos, by their numbers."""
    start, end = clock.midnight(first), clock.midnight(clock.month_after(last))
    memos = scope.own(Failure).filter(began_at__gte=start, began_at__lt=end).exclude(state="cancelled")
    fields = ("number", "began_at", "counted", "cause", "department", "imported", "minutes", "detentions")
    found: dict[str, dict[str, list[Any]]] = defaultdict(dict)
    for memo in memos.values_list(*fields, named=True).iterator():
        if memo.counted or memo.detentions:
            found[str(clock.day(memo.began_at).replace(day=1))][memo.number] = [
                *(
                    memo.counted,
                    memo.cause,
                    department_of(memo.department, memo.cause, memo.imported),
                    memo.minutes if memo.counted else None,
                ),
                trains_detained(memo.detentions),
                minutes_detained(memo.detentions),
            ]
    return found


class Statement:
    def __init__(self, scope: Scope, month: date) -> None:
        self.scope, self.month = scope, month
        self.sealed_ones = Endorsement.objects.filter(what=Endorsement.What.STATEMENT, place=scope.code, topic="")
        # Someone who has only some stations is shown only theirs, and so never the division's sealed figures.
        self.is_whole = bool(scope.code) and scope.is_whole
        self.seal = self.sealed_ones.filter(day=month).first() if self.is_whole else None

    @cached_property
    def details(self) -> dict[str, Any]:
        if self.seal:
            return dict(self.seal.details)
        recent = list(self.sealed_ones.order_by("-pk")[:LOOKS_BACK])[::-1] if self.is_whole else []
        lines = lines_of(self.scope, min([self.month, *(each.day for each in recent)]), self.month)
        return {"lines": lines[str(self.month)], "corrections": self._corrections(recent, lines)}

    def _corrections(self, recent: list[Endorsement], lines: dict[str, dict[str, list[Any]]]) -> list[list[Any]]:
        """Each memo that differs from what was last reported of it: its month, its number, then and now."""
        reported = {str(each.day): dict(each.details["lines"]) for each in recent if each.day < self.month}
        for month, number, _, since in (correction for each in recent for correction in each.details["corrections"]):
            reported.get(month, {})[number] = since
        found = []
        for month, was in sorted(reported.items()):
            now = lines[month]
            changed = (number for number in sorted({*was, *now}) if was.get(number) != now.get(number))
            found += [[month, number, was.get(number), now.get(number)] for number in changed]
        return found

    def _row(self, name: object, lines: list[Line]) -> Row:
        spread = Spread.of(line.minutes for line in lines if line.minutes is not None)
        detained = sum(line.trains for line in lines), sum(line.minutes_detained for line in lines)
        return [name, sum(line.counted for line in lines), spread.known, duration(spread.mean), *detained]

    def _table(self, title: str, by: str, heading: str, words: dict[str, str], note: str = "") -> Table:
        lines = [Line(*each) for each in self.details["lines"].values()]
        groups = defaultdict(list)
        for line in lines:
            groups[getattr(line, by)].append(line)
        span = {"since": self.month, "until": clock.month_after(self.month) - timedelta(days=1), "counted": "yes"}
        rows = [
            self._row(Link(label, self.scope.register(Failure, **span, **{by: key or UNKNOWN})), groups[key])
            for key, label in (words | {"": NOT_KNOWN}).items()
            if key in groups
        ]
        figures = [say("Failures"), say("With a duration"), say("Mean time to repair")]
        headings = [heading, *figures, say("Trains detained"), say("Detention minutes")]
        return Table(title, headings, [*rows, self._row(say("Total"), lines)], note)

    def tables(self) -> list[Table]:
        def told(line: list[Any] | None) -> str:
            return str(Line(*line)) if line else say("Not in the statement")

        corrections = [
            [Link.to_record(number), f"{date.fromisoformat(month):%m-%Y}", told(was), told(now)]
            for month, number, was, now in self.details["corrections"]
        ]
        counting = say(
            "Memos for gear that failed in the month, in IST. Incidences, cancelled memos and those carried over are "
            "not counted. The mean is from the failure to its rectification, where that is known."
        )
        return [
            self._table(say("By cause"), "cause", say("Cause"), CAUSES, counting),
            self._table(say("By department"), "department", say("Department"), DEPARTMENTS),
            Table(
                say("Corrections to earlier statements"),
                [say("Number"), say("Month"), say("Was"), say("Should read")],
                corrections,
                say("Whatever has changed in the last twelve sealed statements, and has not been listed before."),
                when_empty=say("No earlier statement needs correcting."),
            ),
        ]

    def paper(self) -> Paper:
        about = f"{self.scope.name}, {self.month:%B %Y}.{'' if self.seal else ' No officer has signed it.'}"
        title = f"{'' if self.seal else 'DRAFT: '}Cause-wise statement of signal failures"
        return Paper(title, "सिगनल विफलताओं का कारणवार विवरण", about, self.tables(), [self.seal] if self.seal else [])


@signed_in
def statement(request: Visit) -> HttpResponse:
    actor, last = request.actor, clock.month_after(clock.today(), -1)
    scope = Scope.of(actor, HEADQUARTERS, request.GET.get("division"))
    try:
        month = date.fromisoformat(f"{request.GET.get('month') or f'{last:%Y-%m}'}-01")
    except ValueError:
        raise Http404 from None
    if not 1950 < month.year < 2999:
        raise Http404
    found = Statement(scope, month)
    if "print" in request.POST:
        return send(request, "statement", say("Monthly statement"), division=scope.code, month=str(month))
    may_seal = month <= last and scope.is_whole_for(actor.stations(Role.OFFICER))
    form = SigningForm(request, found.details)
    if may_seal and not found.seal and (signer := form.signer(Role.OFFICER)):
        with writing(division_chain(scope.code)) as pen:
            if not found.sealed_ones.filter(day=month).exists():
                signed = {"details": found.details, "remarks": form.cleaned_data["remarks"]}
                signer.endorse(pen, scope.code, Endorsement.What.STATEMENT, scope.code, month, **signed)
        found = Statement(scope, month)
    if may_seal and found.seal and form.is_bound:
        if form.repeats(found.seal):
            messages.success(request, say("The statement is sealed."))
            return redirect(request.get_full_path())
        form.comes_after([found.seal])
    context = {"scope": scope, "statement": found, "form": may_seal and not found.seal and form}
    context["forestalled"] = found.seal and form.errors and form
    context |= {"before": clock.month_after(month, -1), "after": month <= last and clock.month_after(month)}
    return render(request, "office/statement.html", context)
