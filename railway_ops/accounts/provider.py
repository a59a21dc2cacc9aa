"""The OpenID Connect provider. Authlib does the protocol: discovery, state, PKCE, the nonce and the ID token."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import requests
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.base_client import MismatchingIssuerError, MismatchingStateError
from authlib.integrations.django_client import DjangoIntegration, DjangoOAuth2App
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from railway_ops.web.reaching import why_not

# In seconds: for each answer, and for a turn to ask.
TIMEOUT, TURN = 4, 0.5
# A provider that hangs may hold only this many of a web process's eight threads. The rest serve passwords and memos.
_turns = threading.BoundedSemaphore(3)
ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri")


class Fault(Exception):
    """The provider cannot be used. The words are for the operator."""


class Spent(Exception):
    """This browser began no such sign-on in the last hour, or has finished it already."""


def return_address() -> str:
    return settings.PUBLIC_URL + reverse("signed-on")


def send_away(request: HttpRequest) -> HttpResponse:
    with _client() as client:
        # Station PCs are shared, so the provider must not take this person for the last one whom it saw there.
        # `max_age` obliges it to say when it checked them.
        return client.authorize_redirect(request, return_address(), prompt="login", max_age=60)


def claims_of(request: HttpRequest) -> dict[str, Any]:
    """What the provider says of the person whom it has sent back."""
    with _client() as client:
        token = client.authorize_access_token(request)
        if "id_token" not in token:
            raise Fault("it gave no ID token")
        claims = dict(token["userinfo"])
        if settings.OIDC_CLAIM not in claims and "userinfo_endpoint" in client.server_metadata:
            # Authlib has checked only the ID token's time, so no other is passed on.
            return dict(client.userinfo(token=token)) | {"auth_time": None} | claims
        return claims


def try_out() -> None:
    """Raises Fault unless its keys can be read, and it knows our client's id and secret."""
    with _client() as client:
        if not client.fetch_jwk_set()["keys"]:
            raise Fault("it publishes no keys")
        try:
            client.fetch_access_token(return_address(), code="check-deploy", code_verifier="0" * 43)
        except AuthlibBaseError as error:
            # A provider checks the client before the code, so a complaint of anything else is the good answer.
            if error.error in ("invalid_client", "unauthorized_client"):
                raise


@contextmanager
def _client() -> Iterator[DjangoOAuth2App]:
    """Nothing is kept between calls: new keys are taken up at once, and nobody is sent to a provider that is down."""
    if not _turns.acquire(timeout=TURN):
        raise Fault("it has yet to answer those who came before")
    try:
        client = DjangoOAuth2App(
            DjangoIntegration("provider"),
            client_id=settings.OIDC_CLIENT_ID,
            client_secret=settings.OIDC_CLIENT_SECRET,
            server_metadata_url=f"{settings.OIDC_ISSUER.rstrip('/')}/.well-known/openid-configuration",
            client_kwargs={
                "scope": "openid email profile",
                "code_challenge_method": "S256",
                "default_timeout": TIMEOUT,
            },
        )
        if lacking := [name for name in ENDPOINTS if name not in client.load_server_metadata()]:
            raise Fault(f"its description of itself has no {lacking[0]}")
        yield client
    except MismatchingStateError:
        raise Spent from None
    except Fault:
        raise
    except Exception as error:
        # Whatever a provider sends, the person must come back to the page that takes a password.
        raise Fault(_cause(error)) from error
    finally:
        _turns.release()


def _cause(error: Exception) -> str:
    if isinstance(error, MismatchingIssuerError):
        return "it calls itself by another address than RAILWAY_OPS_OIDC_ISSUER"
    if isinstance(error, AuthlibBaseError):
        if error.error in ("invalid_client", "unauthorized_client"):
            return "it refused RAILWAY_OPS_OIDC_CLIENT_ID or RAILWAY_OPS_OIDC_CLIENT_SECRET"
        return f"its answer was not accepted ({str(error)[:200]!r})"
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"it answered HTTP {error.response.status_code}"
    return why_not(error) or f"its answer is not OpenID Connect ({type(error).__name__})"
