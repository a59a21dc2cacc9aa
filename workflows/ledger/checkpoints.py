"""Each chain's head, noted outside the database after every commit, so that a cut-off tail shows."""

import logging
import re
from collections.abc import Iterator
from pathlib import Path

from django.conf import settings

logger = logging.getLogger(__name__)

LINE = re.compile(r"(\d+) ([0-9a-f]{64})$")
# A crash or a full disk may cut a line short anywhere.
WHOLE_OR_TORN = re.compile(r"([1-9]\d{0,18}( [0-9a-f]{0,64})?)?\n?")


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


def damage(chain: str) -> str | None:
    """What is there that was never written there. It may be in the place of a head that would show a cut-off tail."""
    if _path(chain).exists():
        with _path(chain).open(errors="replace") as file:
            if place := next((place for place, line in enumerate(file, 1) if not WHOLE_OR_TORN.fullmatch(line)), 0):
                return (
                    f"checkpoints/{_path(chain).name} is damaged at line {place}, so the loss of the latest entries of "
                    f"{chain} might not show. Put back a copy of it, or move it away to start it afresh."
                )
    return None
