"""Correcting an entry. The old value stays in its entry; the columns, and all that was worked out from it, follow."""

from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError

from workflows import clock
from workflows.engine import timing
from workflows.engine.act import CLOCKS_MAY_DIFFER, LATE, Act, within_its_minute
from workflows.engine.actor import OFFICER, STAFF, Actor, Party, is_outsider
from workflows.engine.flags import Flag
from workflows.engine.inputs import Count, Input, Prose, cause_of
from workflows.engine.models import Record
from workflows.engine.references import Reference
from workflows.engine.refusals import WRONG_ROLE, Refused
from workflows.engine.steps import Step
from workflows.engine.timing import Happening
from workflows.staff.models import Role
from workflows.wording import listed, quoted, say


def _wrote_in_it(actor: Actor, role: Role, record: Record) -> bool:
    return actor.user in record.authors.values() and (role == Role.LOCO_PILOT or STAFF.is_placed(actor, role, record))


AUTHOR = Party(say("the entry's author"), tuple(Role), _wrote_in_it)


def correctable(step: Step) -> dict[str, Input]:
    inputs = step.inputs(relayed=step.relayable)
    return {name: field for name, field in inputs.items() if field.correctable and step.name != timing.CORRECT}


def author_of(record: Record, step: Step) -> str | None:
    """Who may correct this step's latest entry beside an officer. None if nobody may, as for a timer's."""
    author: str | None = record.authors.get(step.name)
    # A record that was carried over has its parent's opener, and one that was imported has nobody.
    return record.authors.get("open", "") if author is None and step.opens else author


class EarlierStep(Reference):
    def check(self, value: Any, act: Act) -> None:
        step = act.record.steps.get(_as_entered(value, act))
        author = step and author_of(act.record, step)
        taken = any(entry["step"] == step.name for entry in _stored(act)) if step and step.opens else True
        if author is None or not taken or (author != act.actor.user and is_outsider(act.actor, act.record)):
            raise ValidationError(
                say("{number} has no entry for the step {value}.", number=act.record.number, value=quoted(value))
            )
        if author != act.actor.user and act.party != OFFICER:
            raise Refused(WRONG_ROLE, say("Only the entry's author, or an Officer, may correct it."))


class NewValue(Input):
    """Whatever the corrected field takes; `settle` holds it to that."""

    def read(self, value: Any) -> Any:
        return value

    def schema(self) -> dict[str, Any]:
        return {
            "type": ["string", "integer"],
            "title": str(self.label),
            "maxLength": Prose.limit,
            "maximum": Count.most,
        }


def _stored(act: Act) -> list[dict[str, Any]]:
    return act.situation.archive.entries(act.record.number)


def _as_entered(step: str, act: Act) -> str:
    """`open` stands for however the record began: from paper, by an import, or carried over from another."""
    return _stored(act)[0]["step"] if step == "open" else step


def settle(act: Act) -> None:
    """Check the new value as the first was checked. Rules about the present state are not asked here."""
    act.stated["step"] = _as_entered(act["step"], act)
    step = act.record.steps[act["step"]]
    fields = correctable(step)
    if act["field"] not in fields:
        allowed = listed(fields, "or") or say("nothing")
        raise Refused.invalid(
            field=say(
                "{value} cannot be corrected. In this entry, {allowed} can.",
                value=quoted(act["field"]),
                allowed=allowed,
            )
        )
    field, value = fields[act["field"]], act["value"]
    try:
        value = field.clean(field.from_text(str(value)) if type(value) in (str, int) else value)
        if value is None:
            raise ValidationError(say("This is required."))
        field.check(value, act)
    except ValidationError as error:
        raise Refused.invalid(value=cause_of(error)) from None
    told = timing.story(_stored(act))
    entry = timing.corrected_by(told, act.stated)
    if act["field"] == "at":
        value = clock.iso(_checked_time(act, told, entry, clock.parse(value)))
    act.stated["value"] = value
    # Refuse only if the entry passes as it stands and fails as corrected: its circular may since have been withdrawn.
    if (refusal := _unsettled(_again(act, entry, corrected=True))) and not _unsettled(_again(act, entry)):
        raise Refused.invalid(value=next(iter(refusal.fields.values()))[0])


