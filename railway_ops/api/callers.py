"""Who is calling, and what they sent."""

import json
from typing import Any

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest
from ninja.security import HttpBearer

from railway_ops.accounts.scopes import ReadToken
from railway_ops.web.statuses import OUT_OF_SCOPE
from workflows.engine.actor import Actor
from workflows.engine.archive import load_actor
from workflows.engine.refusals import Refused
from workflows.staff.models import Token, User
from workflows.wording import say


class AnyToken(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        if user := Token.holder(token):
            return user
        found = request.read_token = ReadToken.find(token)  # type: ignore[attr-defined]
        return found.user if found else None


class BearerToken(AnyToken):
    """Guards every route, so that none can forget that a read-only token only reads."""

    openapi_description = "A user's token, or for GET a read-only token. `issue_token` prints either."

    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        user = super().authenticate(request, token)
        if read_token(request) and request.method != "GET":
            raise Refused(OUT_OF_SCOPE, say("This token is read-only."))
        return user


def read_token(request: HttpRequest) -> ReadToken | None:
    return getattr(request, "read_token", None)


def may_read(request: HttpRequest, what: str) -> bool:
    token = read_token(request)
    return token is None or token.covers(what)


def must_cover(request: HttpRequest, what: str) -> None:
    if not may_read(request, what):
        raise Refused(OUT_OF_SCOPE, say("This token’s scope does not have {what}.", what=what))


def caller(request: HttpRequest) -> User:
    user: User = request.auth  # type: ignore[attr-defined]
    return user


def actor_of(request: HttpRequest) -> Actor:
    user, token = caller(request), read_token(request)
    actor = load_actor(user.username) or Actor(user.username, user.name)
    return token.narrow(actor) if token else actor


def body_of(request: HttpRequest) -> dict[str, Any]:
    """The raw JSON. A typed body would answer 422 before the gateway could answer 404 or 403."""
    try:
        body = json.loads(request.body or "{}")
    except RequestDataTooBig:
        raise Refused.invalid(body="The request is larger than 512 KB.") from None
    except (ValueError, RecursionError):
        body = None
    if not isinstance(body, dict):
        raise Refused.invalid(body="The request must be one JSON object.")
    return body
