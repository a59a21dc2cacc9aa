"""Webhooks and read-only tokens. The command line makes them, since an administrator has no sight of records."""

from collections.abc import Iterable

from django.contrib import messages
from django.db import transaction
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from railway_ops.accounts.actions import revoke_read_token
from railway_ops.accounts.log import log
from railway_ops.accounts.scopes import ReadToken, Scoped
from railway_ops.administration.common import administrators_only
from railway_ops.web.access import Visit
from railway_ops.web.forms import PAGE, whole_number
from railway_ops.web.tables import Link, Table, Tagged, Tags
from railway_ops.webhooks import sending
from railway_ops.webhooks.models import Endpoint, Message
from workflows import clock
from workflows.wording import joined, say

State = Message.State


def _scope(scoped: Scoped) -> str:
    limits = [", ".join(each) for each in (scoped.only, scoped.places) if each]
    return joined(limits, "; ") if limits else say("No limit")


def _health(endpoint: Endpoint) -> Tagged:
    if endpoint.is_paused or endpoint.error:
        return Tagged(endpoint.error, Tags([say("Paused") if endpoint.is_paused else say("Failing")]))
    return Tagged(say("Answering") if endpoint.last_tried_at else say("Nothing sent yet"), Tags())


def _counts(endpoint: Endpoint) -> dict[str, int]:
    unsent = endpoint.messages.filter(state__in=[State.WAITING, State.GIVEN_UP])
    return unsent.aggregate(
        waiting=Count("pk", filter=Q(state=State.WAITING)), given_up=Count("pk", filter=Q(state=State.GIVEN_UP))
    )


def _table(endpoints: Iterable[Endpoint]) -> Table:
    rows = [
        [Link(each.name, reverse("webhook", args=[each.name])), each.origin, _health(each), *_counts(each).values()]
        for each in endpoints
    ]
    headings = [say("Name"), say("Address"), say("State"), State.WAITING.label, State.GIVEN_UP.label]
    none = say("There is none. The command {command} adds one.", command="set_webhook")
    return Table(say("Webhooks"), headings, rows, when_empty=none)


@administrators_only
def other_systems(request: Visit) -> HttpResponse:
    tokens = list(ReadToken.objects.select_related("user").order_by("user__username", "name"))
    if request.method == "POST":
        for token in tokens:
            if request.POST.get("revoke") == f"{token.user.username} {token.name}":
                revoke_read_token(token.user, token.name, request.user)
                messages.success(request, say("The token {name} is revoked.", name=token.name))
        return redirect(request.path)
    context = {"table": _table(Endpoint.objects.order_by("name")), "tokens": [(each, _scope(each)) for each in tokens]}
    return render(request, "administration/other_systems.html", context | {"now": clock.now()})


@administrators_only
def webhook(request: Visit, name: str) -> HttpResponse:
    endpoint = get_object_or_404(Endpoint, name=name)
    if request.method == "POST":
        _act(request, endpoint)
        return redirect(request.get_full_path())
    shown = endpoint.messages.filter(pk__lt=whole_number(request.GET.get("before")) or 2**62)
    if (state := request.GET.get("state")) in State.values:
        shown = shown.filter(state=state)
    found = list(shown.defer("body").order_by("-pk")[: PAGE + 1])
    context = {"endpoint": endpoint, "scope": _scope(endpoint), "health": _health(endpoint), **_counts(endpoint)}
    context |= {"listed": found[:PAGE], "older": found[PAGE - 1].pk if len(found) > PAGE else None}
    return render(request, "administration/webhook.html", context)


@transaction.atomic
def _act(request: Visit, endpoint: Endpoint) -> None:
    action, one = request.POST.get("action"), whole_number(request.POST.get("again"))
    if action in ("pause", "resume"):
        pausing = action == "pause"
        if Endpoint.objects.filter(pk=endpoint.pk, is_paused=not pausing).update(is_paused=pausing):
            log(request.user, "webhooks", action, {"name": endpoint.name})
        messages.success(request, say("Saved."))
    elif action == "discard":
        if count := endpoint.messages.filter(state=State.GIVEN_UP).delete()[0]:
            log(request.user, "webhooks", action, {"name": endpoint.name, "messages": count})
        messages.success(request, say("Saved."))
    elif one or action == "again":
        chosen = endpoint.messages.filter(Q(pk=one) if one else Q(state__in=[State.WAITING, State.GIVEN_UP]))
        if count := sending.send_again(chosen):
            log(request.user, "webhooks", "send_again", {"name": endpoint.name, "messages": count})
        messages.success(request, say("Messages to be sent again: {count}.", count=count))
