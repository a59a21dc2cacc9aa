"""The demo division: real stations, with invented yards, staff and history."""

PIN = "123456"

# Those whom its sign-in page offers in one click.
CAST = {
    "sm.bbu": ("Station Master", "Bhabua Road"),
    "esm.bbu": ("Maintainer", "Bhabua Road and its neighbours"),
    "controller": ("Section Controller", "DDU division"),
    "fault": ("Fault Control", "DDU division"),
    "officer": ("Officer", "Sr. DSTE, DDU"),
    "pilot": ("Loco Pilot", "DDU"),
    "sm.pse": ("Station Master", "Pusauli: an automatic signal at ON"),
    "sm.ktq": ("Station Master", "Kudra: both intermediate blocks"),
    "relief": ("Relieving SM", "Takes over at Bhabua Road"),
}
