"""Django finds the app's models here. Importing a procedure also registers its kind."""

# ruff: noqa: F401

from workflows.engine.models import Advice, CorrectedTime, Cover, Hold, Record, Refusal, Replay, Sight
from workflows.engine.search import Mention
from workflows.keyring import Key
from workflows.ledger.models import Chain, Entry
from workflows.network.circulars import Adoption, Circular
from workflows.network.diagrams.models import Diagram
from workflows.network.edition import Edition
from workflows.network.models import Division, Gear, Route, Section, Station
from workflows.outbox.models import Job
from workflows.oversight.endorsements import Endorsement
from workflows.oversight.irregularities import Irregularity
from workflows.procedures.advance_authority import AdvanceAuthority
from workflows.procedures.authority import Authority
from workflows.procedures.auto_signal import AutoSignal
from workflows.procedures.consent import Consent
from workflows.procedures.counter import Counter
from workflows.procedures.direction import Direction
from workflows.procedures.disconnection import Disconnection
from workflows.procedures.duty import Duty
from workflows.procedures.failure import Failure
from workflows.procedures.inspection import Inspection
from workflows.procedures.investigation import Investigation
from workflows.procedures.line_clear import LineClear
from workflows.procedures.obstruction import Obstruction
from workflows.procedures.rear_warning import RearWarning
from workflows.procedures.reconnection import Reconnection
from workflows.procedures.relay_room import RelayRoom
from workflows.procedures.report import Report
from workflows.procedures.reset import Reset
from workflows.procedures.securing import Securing
from workflows.procedures.slot import Slot
from workflows.procedures.suspension import Suspension
from workflows.procedures.ticket import Ticket
from workflows.procedures.waiting_train import WaitingTrain
from workflows.staff.models import Posting, Token, User
