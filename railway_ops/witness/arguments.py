"""The options of `verify` that concern the witness."""

import re
from argparse import ArgumentParser
from collections.abc import Mapping
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from railway_ops.witness.timing import Terms
from railway_ops.witness.tokens import BadCertificate, Trusted
from workflows import clock

WITHIN_MINUTES = 60


def add_to(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the outside witness (times are IST, as in 2026-04-01T02:30)")
    group.add_argument(
        "--authority", type=Path, metavar="CERTIFICATE", help="check the time stamps; get this from the authority"
    )
    group.add_argument(
        "--within", type=int, metavar="MINUTES", help=f"how late a stamp may come (default: {WITHIN_MINUTES})"
    )
    group.add_argument(
        "--accept-gap", action="append", metavar="TIME", help="a minute or a day when the witness began or came back"
    )
    group.add_argument("--as-of", metavar="TIME", help="when this copy was taken (default: now)")


def terms_from(options: Mapping[str, Any]) -> Terms | None:
    path, within, accepted, as_of = (options.get(name) for name in ("authority", "within", "accept_gap", "as_of"))
    if path is None:
        if within is not None or accepted or as_of:
            raise CommandError("--within, --accept-gap and --as-of need --authority.")
        return None
    if within is not None and not 1 <= within <= 1_000_000:
        raise CommandError("--within must be from 1 to 1000000 minutes.")
    for each in accepted or ():
        _time("--accept-gap", each)
    try:
        trusted = Trusted.in_file(Path(path))
    except BadCertificate as error:
        raise CommandError(f"--authority: {path} {error}") from None
    moment = _time("--as-of", as_of) if as_of else clock.now()
    return Terms(trusted, timedelta(minutes=within or WITHIN_MINUTES), moment, accepted or ())


def _time(flag: str, text: str) -> datetime:
    try:
        if re.fullmatch(r"2\d{3}-\d\d-\d\d(T\d\d:\d\d)?", text):
            return clock.parse(text)
    except ValueError:
        pass
    raise CommandError(f"{flag} must be a time such as 2026-04-01T02:30, or a day such as 2026-04-01.")
