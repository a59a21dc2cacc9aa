"""What `check --deploy` says of the authority, having asked it for a time stamp."""

import secrets
from collections.abc import Iterator
from datetime import timedelta
from importlib import import_module
from typing import Any

from django.conf import settings
from django.core import checks

from workflows import clock

CLOCKS_AGREE_WITHIN = timedelta(minutes=2)


@checks.register("witness", deploy=True)
def check_authority(**options: Any) -> list[checks.CheckMessage]:
    if settings.TSA_URL:
        return list(_trial())
    if settings.TSA_CERTIFICATE:
        said = "RAILWAY_OPS_TSA_CERTIFICATE is set and RAILWAY_OPS_TSA_URL is not, so nothing is time-stamped."
        return [checks.Warning(said, id="railway_ops.witness.W001")]
    return []


def _trial() -> Iterator[checks.CheckMessage]:
    # Every process registers this check, and a web process must not load pyHanko.
    authority = import_module("railway_ops.witness.authority")
    try:
        answer = authority.ask(secrets.token_bytes(32), authority.PATIENCE)
    except authority.Unavailable as error:
        yield checks.Error(
            f"No time stamp could be had, so nothing is being witnessed. {error}",
            hint="Check RAILWAY_OPS_TSA_URL and RAILWAY_OPS_TSA_CERTIFICATE, and that no firewall is in the way.",
            id="railway_ops.witness.E001",
        )
        return
    if not settings.TSA_CERTIFICATE:
        yield checks.Warning(
            "Time stamps are taken from whoever answers, and may turn out worthless at an inquiry.",
            hint="Set RAILWAY_OPS_TSA_CERTIFICATE to the file of the authority's certificate.",
            id="railway_ops.witness.W002",
        )
    if abs(answer.at - clock.now()) > CLOCKS_AGREE_WITHIN:
        yield checks.Warning(
            f"This server's clock says {clock.show(clock.now())}, and the authority's says {clock.show(answer.at)}.",
            hint="Put the clock right. `verify --authority` doubts an entry whose time is far from its stamp's.",
            id="railway_ops.witness.W003",
        )
    if answer.seconds > authority.SEALS_PATIENCE:
        yield checks.Warning(
            f"The authority took {answer.seconds:.1f} s to answer, so seals will go without a time stamp.",
            hint=f"A seal waits {authority.SEALS_PATIENCE:g} s at most. The ledger is witnessed all the same.",
            id="railway_ops.witness.W004",
        )
