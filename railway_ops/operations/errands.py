"""What each kind of errand does. Only a worker imports this."""

from dataclasses import asdict
from datetime import date, timedelta

from django.http import Http404
from django.utils import translation

from railway_ops.administration.common import uploaded
from railway_ops.background.registry import ERRANDS as ERRANDS
from railway_ops.background.registry import errand
from railway_ops.circulars import papers as circulars
from railway_ops.circulars.compliance import survey
from railway_ops.circulars.views import READERS, at_station
from railway_ops.errands.running import Run
from railway_ops.evidence.archive import pack
from railway_ops.office import mailing
from railway_ops.office.meeting import Meeting
from railway_ops.office.morning import Position
from railway_ops.office.scope import Scope
from railway_ops.office.statement import Statement
from railway_ops.registers.register import Register
from railway_ops.spreadsheets import old_register
from railway_ops.spreadsheets.old_rows import HEADINGS
from railway_ops.spreadsheets.reading import BadFiles
from railway_ops.spreadsheets.writing import WRITERS
from railway_ops.web.tables import Paper
from workflows import clock
from workflows.engine.actor import Actor
from workflows.oversight.endorsements import Endorsement
from workflows.staff.models import HEADQUARTERS, User
from workflows.wording import to_json


def _scope(run: Run, division: str) -> Scope:
    try:
        return Scope.of(run.actor, HEADQUARTERS, division) if run.errand.user else Scope.of_division(division)
    except Http404:
        raise BadFiles("These stations are no longer yours.") from None


@errand("register")
def register(run: Run, kind: str, form: str, given: dict[str, str]) -> None:
    found, name = Register(kind, run.actor.sight, given), f"{kind}-register-{clock.today()}"
    if not found.filters.is_valid():
        raise BadFiles("These stations are no longer yours.")
    table, count = found.whole(in_sheet=form != "pdf"), found.records.count()
    table.rows = run.counting(table.rows, count)
    if form != "pdf":
        WRITERS[form](table, run.file)
        run.filename = f"{name}.{form}"
        return
    station = given.get("station") or (min(run.actor.sight) if len(run.actor.sight) == 1 else "")
    reviews = Endorsement.objects.filter(what=Endorsement.What.REVIEW, place=station, topic=kind).order_by(
        "-day", "-pk"
    )
    about = f"{found.described() or 'Everything'}, as {run.actor.name} sees it. Rows: {count}."
    table.title = ""
    run.print(Paper(found.title, in_hindi(found.title), about, [table], list(reviews[:1]), wide=True), name)


def in_hindi(words: str) -> str:
    with translation.override("hi"):
        return str(words)


@errand("morning")
def morning(run: Run, division: str, day: str, then_mail: bool = False) -> None:
    position = Position(_scope(run, division), date.fromisoformat(day))
    run.print(position.paper(), f"morning-position-{day}")
    run.outcome = {"figures": list(position.figures.items())}
    if then_mail:
        meeting = Meeting(position.scope, position.day + timedelta(days=1))
        run.outcome["meeting"] = list(map(to_json, meeting.lines()))
        mailing.queue_mail(run.errand, division)


@errand("statement")
def statement(run: Run, division: str, month: str) -> None:
    found = Statement(_scope(run, division), date.fromisoformat(month))
    run.print(found.paper(), f"statement-{month[:7]}{'' if found.seal else '-draft'}")


@errand("certificate")
def certificate(run: Run, station: str, circular: str) -> None:
    try:
        works = survey(at_station(Scope.of(run.actor, READERS, None), station))
    except Http404:
        raise BadFiles("These stations are no longer yours.") from None
    work = next((each for each in works if each.adoption.circular_id == circular), None)
    if work is None or work.settled < len(work.items):
        raise BadFiles("There is no certificate until every check is verified or exempted.")
    run.print(circulars.certificate(work), f"certificate-{station}-{circular}")


@errand("old_register")
def load_old_register(run: Run, upload: str, mapping: dict[str, str], dry_run: bool) -> None:
    user = User.objects.filter(username=run.errand.user, is_active=True, is_administrator=True).first()
    if user is None:
        raise BadFiles("You are no longer an administrator.")
    path, by = uploaded(upload, user.username), Actor(user.username, user.name)
    report = old_register.load(path, mapping, dry_run, by, run.counting)
    run.outcome = asdict(report) | {"warnings": report.warnings[:200], "headings": HEADINGS}


errand("evidence")(pack)
