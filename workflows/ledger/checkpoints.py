"""Each chain's head, noted outside the database after every commit, so that a cut-off tail shows."""

import logging
import re
from collections.abc import Iterator
from pathlib import Path

from django.conf import settings

logger = logging.getLogger(__name__)

LINE = re.compile(r"(\d+) ([0-9a-f]{64})$")


def _path(chain: str) -> Path:
    return Path(settings.CHECKPOINTS_DIR) / f"{chain.replace(':', '.')}.log"


def write(chain: str, seq: int, digest: str) -> None:
    try:
        _path(chain).parent.mkdir(parents=True, exist_ok=True)
        with _path(chain).open("a") as file:
            # The line break comes first, so a line torn by a crash cannot spoil the next.
            file.write(f"\n{seq} {digest}")
    except OSError:
        # The step is committed by now, and must not be reported as failed.
        logger.exception("Could not write the checkpoint of %s", chain)


def chains() -> set[str]:
    return {path.stem.replace(".", ":") for path in Path(settings.CHECKPOINTS_DIR).glob("*.log")}


def read(chain: str) -> Iterator[tuple[int, str]]:
    if _path(chain).exists():
        with _path(chain).open(errors="replace") as file:
            yield from ((int(match[1]), match[2]) for line in file if (match := LINE.match(line)))
