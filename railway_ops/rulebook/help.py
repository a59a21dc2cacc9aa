"""Help: the part of the manual that explains the reader's page, or from a desk a few answers for each role."""

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import get_language

from railway_ops.rulebook import topics
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.links import path_to
from workflows.staff.models import Role
from workflows.wording import say

RECONCILE = (
    say("Each morning"),
    say("Read yesterday’s disconnections under Office, and sign the reconciliation."),
)
BY_ROLE = {
    Role.STATION_MASTER: [
        (say("Starting duty"), say("Take over the station from your desk. Read and tick each open item, then sign.")),
        (
            say("Gear has failed"),
            say("Press it on the diagram, or press Report a failure. Choose what it shows, and give your PIN."),
        ),
        (
            say("A point is flashing"),
            say("Send someone to look for an obstruction. Record the finding, then restore it or declare it failed."),
        ),
        (
            say("A train is waiting"),
            say("List it on your desk and authorise it. Form T/369(3b) prints at once. Say when it has passed."),
        ),
        (
            say("The Maintainer asks for gear"),
            say("Read which routes it would bar, then allow or refuse. Test the gear before you accept it back."),
        ),
        (say("Anything else worth noting"), say("Write it in the Diary. It is kept in the ledger with your name.")),
        (
            say("The link is down"),
            say("Use the phone and the numbered paper forms. Enter them afterwards, under Paper forms."),
        ),
    ],
    Role.MAINTAINER: [
        (say("You are called"), say("Acknowledge the memo on your desk, and say when you have arrived.")),
        (
            say("Before you touch gear"),
            say("Ask for a disconnection, and start only when the SM has allowed it. Pause if a train must pass."),
        ),
        (
            say("The work is done"),
            say("Offer the reconnection, test it with the SM, and report the failure rectified, with its cause."),
        ),
        (say("You have no phone"), say("Sign on the SM’s screen, with your own PIN.")),
        (say("Checks that are owed"), say("Circulars lists them for each of your stations.")),
    ],
    Role.SUPERVISOR: [
        (
            say("Your desk"),
            say("It shows what waits for you, what is overdue, and what each of your Maintainers has in hand."),
        ),
        (
            say("Nobody has answered a call"),
            say("Ring a Maintainer who has nothing in hand, and call them out. They can then act at that station."),
        ),
        (
            say("Work is taking long"),
            say("You are told before the officers are. Ring the Maintainer, and add a remark to the record."),
        ),
        (
            say("The same gear keeps failing"),
            say("Press it under Repeaters for its history. Analysis has the figures of your stations."),
        ),
        (
            say("An investigation is opened"),
            say("Record its root cause, and give each action an owner and a date. An officer signs it closed."),
        ),
        (say("Alerts on your phone"), say("Under Account, open This phone and turn them on.")),
    ],
    Role.SECTION_CONTROLLER: [
        (say("The board"), say("It shows what is failed or disconnected on each line. Press a station for its yard.")),
        (say("The SM cannot reach the Maintainer"), say("Open the failure, and advise Fault Control.")),
        RECONCILE,
    ],
    Role.FAULT_CONTROL: [
        (say("Nobody has answered a call"), say("Ring the numbers on your desk, or call out another Maintainer.")),
        (say("A failure is rectified"), say("Advise the Controller from your desk.")),
        RECONCILE,
    ],
    Role.OFFICER: [
        (say("Each morning"), say("Read the morning meeting under Office, and sign off the irregularities.")),
        (say("Each month"), say("Review each station’s registers, and seal the monthly statement.")),
        (say("An investigation is finished"), say("Read its findings and actions. Sign it closed, or send it back.")),
        (say("After an accident"), say("Under Evidence, choose the stations and the span of time to get one archive.")),
    ],
    Role.LOCO_PILOT: [
        (say("At a signal at ON"), say("Radio the SM first, and use this page only at a stand.")),
        (
            say("An authority is sent to you"),
            say("Read its terms, and sign to receive it. If it is cancelled or the route is not ready, do not move."),
        ),
    ],
}
ADMINISTRATOR = [
    (say("A new division"), say("Under Administration, download the workbook, fill it in and upload it.")),
    (say("Someone joins, moves or leaves"), say("Change them under Staff. You never see or set a PIN.")),
]
EVERYONE = [
    (say("You made a mistake"), say("Open the record and correct it. The first version stays beside the correction.")),
    (say("A step is refused"), say("The page names the rule, and what to do first. The Rulebook has every rule.")),
    (say("Your PIN is locked or forgotten"), say("Choose a new one under Account, with your password.")),
]


@signed_in
def help_page(request: Visit) -> HttpResponse:
    name, _, anchor = topics.part_for(request, request.GET.get("on", "/")).partition("#")
    part = name and f"{path_to('manual', name)}#{anchor}".removesuffix("#")
    # The manual is in English alone, so a reader of Hindi is given these answers first.
    if part and get_language() == "en":
        return redirect(part)
    parts = [(role.label, BY_ROLE[role], topics.ROLES[role]) for role in request.actor.roles]
    if request.user.is_administrator:
        parts.append((say("Administration"), ADMINISTRATOR, topics.ADMINISTRATOR))
    parts.append((say("For everyone"), EVERYONE, "using.md"))
    return render(request, "rulebook/help.html", {"parts": parts, "part": part})
