"""OpenAPI descriptions, made from the steps' own declarations."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from ninja import Schema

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


class RecordOut(Schema):
    """Each kind's own fields come with these."""

    model_config = {"extra": "allow"}

    id: int
    kind: str
    number: str
    station: str
    state: str
    version: int
    flags: list[str]
    steps: list[str]


class PageOut(Schema):
    items: list[RecordOut]
    next: str | None


class GearOut(Schema):
    status: str
    kept_at_on: bool
    secured: str | None


REFUSALS = dict.fromkeys((401, 403, 404, 409, 422, 503), RefusalOut)
# The same by reference, for each kind's routes. Ninja would build a model for each answer of each: 20 MB a process.
_REFUSAL = {"application/json": {"schema": {"$ref": f"#/components/schemas/{RefusalOut.__name__}"}}}
MAY_REFUSE = {"responses": {each: {"description": HTTPStatus(each).phrase, "content": _REFUSAL} for each in REFUSALS}}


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
