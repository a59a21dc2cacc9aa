"""The demo division: real stations, with invented yards, staff and history."""

from workflows.wording import say

PIN = "123456"

# Those whom its sign-in page offers in one click.
CAST = {
    "sm.bbu": (say("Station Master"), say("Bhabua Road")),
    "esm.bbu": (say("Maintainer"), say("Bhabua Road and its neighbours")),
    "supervisor": (say("Supervisor"), say("The Senior Section Engineer of twelve stations")),
    "controller": (say("Section Controller"), say("DDU division")),
    "fault": (say("Fault Control"), say("DDU division")),
    "officer": (say("Officer"), say("Sr. DSTE, DDU")),
    "pilot": (say("Loco Pilot"), "DDU"),
    "sm.pse": (say("Station Master"), say("Pusauli: an automatic signal at ON")),
    "sm.ktq": (say("Station Master"), say("Kudra: both intermediate blocks")),
    "relief": (say("Relieving SM"), say("Takes over at Bhabua Road")),
}
