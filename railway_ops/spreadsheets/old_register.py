"""`load_register`: past failures come in as ended, unsigned memos. A row that is here already is left alone."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db.models import Max
from filelock import FileLock

from railway_ops.spreadsheets import old_rows
from railway_ops.spreadsheets.cells import slug
from railway_ops.spreadsheets.old_rows import OldRow
from railway_ops.spreadsheets.old_sheet import CAUSE, DEPARTMENT, NATURE, REMARKS, TRAINS
from railway_ops.spreadsheets.twins import GearNames, Key, Stored, without_doubles
from workflows import clock
from workflows.engine import bulk, placing
from workflows.engine.act import Act
from workflows.engine.actor import Actor
from workflows.engine.archive import stored_situation
from workflows.engine.models import Record
from workflows.ledger.writing import INSTALLATION, writing
from workflows.network.models import UNLISTED
from workflows.network.yard import StoredYard
from workflows.procedures.failure import Cause, Failure, Symptom
from workflows.procedures.failure.history import count_trains
from workflows.procedures.failure.terms import CAUSES, DEPARTMENTS, SYMPTOMS
from workflows.wording import say

BATCH = 250
COMMAND_LINE = Actor("", "Command line")
ALSO_CALLED = {
    **dict.fromkeys(("st", "sig", "signals", "signalling"), "signal"),
    **dict.fromkeys(("engg", "pway"), "engineering"),
    **dict.fromkeys(("elec", "elect", "trd"), "electrical"),
    **dict.fromkeys(("optg", "traffic"), "operating"),
}


@dataclass
class Report:
    new: int = 0
    already: int = 0
    unknown_gear: int = 0
    unknown_duration: int = 0
    warnings: list[str] = field(default_factory=list)
    sample: list[list[str]] = field(default_factory=list)


def load(
    path: Path,
    mapping: Mapping[str, str],
    dry_run: bool = False,
    by: Actor = COMMAND_LINE,
    counting: Callable[[list[OldRow], int], Iterable[OldRow]] = lambda rows, total: rows,
) -> Report:
    """Nothing is written unless every row is good. They are then written in batches, so that memos need not wait."""
    rows, warnings = old_rows.read(path, mapping)
    report, yard = Report(warnings=warnings), StoredYard()
    if not rows:
        return report
    yard.survey(*{each.station for each in rows})
    names = GearNames(yard)
    with FileLock(settings.DATA_DIR / "import.lock"):
        new = list(_not_here_yet(rows, names, report))
        report.new = len(new)
        report.unknown_gear = sum(names.refs(each.station, each.gear) is None for each in new)
        report.unknown_duration = sum(each.rectified_at is None for each in new)
        report.sample = list(map(_as_read, new[:5]))
        if new and not dry_run:
            with writing() as pen:
                pen.minute(INSTALLATION, "old register", "load", {path.name: len(new)}, by.user, by.name)
            acts = _acts(counting(new, len(new)), names, by)
            while batch := list(islice(acts, BATCH)):
                bulk.write(batch)
    return report


def _as_read(old: OldRow) -> list[str]:
    times = [f"{each:%d %b %Y %H:%M}" if each else "" for each in (old.failed_at, old.rectified_at)]
    texts = [old.texts[name] for name in (NATURE, CAUSE, DEPARTMENT, TRAINS)]
    return [old.station, old.gear, *times, *texts, "" if old.minutes is None else str(old.minutes), old.texts[REMARKS]]


def _not_here_yet(rows: list[OldRow], names: GearNames, report: Report) -> Iterator[OldRow]:
    stored = Stored(rows, names)
    seen: dict[Key, OldRow] = {}
    for each in list(without_doubles(rows, names, report.warnings)):
        if twin := stored.take(each):
            report.already += 1
            if twin.is_cancelled and not each.cancelled:
                report.warnings.append(f"{each.row.where}: {twin.number} was voided or cancelled, and stays so.")
            elif each.rectified_at and clock.show(each.rectified_at) not in twin.rectified:
                report.warnings.append(
                    f"{each.row.where}: {twin.number} has another time of rectification, and keeps it."
                )
            continue
        first = seen.setdefault(names.keys(each.station, each.failed_at, each.gear)[-1], each)
        if first is not each and first.texts == each.texts:
            report.warnings.append(f"{each.row.where} reads like {first.row.where}. Each is taken as a failure.")
        yield each


def _term(text: str, words: Mapping[str, str]) -> str:
    return next((value for value, label in words.items() if slug(text) in (slug(value), slug(label))), "")


def _acts(rows: Iterable[OldRow], names: GearNames, by: Actor) -> Iterator[Act]:
    series = Record.objects.filter(kind=Failure.KIND, imported=True).values_list("station", "year")
    serials = defaultdict(int, {(station, year): last for station, year, last in series.annotate(Max("serial"))})
    for old in rows:
        memo, year = _memo(old), old.failed_at.year
        serials[old.station, year] += 1
        memo.year, memo.serial = year, serials[old.station, year]
        act = Act(memo, Failure.steps["bring_in"], by, stored_situation(names.yard), clock.now(), stated=_stated(old))
        act.at, refs = old.failed_at, names.refs(old.station, old.gear)
        memo.gear, *memo.also = refs or [f"{old.station}/{UNLISTED}"]
        memo.gear_text = "" if refs else old.gear[:200]
        placing.cover(memo, act.situation, [memo.gear, *memo.also], memo.gear_text or say("Gear not given"))
        act.perform()
        yield act


def _memo(old: OldRow) -> Failure:
    texts, written = old.texts, {"gear": old.gear}
    cause = _term(texts[CAUSE], CAUSES)
    department = _term(texts[DEPARTMENT], DEPARTMENTS) or ALSO_CALLED.get(slug(texts[DEPARTMENT]), "")
    written |= {name.lower(): texts[name] for name, ours in ((CAUSE, cause), (DEPARTMENT, department)) if not ours}
    trains = count_trains(texts[TRAINS]) or int(bool(old.minutes))
    detained = bool(texts[TRAINS] or old.minutes)
    return Failure(
        imported=True,
        station_id=old.station,
        symptom=_term(texts[NATURE], SYMPTOMS) or Symptom.OTHER.value,
        details=texts[NATURE],
        cause=cause or (Cause.OTHER.value if texts[CAUSE] else ""),
        department=department,
        work_done=texts[REMARKS],
        rectified_at=old.rectified_at,
        detentions=[{"train": texts[TRAINS], "trains": trains, "minutes": old.minutes}] if detained else [],
        as_written={name: text for name, text in written.items() if text or name == "gear"},
        counted=old.counted,
        **old.other_times,
    )


def _stated(old: OldRow) -> dict[str, Any]:
    names = {NATURE: "nature", CAUSE: "cause", DEPARTMENT: "department", TRAINS: "trains", REMARKS: "remarks"}
    stated = {names[name]: text for name, text in old.texts.items()} | {
        "source": old.row.where,
        "gear": old.gear,
        "rectified_at": old.rectified_at and clock.iso(old.rectified_at),
        "minutes": old.minutes,
        "cancelled": old.cancelled,
    }
    return {name: value for name, value in stated.items() if value}
