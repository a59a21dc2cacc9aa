"""The API as a whole: its errors, and the routes that belong to no kind."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import reverse
from django.utils import translation
from django.views.decorators.csrf import csrf_exempt
from ninja import NinjaAPI
from ninja.errors import AuthenticationError, ValidationError

from railway_ops.accounts.scopes import GEAR
from railway_ops.api import changes, schemas
from railway_ops.api.callers import AnyToken, BearerToken, actor_of, body_of, caller, must_cover
from railway_ops.api.records import router_for
from railway_ops.web.statuses import UNAUTHENTICATED, status_of
from workflows.engine.archive import stored_situation
from workflows.engine.procedure import KINDS
from workflows.engine.refusals import NOT_FOUND, WRONG_PIN, Refused
from workflows.staff import pins

# No browsable docs: their page would load scripts from the internet, which stations do not have.
api = NinjaAPI(
    title="Railway Ops",
    version="1",
    auth=BearerToken(),
    docs_url=None,
    urls_namespace="api",
    openapi_extra={"webhooks": schemas.WEBHOOKS},
)

api.add_router("changes", changes.router)
for kind in KINDS.values():
    api.add_router(kind.KIND, router_for(kind))


@api.exception_handler(Refused)
def refused(request: HttpRequest, refusal: Refused) -> JsonResponse:
    with translation.override(getattr(getattr(request, "auth", None), "language", None)):
        fields = {name: list(map(str, causes)) for name, causes in refusal.fields.items()}
        reply = {"code": refusal.code, "message": str(refusal), "source": str(refusal.source), "fields": fields}
    # The rule would tell a Loco Pilot what is wrong with the route.
    if refusal.in_rulebook and actor_of(request).sight:
        reply["rulebook"] = reverse("rule", args=[refusal.in_rulebook])
    return JsonResponse({name: value for name, value in reply.items() if value}, status=status_of(refusal))


@api.exception_handler(AuthenticationError)
def unauthenticated(request: HttpRequest, error: AuthenticationError) -> HttpResponse:
    response = refused(request, Refused(UNAUTHENTICATED, "Send a valid token as Authorization: Bearer TOKEN."))
    response["WWW-Authenticate"] = "Bearer"
    return response


@api.exception_handler(ValidationError)
def bad_query(request: HttpRequest, error: ValidationError) -> HttpResponse:
    return refused(request, Refused.invalid(**{str(each["loc"][-1]): f"{each['msg']}." for each in error.errors}))


@csrf_exempt
def no_such_route(request: HttpRequest) -> HttpResponse:
    if AnyToken()(request) is None:
        return unauthenticated(request, AuthenticationError())
    return refused(request, Refused(NOT_FOUND, "There is no such route. They are listed at /api/v1/openapi.json."))


@api.put(
    "/me/pin",
    response={200: dict[str, str]} | schemas.REFUSALS,
    tags=["me"],
    openapi_extra=schemas.json_body({"pin": schemas.PIN, "old_pin": schemas.PIN}, ["pin"]),
)
def choose_pin(request: HttpRequest) -> dict[str, str]:
    """Set a first PIN. To change one, give `old_pin` too."""
    user, body = caller(request), body_of(request)
    if not pins.is_pin(pin := body.get("pin")):
        raise Refused.invalid(pin="A PIN is six digits, sent as text.")
    if user.pin_hash:
        try:
            pins.check(user.username, body.get("old_pin"))
        except pins.WrongPin as error:
            raise Refused(WRONG_PIN, f"old_pin: {error}") from None
    pins.choose(user, pin)
    return {"message": "Your PIN is set."}


@api.get("/gear", response={200: schemas.GearOut} | schemas.REFUSALS, tags=["gear"])
def gear_status(request: HttpRequest, ref: str = "") -> dict[str, object]:
    """The status of the gear named PLACE/NAME, as the records have it."""
    must_cover(request, GEAR)
    actor, situation = actor_of(request), stored_situation()
    if actor.sight and not ref:
        raise Refused.invalid(ref="This is required.")
    if situation.yard.gear(ref) is None or actor.sight.isdisjoint(situation.yard.seeing(ref)):
        raise Refused(NOT_FOUND, "There is no such gear, or it is not yours to see.")
    return {
        "status": situation.status(ref),
        "kept_at_on": situation.kept_at_on(ref),
        "secured": situation.secured(ref),
    }
