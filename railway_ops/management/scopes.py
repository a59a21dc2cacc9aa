"""The flags that narrow a read-only token or a webhook."""

import re
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Mapping
from typing import Any

from django.core.management import CommandError

from workflows.engine.procedure import KINDS
from workflows.network.models import Division, Station
from workflows.wording import listed, quoted

FLAGS = ("only", "divisions", "stations")


def slug(text: str) -> str:
    if not re.fullmatch("[a-z0-9][a-z0-9_-]{0,39}", text):
        raise ArgumentTypeError("use at most 40 small letters, digits, - and _, such as control-board")
    return text


def add_flags(parser: ArgumentParser, *besides_kinds: str) -> None:
    kinds = [*KINDS, *besides_kinds]
    parser.add_argument("--only", nargs="*", choices=kinds, metavar="KIND", help=f"any of {', '.join(kinds)}")
    for name in ("divisions", "stations"):
        parser.add_argument(f"--{name}", nargs="*", type=str.upper, metavar="CODE", help=f"only these {name}’ records")


def given_in(options: Mapping[str, Any]) -> dict[str, list[str]]:
    scope = {name: sorted(set(options[name])) for name in FLAGS if options.get(name) is not None}
    for name, known in (("divisions", Division.objects), ("stations", Station.objects)):
        codes = set(known.values_list("code", flat=True))
        if unknown := [quoted(code) for code in scope.get(name, ()) if code not in codes]:
            raise CommandError(f"--{name}: the network has no {listed(unknown, 'or')}.")
    return scope
