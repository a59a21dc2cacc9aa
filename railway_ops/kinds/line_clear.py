"""The Line Clear register on the site."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any
from railway_ops.registers.columns import DETAINED
from railway_ops.registers.columns import Column
from railway_ops.registers.columns import about
from railway_ops.registers.columns import in_readers_language
from workflows.wording import labels
from railway_ops.registers.columns import link
from railway_ops.registers.columns import minutes
from railway_ops.registers.columns import plain
from railway_ops.registers.columns import signer
from railway_ops.registers.columns import term
from railway_ops.registers.columns import yes_no
from workflows.network.models import Position, is_unlisted, name_of, place_of
from workflows.procedures.auto_signal.terms import Why
from workflows.procedures.inspection import Result
from workflows.procedures.obstruction import Finding
from workflows.procedures.report import View
from workflows.wording import joined, say
from typing import Any
from workflows.procedures.auto_signal.family import families
from workflows.engine.history import stories
from workflows.engine.flags import Flag
from workflows.engine.models import Record
from workflows.procedures.auto_signal import AutoSignal
from collections.abc import Collection, Iterator, Sequence, Iterable
from datetime import timedelta
from django.urls import reverse
from railway_ops.records.cards import Card
from railway_ops.registers.columns import MAINTAINER, SM
from railway_ops.web.kinds import FAILURES, STATION, TRAINS, WORK, KindSite, Panel, Shown, register
from railway_ops.web.tables import Link
from workflows import clock
from workflows.engine import queries
from workflows.engine.actor import FAULT_CONTROL, Actor
from workflows.engine.archive import UNINDEXED_STATION, StoredSituation, naming
from workflows.engine.history import Line
from workflows.engine.models import Held
from workflows.engine.procedure import Due, Procedure
from workflows.engine.situation import OUT_OF_SERVICE
from workflows.engine.snapshots import fold
from workflows.engine.steps import Step
from workflows.network.models import Working
from workflows.staff.models import Role
from workflows.procedures.line_clear import LineClear




@register
class LineClearSite(KindSite[LineClear]):
    kind = LineClear
    shelf = TRAINS
    columns = (
        plain(say("Train"), "train"),
        plain(say("Section"), "section"),
        plain(say("Asked"), "began_at"),
        plain(say("Private number"), "private_number"),
        plain(say("Entered"), "entered_at"),
        plain(say("Arrived"), "arrived_at"),
    )
    # It is open whenever a train runs, and is no trouble.
    in_morning_position = False
