"""Something for the latest morning meeting, whatever the hour at which the demo is started."""

import random
from datetime import timedelta

from railway_ops.demo.cases import FAULTS, POINTSMAN, Shift
from railway_ops.office.meeting import latest_morning
from workflows import clock
from workflows.network.models import Division


def last_24_hours(chance: random.Random) -> None:
    division = Division.objects.get(code="DDU")
    hour = clock.midnight(latest_morning(division)) + timedelta(hours=division.morning_hour)

    # Both duties end before tonight's begin.
    shift = Shift("DGO", hour - timedelta(hours=23), chance)
    shift.failure(FAULTS[6])
    shift.end()

    shift = Shift("KMS", hour - timedelta(hours=12), chance)
    memo = shift.report(FAULTS[5], 40)
    shift.take(shift.sm, memo, "protect", 1, signal_at_on=True, hand_signaller=POINTSMAN)
    shift.take(shift.esm, memo, "acknowledge", 6)
    shift.take(shift.sm, memo, "detention", 20, train="12987", minutes=14)
    shift.take(shift.sm, memo, "detention", 35, train="13151", minutes=22)
    shift.take(shift.esm, memo, "arrive", 50)
    mended = {"cause": "fuse", "work_done": "Aspect fuse renewed, and its loose holder changed"}
    shift.take(shift.esm, memo, "rectify", 25, no_disconnection_because="No wiring touched", **mended)
    shift.take(shift.sm, memo, "close", 3, tested=True)
    shift.end()
