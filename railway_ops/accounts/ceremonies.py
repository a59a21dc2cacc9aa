"""What a browser is told so that it makes or uses a passkey, and what it sends back (WebAuthn)."""

import ipaddress
import json
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest
from django.utils.http import urlsafe_base64_encode as encoded

from workflows import clock
from workflows.ledger import passkeys
from workflows.ledger.personal import TIME_TO_SIGN, Passkey
from workflows.staff.models import User

# COSE's numbers for ES256, EdDSA and RS256.
ALGORITHMS = (-7, -8, -257)
# What `passkeys.js` sends of an assertion.
ASSERTION = ("credential", "client_data", "authenticator_data", "signature")
LONGEST = 4000
WAIT_MS = int(TIME_TO_SIGN.total_seconds() * 1000)


def site_of(request: HttpRequest) -> str:
    """The name to which a browser ties a passkey."""
    return urlsplit(f"//{request.get_host()}").hostname or ""


def origin_of(request: HttpRequest) -> str:
    public = urlsplit(settings.PUBLIC_URL)
    return f"{public.scheme if public.hostname == site_of(request) else request.scheme}://{request.get_host()}"


def work_here(request: HttpRequest) -> bool:
    """Browsers allow passkeys at a name and never at a number, and over plain HTTP only at localhost."""
    try:
        ipaddress.ip_address(site_of(request))
    except ValueError:
        return site_of(request) == "localhost" or origin_of(request).startswith("https:")
    return False


def _theirs(request: HttpRequest, user: str) -> list[dict[str, str]]:
    return [{"type": "public-key", "id": key.credential} for key in passkeys.held(user) if key.site == site_of(request)]


def to_create(request: HttpRequest, user: User, challenge: bytes) -> str:
    options = {
        "challenge": encoded(challenge),
        "rp": {"id": site_of(request), "name": "Railway Ops"},
        "user": {"id": encoded(str(user.pk).encode()), "name": user.username, "displayName": user.name},
        "pubKeyCredParams": [{"type": "public-key", "alg": each} for each in ALGORITHMS],
        "authenticatorSelection": {"residentKey": "required", "userVerification": "required"},
        "excludeCredentials": _theirs(request, user.username),
        "timeout": WAIT_MS,
    }
    return json.dumps(options)


def to_get(request: HttpRequest, challenge: bytes, user: str = "") -> str:
    """With no user, the browser offers whichever passkeys it has for this site."""
    options = {"challenge": encoded(challenge), "rpId": site_of(request), "userVerification": "required"}
    return json.dumps(options | {"allowCredentials": _theirs(request, user) if user else [], "timeout": WAIT_MS})


def assertion_in(request: HttpRequest) -> dict[str, str]:
    sent = {name: request.POST.get(f"passkey_{name}", "")[:LONGEST] for name in ASSERTION}
    return sent | {"origin": origin_of(request)}


def created(request: HttpRequest, user: User, name: str, challenge: bytes) -> Passkey | None:
    """The passkey that the browser has just made, if its answer is sound."""
    # Loading it takes as long as a command's whole start, and most installations never need it.
    from webauthn import verify_registration_response  # noqa: PLC0415

    sent = assertion_in(request)
    response = {"clientDataJSON": sent["client_data"], "attestationObject": request.POST.get("passkey_attestation")}
    algorithms: Any = list(ALGORITHMS)
    try:
        made = verify_registration_response(
            credential={
                "id": sent["credential"],
                "rawId": sent["credential"],
                "type": "public-key",
                "response": response,
            },
            expected_challenge=challenge,
            expected_rp_id=site_of(request),
            expected_origin=sent["origin"],
            require_user_verification=True,
            supported_pub_key_algs=algorithms,
        )
    # Whatever damaged bytes make a parser raise, the answer is the same.
    except Exception:
        return None
    credential, public_key = encoded(made.credential_id), encoded(made.credential_public_key)
    return Passkey(user.username, name, credential, public_key, site_of(request), clock.now())
