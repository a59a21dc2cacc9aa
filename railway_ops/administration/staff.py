"""The list of staff, and one person's page."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django_otp.plugins.otp_totp.models import TOTPDevice

from railway_ops.accounts import actions as accounts
from railway_ops.accounts.signing import digest
from railway_ops.administration.common import administrators_only
from railway_ops.administration.receipts import safe_to_repeat, show_saved
from railway_ops.spreadsheets.cells import Row
from railway_ops.spreadsheets.network import Report, load_rows
from railway_ops.spreadsheets.reading import BadFiles
from railway_ops.spreadsheets.staff import STAFF
from railway_ops.spreadsheets.template import as_cell
from railway_ops.web.access import Visit
from railway_ops.web.forms import DayField
from railway_ops.web.tables import Link, Table, Tags
from workflows import clock
from workflows.ledger import passkeys
from workflows.staff.models import EXPIRING_WITHIN, Posting, Role, Token, User
from workflows.wording import joined, say

MOST_LISTED = 300
RESETS = {each.__name__: each for each in (accounts.reset_pin, accounts.reset_totp, accounts.revoke_token)}


def _link(user: User) -> Link:
    return Link(user.username, reverse("person", args=[user.username]))


def _certificate(posting: Posting) -> list[object]:
    until, warning = posting.competency_until, []
    if until is None or until < clock.today():
        warning = [say("Expired") if until else say("No date on file")]
    return [_link(posting.user), posting.user.name, posting.designation, until, Tags(warning)]


def _expiring() -> Table:
    maintainers = Posting.objects.filter(role=Role.MAINTAINER, user__is_active=True).select_related("user")
    soon = maintainers.filter(Q(competency_until=None) | Q(competency_until__lte=clock.today() + EXPIRING_WITHIN))
    rows = list(map(_certificate, soon.order_by("competency_until")))
    headings = [say("User name"), say("Name"), say("Designation"), say("Certificate expires"), say("State")]
    empty = say("Every Maintainer’s certificate is valid for longer than that.")
    return Table(say("Competency certificates that expire within sixty days"), headings, rows, when_empty=empty)


@administrators_only
def staff(request: Visit) -> HttpResponse:
    text = request.GET.get("q", "").replace("\0", "").strip()[:100]
    wanted = Q(username__icontains=text) | Q(name__icontains=text) | Q(postings__designation__icontains=text)
    users = User.objects.filter(wanted).distinct().prefetch_related("postings").order_by("-is_active", "username")
    rows = [
        [
            *(_link(user), user.name),
            joined((joined([Role(e.role).label, *(e.stations or [e.division_id])]) for e in user.postings.all()), "; "),
            Tags([say("Administrator")] * user.is_administrator + [say("Deactivated")] * (not user.is_active)),
        ]
        for user in users[:MOST_LISTED]
    ]
    note = say("The first {most} are shown.", most=MOST_LISTED) if len(rows) == MOST_LISTED else ""
    everyone = Table(say("Staff"), [say("User name"), say("Name"), say("Postings"), say("State")], rows, note)
    return render(request, "administration/staff.html", {"tables": [everyone] if text else [_expiring(), everyone]})


class PersonForm(forms.Form):
    user = forms.CharField(label=say("User name"), max_length=60)
    name = forms.CharField(label=say("Name"), max_length=100)
    phone = forms.CharField(label=say("Phone"), required=False, max_length=40)
    email = forms.CharField(label=say("Email"), required=False, max_length=100)
    administrator = forms.BooleanField(label=say("Administrator"), required=False)


class PostingForm(forms.Form):
    role = forms.ChoiceField(label=say("Role"), choices=[("", "–"), *Role.choices], required=False)
    designation = forms.CharField(label=say("Designation"), required=False, max_length=100)
    division = forms.CharField(label=say("Division"), required=False, max_length=10)
    stations = forms.CharField(label=say("Stations’ codes"), required=False, max_length=4000)
    competency_until = DayField(label=say("Certificate expires"), required=False)


def _row(typed: dict[str, Any]) -> Row:
    return Row("", {name: str(as_cell(value) or "") for name, value in typed.items()})


def _act(request: Visit, user: User, action: str) -> HttpResponse:
    by = request.user
    if user == by and action != "revoke_token":
        messages.error(request, say("Ask another administrator to do this to your own account."))
    elif request.POST.get("shown", digest(user.password)) != digest(user.password):
        messages.error(request, say("This has changed since you opened the page. Read it again."))
    elif action == "reset_password":
        return show_saved(request, Report(passwords={user.username: accounts.reset_password(user, by)}))
    elif action in ("activate", "deactivate"):
        accounts.set_active(user, action == "activate", by)
        messages.success(request, say("Saved."))
    elif act := RESETS.get(action):
        act(user, by)
        messages.success(request, say("Saved."))
    return redirect(request.path)


@administrators_only
@safe_to_repeat
def person(request: Visit, username: str = "") -> HttpResponse:
    user = get_object_or_404(User, username=username) if username else None
    if user and (action := request.POST.get("action")):
        return _act(request, user, action)
    if user and "revoke" in request.POST:
        accounts.revoke_passkey(user, request.POST["revoke"], request.user, request.session.session_key)
        messages.success(request, say("The passkey is revoked. What it has signed still stands."))
        return redirect(request.path)
    data, postings = request.POST or None, list(user.postings.order_by("pk")) if user else []
    form = PersonForm(
        data, initial=vars(user) | {"user": username, "administrator": user.is_administrator} if user else {}
    )
    form.fields["user"].disabled = bool(user)
    held = [vars(each) | {"division": each.division_id, "stations": " ".join(each.stations)} for each in postings]
    posts = [PostingForm(data, initial=each, prefix=str(place)) for place, each in enumerate([*held, {}])]
    context: dict[str, Any] = {"person": user, "form": form, "posts": posts}
    context["shown"] = user and digest(user.password)
    context["has_totp"] = user and TOTPDevice.objects.filter(user=user).exists()
    context["has_token"] = user and (Token.objects.filter(user=user).exists() or user.read_tokens.exists())
    context["passkeys"] = user and user.has_passkey and passkeys.held(user.username)
    if all(each.is_valid() for each in [form, *posts]):
        given = [form.cleaned_data | each.cleaned_data for each in posts if each.cleaned_data["role"]]
        rows = [_row(each) for each in given or [form.cleaned_data]]
        if not user and User.objects.filter(username=form.cleaned_data["user"].lower()).exists():
            form.add_error("user", say("Someone has this user name already."))
        elif not (given or user or form.cleaned_data["administrator"]):
            posts[0].add_error("role", say("Give them a role, or make them an administrator."))
        elif not posts[-1].cleaned_data["role"] and posts[-1].has_changed():
            posts[-1].add_error("role", say("This is required."))
        else:
            try:
                return show_saved(request, load_rows(STAFF, rows, request.user))
            except BadFiles:
                fields = PersonForm.base_fields | PostingForm.base_fields
                faults = [f"{fields[name].label!s}: {cause}" for row in rows for name, cause in row.problems.items()]
                context["problems"] = faults or [say("Ask another administrator to do this to your own account.")]
    return render(request, "administration/person.html", context)