def _checked_time(act: Act, told: list[Happening], entry: Happening, at: datetime) -> datetime:
    if at > act.now + CLOCKS_MAY_DIFFER:
        raise Refused.invalid(value=say("{time} is in the future.", time=clock.show(at)))
    opening, *later = timing.steps_taken(act, told)
    if entry is opening:
        if at > (following := min((each.at for each in later), default=at)):
            raise Refused.invalid(value=say("This is after a later step, taken at {time}.", time=clock.show(following)))
        return at
    before = [each.at for each in told[: told.index(entry)] if each is opening or each in later]
    at = within_its_minute(at, before[-1], opening.at)
    if at < opening.at:
        raise Refused.invalid(value=say("This is before the record's opening, {time}.", time=clock.show(opening.at)))
    return at


def _again(act: Act, entry: Happening, corrected: bool = False) -> Act:
    """The act that made this entry, never to be performed: it is only put to the step's checks."""
    again = Act(act.record, act.record.steps[entry.step], act.actor, act.situation, act.now, stated=dict(entry.stated))
    again.at, again.corrected_by = entry.at, act
    if corrected and act["field"] == "at":
        again.at = clock.parse(act["value"])
    elif corrected:
        again.stated[act["field"]] = act["value"]
    return again


def _unsettled(again: Act) -> Refused | None:
    try:
        if again.step.settles:
            again.step.settles(again)
    except Refused as refusal:
        return refusal
    return None


def apply(act: Act) -> None:
    """Perform a person's correction, or a time that follows one on another record."""
    record, name = act.record, act["field"]
    told = act.story()
    entry = told[-1].corrects
    assert entry is not None
    step = record.steps[entry.step]
    _ask_its_rules(act, entry)
    later = [record.steps[each.step] for each in told[told.index(entry) + 1 :] if each.step in record.steps]
    if name == "at":
        record.before_correction(name, act)
        _move(act, told, entry, any(step.stamps == each.stamps for each in later))
    elif name in step.keeps and not any(name in each.keeps for each in later):
        record.before_correction(name, act)
        setattr(record, name, step.takes[name].to_column(act["value"]))
    elif step.name == "detention":
        record.detentions[-1][name] = act["value"]
    record.after_correction(entry, name, act)
    if record.has_ended:
        record.finished_at = timing.finish(act.story())


def _ask_its_rules(act: Act, entry: Happening) -> None:
    again = _again(act, entry)
    for rule in again.step.rules:
        if act["field"] in rule.rechecks and (refusal := rule.refusal(again)):
            # A correction always gives its reason, which is all that such a rule asks for.
            if not rule.waiver_flag:
                raise refusal
            act.flag(rule.waiver_flag)


def _move(act: Act, told: list[Happening], entry: Happening, superseded: bool) -> None:
    record, column = act.record, act.record.steps[entry.step].stamps
    # A step's column is emptied when the step is undone, as an arrival is by handing the memo back.
    if column and not superseded and getattr(record, column):
        setattr(record, column, entry.at)
    record.last_at = timing.steps_taken(act, told)[-1].at
    if timing.reversed_with(act, told, entry, entry.at):
        act.flag(Flag.TIME_OUT_OF_ORDER)
    if entry.recorded - entry.at > LATE and not (act.caused_by or record.imported or Flag.FROM_PAPER in record.flags):
        act.flag(Flag.LATE_ENTRY)


def pass_on(act: Act) -> None:
    """Move each time that another record copied from the corrected entry, unless it was corrected there by hand."""
    if act["field"] != "at":
        return
    told = act.story()
    moved = timing.corrected_by(told, act.stated)
    for kind, caused in act.situation.archive.caused_by(act.record, told):
        step = kind.steps.get(caused["step"])
        source = told[0].entry["seq"] if step and step.backdated else caused["cause"]["seq"]
        if step is None or step.name == timing.RETIME or source != moved.entry["seq"]:
            continue
        record = act.situation.record(kind, caused["subject"])
        theirs = timing.corrected_by(act.story(record), {"seq": caused["seq"]})
        at = moved.at if step.opens else max(moved.at, record.began_at)
        by_hand = any(each.step == timing.CORRECT and each.stated["field"] == "at" for each in theirs.corrections)
        if at != theirs.at and not by_hand:
            act.cause(record, timing.RETIME, seq=caused["seq"], field="at", value=clock.iso(at))
