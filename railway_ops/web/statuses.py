"""The HTTP status of a refusal, for pages and the API alike."""

from workflows.engine.refusals import INVALID, NOT_FOUND, WRONG_PIN, WRONG_ROLE, Refused

UNAUTHENTICATED, OUT_OF_SCOPE = "unauthenticated", "out-of-scope"
STATUSES = {UNAUTHENTICATED: 401, OUT_OF_SCOPE: 403, NOT_FOUND: 404, WRONG_ROLE: 403, WRONG_PIN: 403, INVALID: 422}


def status_of(refusal: Refused) -> int:
    return STATUSES.get(refusal.code, 409)
