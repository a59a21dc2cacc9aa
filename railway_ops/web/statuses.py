"""The HTTP status of a refusal, for pages and the API alike."""

from workflows.engine.refusals import INVALID, NOT_FOUND, WRONG_PIN, WRONG_ROLE, Refused

UNAUTHENTICATED = "unauthenticated"


def status_of(refusal: Refused) -> int:
    return {UNAUTHENTICATED: 401, NOT_FOUND: 404, WRONG_ROLE: 403, WRONG_PIN: 403, INVALID: 422}.get(refusal.code, 409)
