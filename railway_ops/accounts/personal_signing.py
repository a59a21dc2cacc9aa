"""A form that is sent to be signed with a passkey, and the page that shows exactly what the passkey will sign."""

from django.core import signing
from django.http import HttpResponse, QueryDict
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin

from railway_ops.accounts import ceremonies
from railway_ops.web.access import Visit
from workflows.ledger.personal import challenge_of
from workflows.ledger.signing import Signing, Unsigned

# A form's `passkey` is "ask" to be shown the words, "sign" with the assertion, and this to have the form again.
BACK = "back"
NOT_CARRIED = ("csrfmiddlewaretoken", "pin")


def is_offered(request: Visit) -> bool:
    return bool(request.user.has_passkey) and ceremonies.work_here(request)


def goes_back(request: Visit) -> bool:
    return request.POST.get("passkey") == BACK


def signing_of(request: Visit, typed: QueryDict) -> Signing | None:
    """None if the form is signed with a PIN. `typed` is what must be sent again with the assertion."""
    if not typed.get("passkey") or typed.get("pin") or not is_offered(request):
        return None
    request.to_sign = typed
    user = request.user.username
    try:
        asking = signing.loads(typed.get("passkey_asking") or "", salt=_salt(user))
    except signing.BadSignature:
        return Signing(user)
    return Signing(user, asking | ceremonies.assertion_in(request))


def _salt(user: str) -> str:
    return f"passkey of {user}"


class AskForPasskey(MiddlewareMixin):
    """Whichever page was writing to the ledger, its transaction has been rolled back by the time that this is asked."""

    def process_exception(self, request: Visit, error: Exception) -> HttpResponse | None:
        if not isinstance(error, Unsigned):
            return None
        user = request.user.username
        typed = ((name, value) for name, values in request.to_sign.lists() for value in values)
        context = {
            "shown": error.shown,
            "why": error.why,
            "carried": [(name, value) for name, value in typed if not (name in NOT_CARRIED or is_ours(name))],
            "asking": signing.dumps(error.asking, salt=_salt(user)),
            "options": ceremonies.to_get(request, challenge_of(error.asking), user),
        }
        response = render(request, "account/passkey_signing.html", context, status=409 if error.why else 200)
        add_never_cache_headers(response)
        return response


def is_ours(field: str) -> bool:
    return field.partition("_")[0] == "passkey"
