"""OpenAPI descriptions, made from the steps' own declarations."""

from collections.abc import Mapping
from dataclasses import fields
from datetime import datetime
from http import HTTPStatus
from typing import Any

from ninja import Field, Schema

from railway_ops.alerts.alert import Alert
from workflows.engine.deciding import rules_of
from workflows.engine.steps import Step
from workflows.wording import listed

PIN = {"type": "string", "pattern": "^[0-9]{6}$", "maxLength": 6}


class RefusalOut(Schema):
    code: str
    message: str
    source: str | None = None
    rulebook: str | None = None
    fields: dict[str, list[str]] | None = None


class ParticularsOut(Schema):
    """Each kind's own fields come with these."""

    model_config = {"extra": "allow"}

    id: int
    kind: str
    number: str
    station: str
    state: str
    version: int
    flags: list[str]


class RecordOut(ParticularsOut):
    """Each kind's own fields come with these."""

    steps: list[str]


class PageOut(Schema):
    items: list[RecordOut]
    next: str | None
    ignored: list[str] = Field([], description="Names in the address that are no filter, if no filter was given")


class ActorOut(Schema):
    user: str
    name: str
    designation: str
    role: str


class ChangeOut(Schema):
    id: str = Field(description="The SHA-256 of the step's entry in the ledger")
    type: str = Field(description="KIND.STEP, such as failure.rectify")
    at: datetime = Field(description="When it happened, as stated. A correction is a later change")
    recorded: datetime = Field(description="When it was entered")
    by: ActorOut
    moved_to: str | None = Field(description="The state that the step put the record in, if it changed that")
    record: ParticularsOut = Field(description="As it stands when the change is read, which may be after later steps")


class ChangesOut(Schema):
    items: list[ChangeOut]
    cursor: str = Field(description="Keep it once the items are dealt with")
    more: bool = Field(description="Whether more is there already. A page may be empty and this true")
    next: str = Field(description="The same call, with that cursor")


class GearOut(Schema):
    status: str
    kept_at_on: bool
    secured: str | None


REFUSALS = dict.fromkeys((401, 403, 404, 409, 422, 503), RefusalOut)
# The same by reference, for each kind's routes. Ninja would build a model for each answer of each: 20 MB a process.
_REFUSAL = {"application/json": {"schema": {"$ref": f"#/components/schemas/{RefusalOut.__name__}"}}}
MAY_REFUSE = {"responses": {each: {"description": HTTPStatus(each).phrase, "content": _REFUSAL} for each in REFUSALS}}


def _object(**properties: Any) -> dict[str, Any]:
    return {"type": "object", "properties": properties, "required": list(properties)}


def _webhook(summary: str, data: dict[str, Any]) -> dict[str, Any]:
    names = ("webhook-id", "webhook-timestamp", "webhook-signature")
    message = _object(type=_TEXT, timestamp=_TEXT | {"format": "date-time"}, data=data)
    operation = {
        "summary": summary,
        "description": "Signed as Standard Webhooks lays down. It may come twice, and out of order.",
        "parameters": [{"name": name, "in": "header", "required": True, "schema": _TEXT} for name in names],
        "requestBody": {"content": {"application/json": {"schema": message}}},
        "responses": {
            "2XX": {"description": "Taken"},
            "410": {"description": "Pauses the webhook"},
            "default": {"description": "It is tried again for a day"},
        },
    }
    return {"post": operation}


_TEXT = {"type": "string"}
_ALERT = _object(
    **{each.name: _TEXT for each in fields(Alert)},
    urgent={"type": "boolean"},
    to=_object(role=_TEXT, station=_TEXT, users={"type": "array", "items": _TEXT}),
    record=_object(id={"type": "integer"}, kind=_TEXT, number=_TEXT),
)
WEBHOOKS = {
    "step": _webhook("A step was taken. Its type is KIND.STEP", {"$ref": f"#/components/schemas/{ChangeOut.__name__}"}),
    "alert": _webhook("Someone was alerted", _ALERT),
    "ping": _webhook("`check --deploy` is trying the endpoint", _object()),
}


def json_body(properties: Mapping[str, Any], required: list[str]) -> dict[str, Any]:
    schema = {"type": "object", "properties": properties, "required": required}
    return {"requestBody": {"content": {"application/json": {"schema": schema}}}}


def step_extras(step: Step) -> dict[str, Any]:
    properties = {name: field.schema() for name, field in step.inputs(step.relayable).items()}
    required = [name for name, field in step.takes.items() if field.required]
    if step.signed:
        properties["pin"] = PIN
        required.append("pin")
    if not step.opens:
        properties["version"] = {"type": "integer", "title": "The version that you last read", "maximum": 2**31}
    key = {"name": "Idempotency-Key", "in": "header", "required": False, "schema": {"type": "string"}}
    return json_body(properties, required) | {"parameters": [key]} | MAY_REFUSE


def describe(step: Step) -> str:
    lines = [f"Taken by {listed((party.name for party in step.by), 'or')}.", step.statement]
    if step.relayable:
        lines.append("The SM may record it from a call, giving `relayed_from`.")
    lines += [f"- `{rule.code}`: {rule.words} ({rule.source})" for rule in rules_of(step)]
    return "\n\n".join(filter(None, lines))
