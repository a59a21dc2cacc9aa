"""The demo division: real stations, with invented yards, staff and history."""

from workflows.wording import say

PIN = "123456"
ADMINISTRATOR = "administrator"

# Those whom a visitor can become at one press: each post, and what is to be found there.
CAST = {
    "sm.bbu": (say("SM Bhabua Road"), say("A failed signal, and a request")),
    "sm.dgo": (say("SM Durgauti"), say("Next to Bhabua Road, and quiet")),
    "sm.pse": (say("SM Pusauli"), say("An automatic signal at ON")),
    "sm.ktq": (say("SM Kudra"), say("Both intermediate blocks")),
    "relief": (say("Relieving SM"), say("Takes over at Bhabua Road")),
    "esm.bbu": (say("Maintainer"), say("Bhabua Road and its neighbours")),
    "supervisor": (say("Supervisor"), say("The engineer of twelve stations")),
    "controller": (say("Section Controller"), say("Every station of the division")),
    "fault": (say("Fault Control"), say("Finds a Maintainer")),
    "pilot": (say("Loco Pilot"), say("Reports a signal at ON")),
    "officer": (say("Officer"), say("Registers, analysis and evidence")),
    ADMINISTRATOR: (say("Administrator"), say("The network, the staff and the server")),
}
