"""Who is calling, and what they sent."""

import json
from typing import Any

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest
from ninja.security import HttpBearer

from workflows.engine.actor import Actor
from workflows.engine.archive import load_actor
from workflows.engine.refusals import Refused
from workflows.staff.models import Token, User


class BearerToken(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        return Token.holder(token)


def caller(request: HttpRequest) -> User:
    user: User = request.auth  # type: ignore[attr-defined]
    return user


def actor_of(request: HttpRequest) -> Actor:
    user = caller(request)
    return load_actor(user.username) or Actor(user.username, user.name)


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
