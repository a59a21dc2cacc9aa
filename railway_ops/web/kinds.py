"""What the site shows of each kind of record. The pages that serve every kind ask here, and name none.

Each module of `railway_ops.kinds` registers one `KindSite`. So does the `kinds` module of any other installed app.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Literal, TypeVar

from railway_ops.web.tables import Link
from workflows.engine.actor import MAINTAINER, Actor
from workflows.engine.archive import StoredSituation
from workflows.engine.history import Line
from workflows.engine.models import Record
from workflows.engine.procedure import Due, Procedure
from workflows.engine.situation import Holding, P
from workflows.engine.steps import Step
from workflows.network.yard import Yard
from workflows.staff.models import Role
from workflows.wording import Words, joined, say

if TYPE_CHECKING:
    from railway_ops.records.cards import Card
    from railway_ops.records.opening_page import OpeningPage
    from railway_ops.records.step_page import StepPage
    from railway_ops.records.timeline import Attending, Stage, Story
    from railway_ops.registers.columns import Column
    from railway_ops.registers.filters import RegisterFilter
    from railway_ops.rulebook.entries import Entry

# The headings under which registers are listed, in their order.
FAILURES, WORK, TRAINS, STATION = SHELVES = (say("Failures"), say("Work on gear"), say("Trains"), say("The station"))
# A control desk is drawn again at every step in its division, so it shows only the latest of its routine work.
BACKLOG = 10


@dataclass(frozen=True)
class Shown:
    """A record as one person is being shown it: on its own page, or on that of `step`."""

    record: Procedure
    actor: Actor
    situation: StoredSituation
    outsider: bool
    lines: Sequence[Line] = ()
    family: Sequence[list[Line]] = ()
    step: Step | None = None


@dataclass(frozen=True)
class Panel:
    """A template that is put into a page, with its values as `panel.values`. It sees the page's own too."""

    place: Literal["top", "lead", "main", "aside"]
    template: str
    values: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Place:
    """An entry of the sidebar. `icon` is an id in static/icons.svg."""

    text: str
    address: str
    icon: str
    # How the addresses of its other pages begin, where they are not under its own.
    covers: tuple[str, ...] = ()


@dataclass(frozen=True)
class Task:
    """What one user is doing on a record, and since when if that is known."""

    user: str
    words: str
    since: datetime | None = None

    @classmethod
    def for_signers(cls, record: Record, words: str, since: datetime | None) -> list["Task"]:
        """One for each who has signed it as a Maintainer."""
        return [cls(user, words, since) for user, side in record.signers.items() if side == MAINTAINER.name]


