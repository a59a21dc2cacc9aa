"""Schemathesis against our OpenAPI document. EXAMPLES=100 makes a longer run of it."""

import json
import os
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
import schemathesis
from django.db import transaction
from django.test import Client
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode

from railway_ops.api.root import api
from railway_ops.spreadsheets import old_register
from tests.cast import PIN, controller, esm, fail, fault, officer, pilot, secure, sm, sm_imge, sm_jhn
from tests.engine.reaching import REACH
from workflows import clock
from workflows.engine.archive import load_actor, stored_situation
from workflows.engine.deciding import open_to
from workflows.engine.procedure import KINDS
from workflows.staff.models import Token, User

EXAMPLES = int(os.environ.get("EXAMPLES", "4"))
PEOPLE = (esm, sm_imge, sm_jhn, sm, controller, fault, officer, pilot)
SHARED = ("remark", "note", "told", "detention", "correct")


def imported():
    with TemporaryDirectory() as folder:
        (sheet := Path(folder, "old.csv")).write_text("Station,Gear,Failed at\nRFJ,S1,22-01-2024 10:00\n")
        old_register.load(sheet, {})
    return KINDS["failure"].objects.get(imported=True)


# Records that allow a step which none in REACH does.
OFF_THE_PATH = {
    "failure": [lambda: fail("RFJ/LC9"), imported],
    "securing": [lambda: sm.take(secure(crank_handle=True), "release", because="The Maintainer needs it")],
}


def document():
    return json.loads(json.dumps(api.get_openapi_schema(path_prefix="/api/v1/")))


def unlimited(schema, path=""):
    kinds = schema["type"] if isinstance(schema["type"], list) else [schema["type"]]
    limits = {"string": "maxLength", "integer": "maximum", "number": "maximum", "array": "maxItems"}
    if "enum" not in schema and any(kind in limits and limits[kind] not in schema for kind in kinds):
        yield path
    for name, part in {**schema.get("properties", {}), "[]": schema.get("items")}.items():
        yield from unlimited(part, f"{path} {name}") if part else ()


def test_every_field_has_a_stated_limit():
    operations = (each for methods in document()["paths"].values() for each in methods.values())
    bodies = [
        each["requestBody"]["content"]["application/json"]["schema"] for each in operations if "requestBody" in each
    ]
    assert len(bodies) > 100
    assert {field for body in bodies for field in unlimited(body)} == set()


def fuzz(operation, person, pk=None):
    """The PIN, the id and the person are right, or nothing would get past the first checks."""
    client = Client(headers={"Authorization": f"Bearer {Token.issue(User.objects.get(username=person.user))}"})
    modes = [operation.as_strategy(generation_mode=mode) for mode in GenerationMode]

    @settings(max_examples=EXAMPLES, phases=[Phase.generate])
    @given(st.one_of(modes))
    def send(case):
        body = case.body if isinstance(case.body, dict | list | str | int | float) else {}
        if isinstance(body, dict):
            body = {name: value for name, value in body.items() if name != "version"} | {"pin": PIN}
        path = operation.path.replace("{id}", str(pk))
        with transaction.atomic():
            if operation.method == "get":
                reply = client.get(path, {name: str(value) for name, value in (case.query or {}).items()})
            else:
                reply = client.generic(
                    operation.method.upper(), path, json.dumps(body, default=str), "application/json"
                )
            assert reply.status_code < 500
            transaction.set_rollback(True)

    send()


@pytest.mark.parametrize("kind", KINDS)
def test_nothing_that_the_schema_allows_or_forbids_is_a_fault(railway, kind):
    schema, base = schemathesis.openapi.from_dict(document()), f"/api/v1/{kind}"
    opener = esm if kind in ("disconnection", "reconnection", "inspection", "slot") else sm
    for method in ("GET", "POST"):
        fuzz(schema[base][method], opener)
    # The steps that every kind shares are one piece of code, and are tried on one kind.
    left = {name for name, step in KINDS[kind].steps.items() if step.by and not step.opens and not step.takes_a_file}
    left -= set() if kind == "failure" else set(SHARED)
    for reach in [*REACH[kind].values(), *OFF_THE_PATH.get(kind, ())]:
        with transaction.atomic():
            record = KINDS[kind].objects.get(pk=reach().id)
            for person in PEOPLE:
                acts = open_to(record, load_actor(person.user), stored_situation(), clock.now())
                for step in left & {act.step.name for act in acts}:
                    fuzz(schema[f"{base}/{{id}}/{step}"]["POST"], person, record.pk)
                    left.remove(step)
            transaction.set_rollback(True)
    assert left == set()


def test_nor_are_the_routes_that_belong_to_no_kind(railway):
    schema = schemathesis.openapi.from_dict(document())
    fuzz(schema["/api/v1/gear"]["GET"], sm)
    fuzz(schema["/api/v1/changes"]["GET"], sm)
    fuzz(schema["/api/v1/me/pin"]["PUT"], sm)
