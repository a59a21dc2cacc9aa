"""The sheet of staff. A user's rows, one for each role, replace all the postings that they had."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from railway_ops.spreadsheets.cells import Row
from railway_ops.spreadsheets.layout import Layout
from railway_ops.spreadsheets.reading import Sheet
from workflows.engine.snapshots import plain
from workflows.staff.models import Posting, Role, Token, User
from workflows.wording import listed, quoted

STAFF = Sheet(
    "staff",
    ("user", "name", "designation", "role", "division", "stations"),
    ("competency_until", "phone", "email", "active", "administrator"),
    {"username": "user", "full name": "name", "station": "stations", "mobile": "phone"},
)
USER_NAME = "[A-Za-z0-9][A-Za-z0-9._@-]{0,59}"
DETAILS = ("name", "phone", "email", "is_active", "is_administrator")


@dataclass
class Person:
    user: User
    postings: list[Posting] = field(default_factory=list)

    def describe(self) -> dict[str, Any]:
        columns = ("role", "division_id", "designation", "stations", "competency_until")
        postings = [[plain(getattr(posting, name)) for name in columns] for posting in self.postings]
        return {name: getattr(self.user, name) for name in DETAILS} | {"postings": sorted(postings, key=str)}

    def save(self) -> None:
        # Only these columns, or a PIN chosen since the user was read would be lost.
        self.user.save(update_fields=list(DETAILS) if self.user.pk else None)
        if not self.user.is_active:
            Token.objects.filter(user=self.user).delete()
            self.user.read_tokens.all().delete()
        self.user.postings.all().delete()
        for posting in self.postings:
            posting.user = self.user
        Posting.objects.bulk_create(self.postings)


def stored_people() -> dict[str, Person]:
    postings = defaultdict(list)
    for posting in Posting.objects.all():
        postings[posting.user_id].append(posting)
    return {user.username: Person(user, postings[user.pk]) for user in User.objects.all()}


def read_people(rows: list[Row], layout: Layout) -> dict[str, Person]:
    stored = stored_people()
    divisions = {station.division_id for station in layout.stations.values()}
    people: dict[str, Person] = {}
    for row in rows:
        username = row.matching("user", USER_NAME, "letters, digits, dots and dashes").lower()
        before = stored.get(username) or Person(User(username=username))
        name = row.text("name", required=True)
        if username not in people:
            people[username] = Person(before.user)
            before.user.name = name
            before.user.is_active = row.yes_no("active", default=before.user.is_active)
            if "phone" in row.cells:
                before.user.phone = row.matching("phone", r"\+?\d[\d ()-]{2,24}", "one phone number", required=False)
            if "email" in row.cells:
                before.user.email = row.matching("email", r"[\w.+'-]+@[\w.-]+", "one email address", required=False)
            before.user.is_administrator = row.yes_no("administrator", default=before.user.is_administrator)
        person = people[username]
        if username and name != person.user.name:
            row.reject("name", f"an earlier row gives {username} the name {quoted(person.user.name)}.")
        if row.yes_no("active", default=person.user.is_active) != person.user.is_active:
            row.reject("active", f"an earlier row says otherwise of {username}.")
        if "role" not in row.cells:
            # Only the staff form gives such a row: someone with no posting, as an administrator may be.
            continue
        posting = _read_posting(row, layout, before)
        if posting.division_id not in divisions:
            row.reject("division", f"no station is in the division {quoted(posting.division_id)}.")
        if username and any(_same_post(posting, other) for other in person.postings):
            row.reject("role", f"{username} has this role in an earlier row. Put all their stations in one row.")
        person.postings.append(posting)
    return people


def _read_posting(row: Row, layout: Layout, before: Person) -> Posting:
    codes = (code.upper() for words in row.words("stations") for code in words.split())
    posting = Posting(
        role=row.choice("role", Role),
        designation=row.text("designation", required=True),
        division_id=row.code("division"),
        stations=[layout.station_in(row, "stations", code) for code in codes],
        competency_until=row.day("competency_until"),
    )
    if "competency_until" not in row.cells:
        dates = (old.competency_until for old in before.postings if old.role == posting.role)
        posting.competency_until = next(dates, None)
    if posting.role in (Role.STATION_MASTER, Role.MAINTAINER, Role.SUPERVISOR) and not posting.stations:
        row.reject("stations", f"list the stations where this {Role(posting.role).label} is posted.")
    known = (layout.stations[code] for code in posting.stations if code in layout.stations)
    if elsewhere := [each.code for each in known if each.division_id != posting.division_id]:
        row.warn(f"the division {posting.division_id} does not have {listed(elsewhere, 'or')}.")
    if posting.role == Role.MAINTAINER and posting.competency_until is None:
        row.warn("no competency date, so this Maintainer's certificate is not checked.")
    return posting


def _same_post(one: Posting, other: Posting) -> bool:
    return (one.role, one.division_id) == (other.role, other.division_id)
