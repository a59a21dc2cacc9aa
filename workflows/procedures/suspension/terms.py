"""A suspension's states, lists and sources."""

from datetime import timedelta

from workflows.procedures.lines import SCR
from workflows.wording import Terms, say

PROPOSED, SUSPENDED, RESUMING = "proposed", "suspended", "resuming"
RESUMED, CANCELLED = "resumed", "cancelled"

SR = f"{SCR} SR 9.12.2(A)"
BWM = f"{SCR} Block Working Manual, Part C"
REVIEW_WITHIN = timedelta(days=7)

NOT_VHF_ALONE = say(
    "VHF is not to be the only means where passenger trains run (South Central Railway's SR 9.12.2(A))."
)
NOT_COVERED = say(
    "With no means of speaking to the other station (T/B 912), or to work both ways over one of two tracks "
    "(T/E 912), use the paper forms. Railway Ops covers neither."
)


class Reason(Terms):
    BLOCK_INSTRUMENT = "block_instrument", say("The block instrument has failed")
    IBS = "ibs", say("The intermediate block has failed")
    ALL_SIGNALS = "all_signals", say("All automatic signals have failed")
    ORDERED = "ordered", say("It has been ordered")


class Means(Terms):
    BLOCK_PHONE = "block_phone", say("Block telephone")
    STATION_PHONE = "station_phone", say("Station-to-station telephone")
    LANDLINE = "landline", say("Railway or BSNL telephone")
    CONTROL_PHONE = "control_phone", say("Control telephone")
    CUG_PHONE = "cug_phone", say("Fixed CUG telephone")
    VHF = "vhf", "VHF"
