"""A plain answer when the disk, the database or a stored file fails: whether anything was recorded, and what to do."""

import errno
import logging
import sqlite3
from collections.abc import Callable
from typing import NamedTuple

from django.conf import settings
from django.contrib.sessions.middleware import SessionMiddleware
from django.db import DatabaseError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.cache import add_never_cache_headers

from railway_ops.files.storage import DamagedFile
from railway_ops.web.errors import SECRETS
from workflows import schema
from workflows.wording import joined, say

logger = logging.getLogger(__name__)


class Outage(NamedTuple):
    code: str
    cause: str


# A write that found no room has committed nothing. A database that went away may have committed first.
DISK_FULL = Outage("disk-full", say("The server’s disk is full, or cannot be written to."))
NO_DATABASE = Outage("no-database", say("The server cannot use its database."))
NEWER_SCHEMA = Outage("newer-schema", say("The server is being upgraded."))
DAMAGED_FILE = Outage("damaged-file", say("The server’s copy of this file is damaged or missing."))
NOTHING_RECORDED = (DISK_FULL, NEWER_SCHEMA)
MEND_THE_FILE = say(
    "Ask your administrator to put it back from a backup. For a fresh form meanwhile, add a remark to the record."
)

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
SQLITE_NO_ROOM = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE)
SQLITE_UNUSABLE = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_READONLY)
POSTGRES_NO_ROOM = "53100"
# The classes of SQLSTATE for the connection, resources, a shutdown and the system.
POSTGRES_UNUSABLE = ("08", "53", "57", "58")


def outage_behind(error: BaseException | None) -> Outage | None:
    """Anything else, a deadlock included, is a fault of ours and must not pass for an outage."""
    if error is None:
        return None
    if isinstance(error, schema.NewerSchema):
        return NEWER_SCHEMA
    if isinstance(error, DamagedFile):
        return DAMAGED_FILE
    if isinstance(error, OSError) and error.errno in NO_ROOM:
        return DISK_FULL
    if isinstance(error, OperationalError):
        code, state = getattr(error.__cause__, "sqlite_errorcode", 0), getattr(error.__cause__, "sqlstate", "")
        if code in SQLITE_NO_ROOM or state == POSTGRES_NO_ROOM:
            return DISK_FULL
        # A connection that was lost has no SQLSTATE. SQLite's low byte is the family of its code.
        if state is None or state.startswith(POSTGRES_UNUSABLE) or code & 0xFF in SQLITE_UNUSABLE:
            return NO_DATABASE
    return outage_behind(error.__cause__ or error.__context__)


def _upgrade_behind(error: Exception) -> Outage | None:
    """A query may fail on a later release's tables before its step comes to the check of the schema."""
    try:
        if isinstance(error, DatabaseError):
            schema.check()
    except DatabaseError as found:
        return outage_behind(found)
    return None


class Outages:
    """Goes straight after AuthenticationMiddleware."""

    def __init__(self, view: Callable[[HttpRequest], HttpResponse]) -> None:
        self.view = view

    def __call__(self, request: HttpRequest) -> HttpResponse:
        try:
            # Django shows us only a view's errors, so the session and its user are read here first.
            bool(request.user)
        except Exception as error:
            if response := self.process_exception(request, error):
                return response
            raise
        return self.view(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if (outage := outage_behind(error) or _upgrade_behind(error)) is None:
            return None
        logger.error("%s %s: %s", outage.code, request.path, error, extra={"code": outage.code})
        with translation.override(_language(request)):
            response = _reply(request, outage) if request.path.startswith("/api/") else _page(request, outage)
        response["Retry-After"] = "5"
        add_never_cache_headers(response)
        return response


class Sessions(SessionMiddleware):
    """A session that cannot be saved must not hide a page, least of all word that a step was recorded."""

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        try:
            return super().process_response(request, response)
        except Exception as error:
            if (outage := outage_behind(error)) is None:
                raise
            logger.error("%s %s: the session was not saved", outage.code, request.path, extra={"code": outage.code})
            return response


def _language(request: HttpRequest) -> str:
    """From what is at hand, since the database cannot be asked."""
    user = getattr(request, "auth", None) or getattr(request, "_cached_user", None)
    language = getattr(user, "language", None) or request.COOKIES.get("language", "")
    return language if language in dict(settings.LANGUAGES) else settings.LANGUAGE_CODE


def _reply(request: HttpRequest, outage: Outage) -> HttpResponse:
    if outage is DAMAGED_FILE:
        advice = MEND_THE_FILE
    elif request.method in ("GET", "HEAD"):
        advice = say("Try again later.")
    elif outage in NOTHING_RECORDED:
        advice = say("This was NOT recorded. Work on paper, and send it again later.")
    else:
        advice = say("This may not have been recorded. Work on paper, and send it again with the same Idempotency-Key.")
    return JsonResponse({"code": outage.code, "message": str(joined([outage.cause, advice]))}, status=503)


def _page(request: HttpRequest, outage: Outage) -> HttpResponse:
    context = {
        "LANGUAGE_CODE": translation.get_language(),
        "cause": outage.cause,
        "posted": request.method == "POST",
        "advice": MEND_THE_FILE
        if outage is DAMAGED_FILE
        else say("Use the phone and paper, and tell your administrator."),
        "certain": outage in NOTHING_RECORDED,
        "typed": [
            value
            for name, values in request.POST.lists()
            for value in values
            if value and not any(word in name for word in SECRETS)
        ],
    }
    # With no request, so that nothing in the page asks for the session or the user.
    return HttpResponse(render_to_string("outage.html", context), status=503)
