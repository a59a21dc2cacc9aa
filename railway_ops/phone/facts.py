"""Taking a fact that was noted with no signal. The phone's service worker sends it, and may send it twice."""

from typing import Any

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.middleware.csrf import get_token
from django.views.decorators.cache import never_cache

from railway_ops.files import attachments
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.statuses import UNAUTHENTICATED, status_of
from workflows import clock
from workflows.engine import gateway
from workflows.engine.inputs import StoredFile, cause_of
from workflows.engine.procedure import Procedure
from workflows.engine.refusals import INVALID, WRONG_ROLE, WRONG_STATE, Refused
from workflows.procedures.failure import Failure
from workflows.wording import joined, say

# The only steps that a phone may queue while it has no signal. None is signed, and none permits anything.
ARRIVE, REMARK, ATTACH = FACTS = ("arrive", "remark", "attach")
# The heading of the notification by which a phone tells of a refusal.
UNRECORDED = say("What you noted is not recorded")


def stamp() -> int:
    """The server's time, in a browser's milliseconds."""
    return int(clock.now().timestamp() * 1000)


def awaits_arrival(record: Procedure) -> bool:
    return isinstance(record, Failure) and record.state_allows(record.steps[ARRIVE]) and not record.arrived_at


@never_cache
def facts(request: HttpRequest) -> HttpResponseBase:
    """A GET tells the phone who is signed in and what the time is. A POST takes one fact."""
    if not request.user.is_authenticated:
        return _refusal(Refused(UNAUTHENTICATED, say("Sign in again, and it will be sent.")))
    return _answer(request)


@signed_in
def _answer(request: Visit) -> JsonResponse:
    if request.method != "POST":
        reply = {"user": request.actor.user, "now": stamp(), "csrf": get_token(request), "unrecorded": str(UNRECORDED)}
        return JsonResponse(reply)
    try:
        return JsonResponse({"recorded": _take(request)["number"]})
    except Refused as refusal:
        return _refusal(refusal)


def _take(request: Visit) -> gateway.Reply:
    sent, user = request.POST, request.actor.user
    if sent.get("user") != user:
        raise Refused(WRONG_ROLE, say("Someone else noted this, and it cannot be sent in your name."))
    if not (sent.get("id") and sent.get("at")):
        raise Refused(INVALID, say("The phone did not say when this was noted."))
    key, step = f"fact {sent['id']}", sent.get("step", "")
    # First, since the record may have passed out of their sight after a sending whose reply was lost.
    if reply := gateway.replayed(user, key):
        return reply
    record = _record(request, sent.get("number", ""), step)
    data: dict[str, Any] = {name: sent.get(name) for name in ("at", "text", "caption")}
    if step == ATTACH:
        data["photograph"] = _photograph(request)
    return gateway.submit(user, gateway.Request(record.KIND, step, data, record.number, deferred=True), key=key)


def _record(request: Visit, number: str, step: str) -> Procedure:
    found = request.situation.of_any_kind([number] if number.isprintable() else [])
    if (record := next(filter(request.actor.sees, found), None)) is None:
        raise Refused.not_found()
    if step not in FACTS or (step == ARRIVE and not isinstance(record, Failure)):
        raise Refused(INVALID, say("Only an arrival, a remark or a photograph can be sent later."))
    # The SM may have taken it down from a call meanwhile, and a phone must not overwrite that unseen.
    if step == ARRIVE and isinstance(record, Failure) and record.arrived_at:
        raise Refused(WRONG_STATE, say("An arrival at {time} is recorded already.", time=clock.show(record.arrived_at)))
    return record


def _photograph(request: Visit) -> StoredFile | None:
    upload = request.FILES.get("photograph")
    try:
        return attachments.store(upload, pdf_too=False) if isinstance(upload, UploadedFile) else None
    except ValidationError as error:
        raise Refused.invalid(photograph=cause_of(error)) from None


def _refusal(refusal: Refused) -> JsonResponse:
    causes = joined(cause for each in refusal.fields.values() for cause in each)
    reply = {
        "code": refusal.code,
        "title": str(UNRECORDED),
        "message": str(causes or refusal.message),
        "fields": list(refusal.fields),
    }
    return JsonResponse(reply, status=status_of(refusal))
