"""The ledger's record of what administrators and the command line do."""

from typing import Any

from workflows.ledger.writing import INSTALLATION, writing
from workflows.staff.models import User


def log(by: User | None, subject: str, step: str, changes: dict[str, Any]) -> None:
    """Call it inside the transaction that makes the change."""
    with writing() as pen:
        pen.minute(INSTALLATION, subject, step, changes, *([by.username, by.name] if by else []))
