"""Django finds the app's models here. Importing a procedure also registers its kind."""

from workflows.engine.models import Advice, Cover, Hold, Record, Refusal, Replay, Sight
from workflows.keyring import Key
from workflows.ledger.models import Chain, Entry
from workflows.network.models import Division, Gear, Route, Section, Station
from workflows.outbox.models import Job
from workflows.procedures.disconnection import Disconnection
from workflows.procedures.duty import Duty
from workflows.procedures.failure import Failure
from workflows.procedures.obstruction import Obstruction
from workflows.procedures.reconnection import Reconnection
from workflows.staff.models import Posting, Token, User

__all__ = [
    "Advice", "Chain", "Cover", "Disconnection", "Division", "Duty", "Entry", "Failure", "Gear", "Hold", "Job", "Key",
    "Obstruction", "Posting", "Reconnection", "Record", "Refusal", "Replay", "Route", "Section", "Sight", "Station",
    "Token", "User",
]  # fmt: skip
