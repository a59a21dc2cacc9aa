"""Packing the archive, in format 1 (see docs/office.md). Only a worker imports this."""

import hashlib
import io
import json
import zipfile

from django.core.files.storage import default_storage
from django.template.loader import render_to_string

from railway_ops.errands.running import Run
from railway_ops.evidence import witnessing
from railway_ops.evidence.replay.offline import as_one_file
from railway_ops.evidence.timeline import Timeline, records_of
from railway_ops.files import attachments
from railway_ops.printing.issuing import issue
from railway_ops.printing.models import Document
from railway_ops.spreadsheets.reading import BadFiles
from railway_ops.spreadsheets.writing import write_csv
from workflows import clock
from workflows.engine import auditing
from workflows.engine.history import entries_of
from workflows.engine.models import Record
from workflows.ledger import checking, passkeys, trust
from workflows.ledger.models import Entry
from workflows.ledger.writing import INSTALLATION, station_chain
from workflows.staff.models import Role

FORMAT = 1


class Packing:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.hashes: dict[str, str] = {}
        self.about_passkeys: set[Entry] = set()

    def add(self, name: str, content: bytes) -> None:
        if name not in self.hashes:
            self.hashes[name] = hashlib.sha256(content).hexdigest()
            self.archive.writestr(name, content)

    def add_stored(self, name: str, path: str, sha256: str) -> None:
        # The manifest's signature would launder a file that had been swapped.
        if not attachments.is_intact(path, sha256):
            raise BadFiles(f"{name} is altered or missing in the store. Run verify.")
        with default_storage.open(path) as file:
            self.add(name, file.read())

    def add_entries(self, name: str, entries: list[Entry]) -> None:
        signed = [{"body": entry.body, "signature": entry.signature} for entry in entries]
        self.add(f"ledger/{name}.json", json.dumps(signed, indent=1).encode())

    def add_record(self, record: Record) -> None:
        name, entries = record.number.replace("/", "-"), entries_of(record.number)
        if faults := list(passkeys.faults_of(entries)):
            raise BadFiles(*faults)
        self.about_passkeys.update(passkeys.needed_for(entries))
        self.add_entries(name, entries)
        issue(record.number, record.version)
        for form in Document.objects.filter(record=record, for_outsider=False).order_by("pk"):
            edition = f"v{form.version}" + (f".{form.extent}" if form.extent else "")
            self.add_stored(f"forms/{name}-{edition}.pdf", form.path, form.sha256)
        for file in record.attachments:
            sha256, suffix = file["sha256"], file["media_type"].partition("/")[2]
            self.add_stored(f"attachments/{sha256}.{suffix}", attachments.path_of(sha256), sha256)


def pack(run: Run, stations: list[str], start: str, end: str, moment: str) -> None:
    if not run.actor.stations(Role.OFFICER).issuperset(stations):
        raise BadFiles("These stations are no longer all yours.")
    span = clock.parse(start), clock.parse(end)
    records = records_of(stations, *span)
    # The manifest's signature would launder a gap in a chain, or a record that differs from its entries.
    # The installation's chain has the loads from which the replay takes its gear and routes.
    chains = sorted({INSTALLATION, *(station_chain(record.station_id) for record in records)})
    faults = [fault for chain in run.counting(chains, len(chains)) if (fault := checking.first_fault(chain))]
    if faults := faults or list(auditing.faults_of([record.pk for record in records])):
        raise BadFiles(*faults)
    timeline = Timeline(stations, *span, records)
    tables = {"out-of-use.csv": timeline.out_of_use(), "timeline.csv": timeline.merged()}
    if moment:
        tables = {"out-of-use-at-the-moment.csv": timeline.out_of_use(clock.parse(moment))} | tables
    run.filename = f"evidence-{'-'.join(stations[:4])}-{span[0]:%Y-%m-%d}.zip"
    run.outcome = {"fingerprint": trust.first_fingerprint()}
    about = {"v": FORMAT, "stations": stations, "start": start, "end": end, "made": clock.iso(clock.now())}
    about |= {"for": run.actor.name, "records": len(records)}
    with zipfile.ZipFile(run.file, "w", zipfile.ZIP_DEFLATED) as archive:
        packing = Packing(archive)
        context = {"about": about, "tables": tables.values(), "name": run.filename, "stamped": witnessing.has_stamps()}
        packing.add("index.html", render_to_string("printing/evidence.html", context).encode())
        packing.add("replay.html", as_one_file(timeline, run.counting).encode())
        for name, table in tables.items():
            write_csv(table, file := io.BytesIO())
            packing.add(name, file.getvalue())
        for record in run.counting(records, len(records)):
            packing.add_record(record)
        for name, proof in witnessing.files_for(records, run.counting, packing.about_passkeys):
            packing.add(name, proof)
        if packing.about_passkeys:
            packing.add_entries("passkeys", sorted(packing.about_passkeys, key=lambda entry: entry.seq))
        manifest = json.dumps(about | {"files": packing.hashes}, indent=1).encode()
        archive.writestr("manifest.json", manifest)
        archive.writestr("keys.json", json.dumps(trust.vouchers(trust.about_manifest(manifest)), indent=1))