class KindSite(Generic[P]):
    """Only `kind`, `shelf` and `columns` must be given."""

    kind: type[P]

    # Its register: the heading that it is listed under, and its columns between the number and the state.
    shelf: ClassVar[str] = ""
    columns: ClassVar[Sequence["Column"]] = ()
    filters: ClassVar["type[RegisterFilter] | None"] = None
    # Whether an officer must review its register within the division's limit.
    reviewed: ClassVar[bool] = False

    # The part of the manual to which Help leads from its pages.
    manual: ClassVar[str] = "using.md#taking-steps"

    # Its opening page, where the plain one will not do. It is given the request alone.
    opening_page: ClassVar["type[OpeningPage] | None"] = None
    # A step's page, where the plain one will not do.
    step_pages: ClassVar[Mapping[str, "type[StepPage]"]] = {}
    # Inputs that the API lets a caller leave out, and that a page does not call optional.
    expected: ClassVar[tuple[str, ...]] = ()
    # Steps so seldom wanted that a record's page does not announce what blocks them. Their own pages do.
    seldom_wanted: ClassVar[tuple[str, ...]] = ()
    # Whether a step leads back to the desk, and not to the record.
    returns_to_desk: ClassVar[bool] = False
    # Whether its page shows its usual path of states.
    shows_stages: ClassVar[bool] = True

    # Whether an open one is shown on desks, and in the morning position.
    on_desks: ClassVar[bool] = True
    in_morning_position: ClassVar[bool] = True
    # The heading of a table of the day's records in the morning position, on a day that has any.
    morning_table: ClassVar[str] = ""
    # A Loco Pilot carries it, so it is on their desk, and prints without waiting for its seal.
    carried: ClassVar[bool] = False
    # What a desk says of its train, once `left_at` gives a time.
    left_words: ClassVar[Words] = say("passed at {time}")
    # The template of one numbered blank, for an outage.
    blank: ClassVar[str] = ""

    # Above 0, a record heads an incident, unless it joins the incident of one with a higher precedence.
    precedence: ClassVar[int] = 0
    # Whether it joins any incident on its gear while both are open. If not, it joins only by a link.
    joins_by_gear: ClassVar[bool] = True
    # It is no part of a station's working. It joins no incident, and stays out of the diary and off the SM's desk.
    stands_apart: ClassVar[bool] = False

    def title(self, record: P) -> str:
        """What is the matter, as an SM would say it: "Point 103 will not set Normal"."""
        return joined([record.TITLE, record.about], ": ")

    def stages(self, story: "Story") -> "list[Stage]":
        """Of an incident that it heads."""
        return story.usual_stages()

    def attending(self, story: "Story") -> "Attending | None":
        """The Maintainer who has an incident that it heads in hand."""
        return story.last_maintainer()

    def called_out(self, record: P) -> Sequence[str]:
        """The users who have been sent to it, wherever they are posted."""
        return ()

    def signed_facts(self, record: P) -> Iterable[tuple[str, str]]:
        """Headings and words that a signer is shown, beside its number and what it is about."""
        return ()

    def incident_panels(self, story: "Story") -> Iterable[Panel]:
        """For the page of every incident. One at the "top" is a few words after the title."""
        return ()

    def panels(self, shown: Shown) -> Iterable[Panel]:
        """For the pages of this kind's records."""
        return ()

    def panels_anywhere(self, shown: Shown) -> Iterable[Panel]:
        """For the pages of every record, as a gear's earlier failures are."""
        return ()

    def notices(self, step: Step, reply: Mapping[str, Any]) -> Iterable[str]:
        """Warnings for whoever has just taken this step."""
        return ()

    def sidebar(self, actor: Actor) -> Iterable[Place]:
        """Pages of its own. It is asked on every page, so it should need no query."""
        return ()

    def desk_links(self, station: str, situation: StoredSituation) -> Iterable[Link]:
        """What an SM can begin from their desk."""
        return ()

    def gear_lead(self, actor: Actor, station: str) -> str:
        """Where pressing in-service gear on a yard leads this person: a URL, to which the gear's reference is added."""
        return ""

    def register_links(self, actor: Actor) -> Iterable[Link]:
        """What this person can begin from its register."""
        return ()

    def is_on_desk(self, holding: Holding, role: Role, actor: Actor, situation: StoredSituation) -> bool:
        """Whether this hold brings its record to this person's desk."""
        return self.on_desks

    def desk_numbers(self, role: Role, stations: Collection[str]) -> Iterable[str]:
        """Records that belong on this role's desk, though they hold nothing and nothing about them is unread."""
        return ()

    def desk_dues(self, record: P, role: Role) -> list[Due]:
        """What this role watches, though no procedure waits for it."""
        return []

    def dress_cards(self, cards: list["Card"], role: Role, actor: Actor) -> None:
        """Add to this kind's cards on a desk, all at once so that it costs one query."""

    def progress(self, record: P) -> str:
        """How far it has got, for a desk on which it is with others."""
        return record.state_words

    def tasks(self, record: P) -> Iterable[Task]:
        """The Maintainers whom it keeps busy, for their supervisor's desk. It should need no query."""
        return ()

    def overdue(self, record: P) -> str:
        """Why it is overdue, if it is: by default, the last of its escalations that has fired and still applies."""
        waits = (each for each in reversed(record.escalations_in_play()) if not each.before)
        return next((each.words for each in waits if each.mark(record) in record.escalated), "")

    def train(self, record: P) -> str:
        """The train under which an SM's desk lists it, among those that wait. It then has no row as a trouble."""
        return ""

    def left_at(self, record: P) -> datetime | None:
        """When its train passed, if it has and the record is still open."""
        return None

    def under_trains(self, station: str, situation: StoredSituation) -> Iterable[Panel]:
        """What an SM's desk offers below the trains that wait."""
        return ()

    def is_void(self, record: P) -> bool:
        """Whether a Loco Pilot who carries it must be told not to act on it."""
        return bool(record.state == "cancelled")

    def out_since(self, record: P) -> datetime:
        """When its gear went out of use."""
        return record.began_at

    def waits_since(self, record: P) -> datetime:
        """From when a desk's clock runs for it."""
        return record.ended_at or record.began_at

    def board_words(self, record: P) -> str:
        """What the Controller's board says of it, where its hold's own word would mislead."""
        return ""

    def family(self, record: Record) -> list[Record]:
        """Other records whose story this one's page and form tell too."""
        return []

    def extent(self, record: Record, family: Iterable[Record]) -> int:
        """A number that grows whenever other records would change this one's form."""
        return sum(each.version for each in family)

    def print_context(self, record: Mapping[str, Any], lines: list[Line], family: list[list[Line]]) -> dict[str, Any]:
        """More for `printing/KIND.html`. `record` is folded from its entries, and is not its row."""
        return {}

    def blank_context(self, station: str, yard: Yard) -> dict[str, Any]:
        """More for its blank."""
        return {}

    def rulebook_entries(self) -> Iterable["Entry"]:
        """What it enforces beside the rules on its steps."""
        return ()


SITES: dict[str, KindSite[Any]] = {}
Site = TypeVar("Site", bound=type[KindSite[Any]])


def register(site: Site) -> Site:
    made = site()
    SITES[made.kind.KIND] = made
    return site


def site_of(record: Record) -> KindSite[Any]:
    return SITES[record.kind or getattr(record, "KIND", "")]


def shelved() -> dict[str, list[KindSite[Any]]]:
    """Every kind, under its register's heading."""
    headings = dict.fromkeys([*SHELVES, *(site.shelf for site in SITES.values())])
    return {heading: [site for site in SITES.values() if site.shelf == heading] for heading in headings}


def panels_for(shown: Shown) -> dict[str, list[Panel]]:
    found: dict[str, list[Panel]] = {}
    anywhere = (panel for site in SITES.values() for panel in site.panels_anywhere(shown))
    for panel in (*site_of(shown.record).panels(shown), *anywhere):
        found.setdefault(panel.place, []).append(panel)
    return found
