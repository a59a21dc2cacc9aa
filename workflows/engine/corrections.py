"""Correcting an entry. The old value stays in its entry; only the column that figures use is changed."""

from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError

from workflows import clock
from workflows.engine.act import CLOCKS_MAY_DIFFER, Act
from workflows.engine.actor import OFFICER, STAFF, Actor, Party, is_outsider
from workflows.engine.flags import Flag
from workflows.engine.inputs import Input, Minutes, Prose, cause_of
from workflows.engine.models import Record
from workflows.engine.references import Reference
from workflows.engine.refusals import WRONG_ROLE, Refused
from workflows.engine.steps import Step
from workflows.staff.models import Role
from workflows.wording import listed, quoted, say


def _wrote_in_it(actor: Actor, role: Role, record: Record) -> bool:
    return actor.user in record.authors.values() and (role == Role.LOCO_PILOT or STAFF.is_placed(actor, role, record))


AUTHOR = Party(say("the entry's author"), tuple(Role), _wrote_in_it)


def correctable(step: Step) -> dict[str, Input]:
    inputs = step.inputs(relayed=step.relayable)
    return {name: field for name, field in inputs.items() if field.correctable and step.name != "correct"}


class EarlierStep(Reference):
    def check(self, value: Any, act: Act) -> None:
        author = act.record.authors.get(value)
        if author is None or (author != act.actor.user and is_outsider(act.actor, act.record)):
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
            "maximum": Minutes.most,
        }


def settle(act: Act) -> None:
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
    except ValidationError as error:
        raise Refused.invalid(value=cause_of(error)) from None
    if value is None:
        raise Refused.invalid(value=say("This is required."))
    if act["field"] == "at":
        _check_time(act, step, clock.parse(value))
    act.stated["value"] = value


def _check_time(act: Act, step: Step, at: datetime) -> None:
    record = act.record
    if at > act.now + CLOCKS_MAY_DIFFER:
        raise Refused.invalid(value=say("{time} is in the future.", time=clock.show(at)))
    if not step.opens and at < record.began_at:
        raise Refused.invalid(
            value=say("This is before the record's opening, {time}.", time=clock.show(record.began_at))
        )
    stamps = (getattr(record, each.stamps) for each in record.steps.values() if each.stamps and not each.opens)
    if step.opens and at > (following := min(filter(None, stamps), default=at)):
        raise Refused.invalid(value=say("This is after a later step, taken at {time}.", time=clock.show(following)))


def apply(act: Act) -> None:
    record, step, name = act.record, act.record.steps[act["step"]], act["field"]
    if name == "at" and step.stamps:
        was, now = getattr(record, step.stamps), clock.parse(act["value"])
        others = (
            getattr(record, each.stamps) for each in record.steps.values() if each.stamps not in ("", step.stamps)
        )
        if was and any(min(was, now) < other < max(was, now) for other in others if other):
            act.flag(Flag.TIME_OUT_OF_ORDER)
        setattr(record, step.stamps, now)
    elif name in step.keeps:
        record.before_correction(name, act)
        setattr(record, name, step.takes[name].to_column(act["value"]))
    elif step.name == "detention" and name != "at":
        record.detentions[-1][name] = act["value"]
