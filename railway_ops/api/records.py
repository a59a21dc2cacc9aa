"""The routes of one kind of record."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponseBase, JsonResponse
from ninja import Query, Router

from railway_ops.api import filters, schemas
from railway_ops.api.callers import actor_of, body_of, caller, must_cover, read_token
from railway_ops.printing import documents
from railway_ops.web.forms import PAGE
from workflows import clock
from workflows.engine import gateway
from workflows.engine.actor import Actor
from workflows.engine.archive import StoredArchive, stored_situation
from workflows.engine.procedure import Procedure
from workflows.engine.refusals import Refused
from workflows.engine.scope import newest
from workflows.engine.serializers import portraits
from workflows.engine.situation import Situation
from workflows.engine.steps import Step

View = Callable[..., HttpResponseBase]


def router_for(kind: type[Procedure]) -> Router:
    router = Router(tags=[kind.KIND])

    def get(path: str, name: str, answers: dict[int, Any], **extra: Any) -> Callable[[View], View]:
        extra |= schemas.MAY_REFUSE
        return router.get(path, response=answers, operation_id=f"{kind.KIND}.{name}", openapi_extra=extra)

    def reader(request: HttpRequest) -> Actor:
        must_cover(request, kind.KIND)
        return actor_of(request)

    def find(actor: Actor, pk: int) -> Procedure:
        record = kind._default_manager.filter(pk=pk).first()
        if record is None or not actor.sees(record):
            raise Refused.not_found()
        return record

    @get("", "list", {200: schemas.PageOut}, parameters=list(filters.parameters(kind)))
    def list_newest_first(request: HttpRequest, before: int | None = Query(None)) -> JsonResponse:  # type: ignore[type-arg]
        """Newest first: by id, or with a filter by `began_at`, as in the register."""
        actor, situation = reader(request), stored_situation()
        given, ignored = filters.asked(kind, request.GET)
        if given:
            found = filters.matching(kind, actor, given, situation.yard, PAGE, before)
        else:
            found = newest(kind, actor, PAGE + 1, before)
        following = f"{request.path}?{urlencode({**given, 'before': found[PAGE - 1].pk})}" if found[PAGE:] else None
        reply = {"items": _shown(request, found[:PAGE], actor, situation), "next": following}
        return JsonResponse(reply | ({"ignored": ignored} if ignored else {}))

    @get("/{int:id}", "read", {200: schemas.RecordOut})
    def read(request: HttpRequest, id: int) -> JsonResponse:
        actor = reader(request)
        return JsonResponse(_shown(request, [find(actor, id)], actor, stored_situation())[0])

    @get("/{int:id}/pdf", "pdf", {200: None, 202: None})
    def sealed_form(request: HttpRequest, id: int) -> HttpResponseBase:
        """The sealed PDF of the record as it now stands, or 202 while that is being made."""
        actor = reader(request)
        record = find(actor, id)
        if document := documents.current(record, actor):
            return documents.response(document)
        fault = documents.ask_for(record, actor)
        message = f"Sealing failed, and is being tried again: {fault}" if fault else "The form is being sealed."
        return JsonResponse({"message": message}, status=202, headers={"Retry-After": "1"})

    for step in kind.steps.values():
        if step.by and not step.takes_a_file:
            router.post(
                "" if step.opens else f"/{{int:id}}/{step.name}",
                response={201 if step.opens else 200: schemas.RecordOut},
                operation_id=f"{kind.KIND}.{step.name}",
                summary=step.label,
                description=schemas.describe(step),
                openapi_extra=schemas.step_extras(step),
            )(_view_for(kind, step))
    return router


def _shown(request: HttpRequest, records: list[Procedure], actor: Actor, situation: Situation) -> list[dict[str, Any]]:
    shown = portraits(records, actor, situation, clock.now())
    return [each | {"steps": []} for each in shown] if read_token(request) else shown


def _view_for(kind: type[Procedure], step: Step) -> Callable[..., JsonResponse]:
    def submit(request: HttpRequest, number: str | None) -> dict[str, Any]:
        body = body_of(request)
        return gateway.submit(
            caller(request).username,
            gateway.Request(kind.KIND, step.name, body, number),
            pin=body.get("pin"),
            key=request.headers.get("Idempotency-Key", ""),
        )

    def open_record(request: HttpRequest) -> JsonResponse:
        return JsonResponse(submit(request, None), status=201)

    def take_step(request: HttpRequest, id: int) -> JsonResponse:
        return JsonResponse(submit(request, StoredArchive().number_of(kind.KIND, id) or ""))

    return open_record if step.opens else take_step
