"""Idempotency keys: a request that is sent again gets its first answer, and does nothing more."""

import hashlib
import json
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from workflows import clock
from workflows.engine.inputs import is_blank
from workflows.engine.models import Replay
from workflows.engine.procedure import KINDS
from workflows.engine.refusals import KEY_REUSED, Refused
from workflows.engine.rules import OURS
from workflows.wording import say

KEPT_FOR = timedelta(days=30)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def describe(kind: str, step: str, number: str | None, data: Mapping[str, Any]) -> str:
    """What makes a request the same request. The PIN, the version and fields that the step ignores do not."""
    declared = KINDS[kind].steps.get(step) if kind in KINDS else None
    names = declared.inputs(declared.relayable) if declared else ()
    given = {name: data[name] for name in names if not is_blank(data.get(name))}
    return json.dumps([kind, step, number, given], sort_keys=True, default=str)


def first_reply(user: str, key: str, request: str) -> dict[str, Any] | None:
    """Raises Refused if the key was used for something else. A blank `request` is taken to be the same."""
    first = Replay.objects.filter(user=user, key=key).first()
    if first and first.request and request and first.request != request:
        message = say(
            "This key was used for another request, on {number}. Nothing was recorded: send this with a new key.",
            number=first.reply["number"],
        )
        raise Refused(KEY_REUSED, message, say(OURS))
    return first.reply if first else None


def prune() -> None:
    Replay.objects.filter(at__lt=clock.now() - KEPT_FOR).delete()
