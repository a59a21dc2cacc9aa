"""The consent memo on the site, and the page that leads a Maintainer to the right memo for their work."""

from collections.abc import Iterator

from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from railway_ops.registers.columns import MAINTAINER, SM, about, plain, signer, yes_no
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.kinds import WORK, KindSite, Place, Task, register
from railway_ops.web.links import address_of
from workflows.engine.actor import Actor
from workflows.engine.groups import Group
from workflows.engine.refusals import Lead
from workflows.procedures.consent import Consent
from workflows.procedures.disconnection import Disconnection
from workflows.procedures.relay_room import RelayRoom
from workflows.procedures.slot import Slot
from workflows.staff.models import Role
from workflows.wording import joined, say

# Our summary of the three groups in South Central Railway's Appendix XIII part I.
NO_MEMO = (
    say("Tightening terminals"),
    say("Replacing a fuse or a bulb"),
    say("Cleaning or focusing a lens, from outside"),
    say("Cleaning and oiling, from outside"),
)
# Each with whether it must fall between trains.
WITH_CONSENT = {
    say("Testing a point or a signal"): False,
    say("Track circuit work, with no lead removed"): False,
    say("Changing a battery, but not an axle counter’s"): False,
    say("Opening a colour-light unit"): True,
    say("Changing a lens"): False,
    say("Oiling inside"): False,
    say("Looking inside a block instrument"): False,
    say("Adjusting an axle counter’s stagger, or measuring wheel dip"): True,
}
WITH_A_DISCONNECTION = (
    say("Removing track leads, or block-joint insulation"),
    say("Rodding, locks, detectors or point machine parts"),
    say("Removing a relay, or changing any wiring"),
    say("Testing a cable, or changing a conductor"),
    say("An axle counter’s terminals or batteries"),
    say("Maintaining a block instrument, or opening a key transmitter"),
    say("Changing a barrier’s boom, a signal transformer or a counter"),
    say("Taking the crank handle"),
)


@signed_in
def work_page(request: Visit) -> HttpResponse:
    """What was chosen before, such as the gear, goes on to the memo. So does `guest`, on an SM's screen."""
    actor, given = request.actor, {name: request.GET.getlist(name) for name in ("gear", "station")}
    guest = bool(request.GET.get("guest") and actor.on_duty_at)
    if not (guest or Role.MAINTAINER in actor.roles):
        raise Http404

    def address(kind: str, **more: object) -> str:
        return address_of(Lead("", kind=kind, given=given | more), guest)

    if Group.KEYS in actor.on_paper:
        return redirect(address(Disconnection.KIND))
    context = {
        "no_memo": NO_MEMO,
        "consents": [
            (work, between, address(Consent.KIND, work=str(work), between_trains=between and "yes"))
            for work, between in WITH_CONSENT.items()
        ],
        "disconnections": [(work, address(Disconnection.KIND)) for work in WITH_A_DISCONNECTION],
        "consent": address(Consent.KIND),
        "disconnection": address(Disconnection.KIND),
        "slot": address(Slot.KIND),
        "key": address(RelayRoom.KIND, gear=None),
    }
    return render(request, "kinds/work.html", context)


@register
class ConsentSite(KindSite[Consent]):
    kind = Consent
    shelf = WORK
    manual = "keys-and-counters.md#what-is-the-work"
    columns = (
        about(say("Gear")),
        plain(say("Work"), "work"),
        yes_no(say("Between trains"), "between_trains"),
        plain(say("Asked"), "began_at"),
        signer(MAINTAINER, "open"),
        plain(say("Consent given"), "consented_at"),
        signer(SM, "give", "refuse"),
        plain(say("Reason"), "reason"),
        plain(say("Ended"), "finished_at"),
    )
    morning_table = say("Consent memos")

    def title(self, record: Consent) -> str:
        words = say("{gear}: staff at work") if record.consented_at and not record.has_ended else None
        return words.given(gear=record.about) if words else joined([record.TITLE, record.about], ": ")

    def tasks(self, record: Consent) -> list[Task]:
        words = say("At work with the SM’s consent") if record.consented_at else say("Waiting for the SM’s answer")
        return Task.for_signers(record, words, record.consented_at or record.began_at)

    def sidebar(self, actor: Actor) -> Iterator[Place]:
        if Role.MAINTAINER in actor.roles and Group.KEYS not in actor.on_paper:
            yield Place(say("Planned work"), reverse("work"), "work", covers=(reverse("programme"),))
