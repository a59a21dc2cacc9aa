"""The ghost history: what an onlooker would note of the steps taken. It is built from no rule and no hold.

It is a set of facts. One about a record lasts until that record ends.

    ("permitted", disconnection)    an SM has signed to allow it
    ("untested", gear)              it has been worked on, and no SM has signed for a test since
    ("left out", gear)              a reconnection left it out, and none has been accepted for it since
    ("not stopped", reconnection)   the Maintainer said that work goes on
    ("loose", securing)             the SM did not say that every end is clamped and padlocked
    ("rear clear", case)            an SM has signed that no train is in rear; none has entered, and no time has passed
    ("co-operated", reset)          the other end has said that the section is vacant
    ("signed", form, user, side)    kept only for those who could sign on two sides
"""

from dataclasses import dataclass
from functools import lru_cache

from tests.explorer.memory import gear_of
from tests.explorer.moves import full_test
from workflows.staff.models import Role

FUSE_WORK = ("auto-signal.remove_fuses", "auto-signal.restore_fuses")
WORK = ("disconnection.start", "disconnection.pause", "disconnection.offer", "failure.rectify", *FUSE_WORK)


@dataclass(frozen=True, eq=False)
class Event:
    """One entry in the ledger. `signed`, `user` and `side` are those of the step that the person took."""

    name: str
    number: str
    form: str
    state: str
    station: str
    gear: frozenset
    stated: dict
    opens: bool
    caused: bool
    signed: bool
    user: str
    side: str
    on_duty_at: str
    relayed: bool
    flagged_relayed: bool
    split_from: str | None

    @classmethod
    def of(cls, act):
        record, first = act.record, act.first
        # A disconnection and its reconnections are two halves of one form.
        form = record.notice(act.situation) if record.kind == "reconnection" else record
        as_sm = first.role == Role.STATION_MASTER
        return cls(
            name=f"{record.kind}.{act.step.name}",
            number=record.number,
            form=form.number,
            state=record.state,
            station=record.station_id,
            gear=gear_of(form),
            stated=act.stated,
            opens=act.step.opens,
            caused=act is not first,
            signed=first.step.signed,
            user=first.actor.user,
            side=f"SM at {first.actor.on_duty_at}" if as_sm else str(first.role),
            on_duty_at=first.actor.on_duty_at if as_sm else "",
            relayed="relayed_from" in first.stated,
            flagged_relayed="relayed" in record.flags,
            split_from=getattr(record, "split_from_id", None),
        )

    @property
    def signed_by_its_sm(self):
        return self.signed and self.on_duty_at == self.station

    @property
    def is_a_test(self):
        """The SM signs that all its gear was tested and found right."""
        if self.name == "reconnection.accept":
            lines = self.stated["tests"]
            agreed = all(line["agrees"] for line in lines if line["gear"] in self.gear)
            passed = agreed and all(line in lines for line in full_test(self.gear))
        else:
            passed = self.name == "failure.close" and self.stated["tested"]
        return passed and self.signed_by_its_sm

    @property
    def takes_a_side(self):
        """It opens the record, starts the work, or is signed on this record."""
        return self.opens or self.name == "disconnection.start" or (self.signed and not self.caused)


@lru_cache(maxsize=2**18)
def after(facts, taken, world):
    if taken.move is None:
        return frozenset(fact for fact in facts if fact[0] != "rear clear")
    ended = {number for number, row in taken.rows.items() if row is None}
    return frozenset(fact for fact in noting(facts, taken.events, world) if fact[1] not in ended)


@lru_cache(maxsize=2**18)
def noting(facts, events, world):
    """The facts once these events are noted, with those of a record that has just ended still among them."""
    facts = set(facts)
    for event in events:
        name, stated, untested = event.name, event.stated, {("untested", ref) for ref in event.gear}
        permitted = ("permitted", event.number)
        if name == "disconnection.allow" and event.signed_by_its_sm:
            facts.add(permitted)
        if name in WORK or (name == "disconnection.withdraw" and permitted in facts and not stated.get("untouched")):
            facts |= untested
        if event.is_a_test:
            facts -= untested
        if event.is_a_test and name == "reconnection.accept":
            facts -= {("left out", ref) for ref in event.gear}
        if name == "reconnection.open" and not stated["work_stopped"]:
            facts.add(("not stopped", event.number))
        if name in ("securing.open", "securing.change"):
            facts.discard(("loose", event.number))
            every_end = len(event.gear) == 1 or stated.get("both_ends")
            if not (stated["clamped"] and stated["padlocked"] and every_end):
                facts.add(("loose", event.number))
        if name == "auto-signal.confirm_no_train" and event.signed_by_its_sm:
            facts.add(("rear clear", event.number))
        if name in ("auto-signal.train_entered", "auto-signal.restore_fuses") or event.state == "reset_requested":
            facts.discard(("rear clear", event.number))
        if name == "reset.cooperate" and event.signed and stated["vacant"]:
            from_the_other_end = event.on_duty_at not in ("", event.station)
            if from_the_other_end or (event.relayed and event.flagged_relayed):
                facts.add(("co-operated", event.number))
        if name == "disconnection.carry_over":
            facts |= {("left out", ref) for ref in event.gear}
            facts |= {permitted} if ("permitted", event.split_from) in facts else set()
        if name.endswith(".carry_over"):
            facts |= {("signed", event.form, *fact[2:]) for fact in facts if fact[:2] == ("signed", event.split_from)}
        if event.takes_a_side and event.user in world.two_sided:
            facts.add(("signed", event.form, event.user, event.side))
    return frozenset(facts)
