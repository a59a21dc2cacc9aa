"""The demo's first page, and the window in which a drill is worked."""

import json
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from railway_ops.demo import PIN
from railway_ops.demo.drills import automatic_signal, point_failure, prolonged_failure
from railway_ops.demo.drills.ground import Ground, lay
from railway_ops.demo.drills.story import Drill, Ending, Night, Turn
from railway_ops.demo.seats import seat_address
from railway_ops.demo.views import only_in_the_demo
from railway_ops.printing import documents
from railway_ops.printing.composing import compose
from railway_ops.printing.models import Document
from railway_ops.web.kinds import site_of
from railway_ops.web.links import address_of
from railway_ops.web.qr import qr_code
from workflows.engine.history import entries_of

View = Callable[[HttpRequest], HttpResponseBase]

DRILLS = {each.DRILL.slug: each.DRILL for each in (point_failure, automatic_signal, prolonged_failure)}


@only_in_the_demo
@never_cache
def welcome(request: HttpRequest) -> HttpResponse:
    offers = [(drill, _left_unfinished(request, drill)) for drill in DRILLS.values()]
    return render(request, "demo/welcome.html", {"offers": offers, "next": request.GET.get("next", "")})


def or_welcome(sign_in: View) -> View:
    """The demo asks for no password, so its first page stands where the sign-in form would."""

    def view(request: HttpRequest) -> HttpResponseBase:
        return welcome(request) if settings.DEMO and request.method == "GET" else sign_in(request)

    return view


@only_in_the_demo
@require_POST
def start(request: HttpRequest, slug: str) -> HttpResponse:
    if slug not in DRILLS:
        raise Http404
    number = lay().number
    response = redirect("drill", slug, number)
    response.set_cookie(_cookie(slug), str(number), httponly=True, samesite="Lax")
    return response


@only_in_the_demo
@require_safe
@never_cache
def stage(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    drill, night = _find(slug, number)
    now = drill.now(night)
    if isinstance(now, Ending):
        return _ending(request, drill, night, now)
    sides = [
        [
            {
                "seat": seat,
                "user": (user := night.ground.user(seat)),
                "address": seat_address(user, now.found_on if seat == now.seat else "/"),
                "is_shown": seat == (now.seat if now.seat in side else side[0]),
            }
            for seat in side
        ]
        for side in drill.sides
    ]
    return render(request, "demo/stage.html", _guidance(drill, night.ground, now) | {"sides": sides})


@only_in_the_demo
@require_safe
@never_cache
def guide(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    """Asked for whenever a seat has loaded a page. It has nothing to say once the story is over."""
    drill, night = _find(slug, number)
    now = drill.now(night)
    if isinstance(now, Ending):
        return HttpResponse(status=204)
    return render(request, "demo/guide.html", _guidance(drill, night.ground, now))


def _cookie(slug: str) -> str:
    return f"{settings.SESSION_COOKIE_NAME}_{slug}"


def _left_unfinished(request: HttpRequest, drill: Drill) -> Ground | None:
    number = request.COOKIES.get(_cookie(drill.slug), "")
    if not (number.isdecimal() and len(number) < 6 and (ground := Ground(int(number))).exists()):
        return None
    return ground if isinstance(drill.story(Night(ground)), Turn) else None


def _find(slug: str, number: int) -> tuple[Drill, Night]:
    if slug not in DRILLS or not (ground := Ground(number)).exists():
        raise Http404
    return DRILLS[slug], Night(ground)


def _guidance(drill: Drill, ground: Ground, turn: Turn) -> dict[str, Any]:
    user = ground.user(turn.seat)
    cue = {
        "user": user,
        "page": seat_address(user, turn.found_on),
        "step": turn.lead and seat_address(user, address_of(turn.lead)),
        "answers": {**drill.answers, **turn.answers, "pin": PIN},
    }
    return {
        "drill": drill,
        "ground": ground,
        "turn": turn,
        "stages": range(1, drill.stages + 1),
        "cue": json.dumps(cue),
    }


def _ending(request: HttpRequest, drill: Drill, night: Night, ending: Ending) -> HttpResponse:
    actor, record = night.actor(drill.sides[0][0]), ending.record
    context = {
        "drill": drill,
        "ending": ending,
        "stages": range(drill.stages),
        "seat_address": seat_address(actor.user, ""),
        "others": [each for each in DRILLS.values() if each != drill],
    }
    if document := documents.current(record, actor):
        context |= {"document": document, "form": _as_sealed(request, ending, document)}
        return render(request, "demo/ending.html", context)
    response = render(request, "demo/ending.html", context | {"fault": documents.ask_for(record, actor)})
    response["Refresh"] = "1"
    return response


def _as_sealed(request: HttpRequest, ending: Ending, document: Document) -> str:
    """The HTML from which the PDF was set, since a phone's browser cannot show a PDF inside a page."""
    record, path = ending.record, reverse("verify", args=[document.token])
    address = settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)
    related = [entries_of(each.number) for each in site_of(record).family(record)]
    seal = {"address": address, "qr": qr_code(address), "printed_at": document.issued_at}
    return compose(entries_of(record.number), related, outsider=False, **seal)
