import re
from argparse import ArgumentParser
from itertools import chain
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from railway_ops.circulars import terms
from railway_ops.evidence import witnessing
from railway_ops.evidence.checking import Check
from railway_ops.files import attachments
from railway_ops.operations.installation import NOTHING_HERE, is_empty, prepare
from railway_ops.printing import documents
from railway_ops.printing.models import Document
from railway_ops.witness import arguments as witness_arguments
from railway_ops.witness.auditing import Audit
from railway_ops.witness.timing import Terms
from workflows import keyring
from workflows.engine import auditing
from workflows.engine.models import Record
from workflows.ledger import checking, passkeys, trust
from workflows.ledger.models import Entry
from workflows.oversight import endorsements, irregularities


class Command(BaseCommand):
    help = (
        "Check every signature and link in the ledger, each record against its entries, and each stored file. "
        "Given a FILE, check that evidence archive or sealed PDF instead, with no database."
    )
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", nargs="?", type=Path, metavar="FILE")
        parser.add_argument("--fingerprint", default="", help="of the installation's key, got from the railway")
        witness_arguments.add_to(parser)

    def handle(self, *args: Any, file: Path | None, fingerprint: str, **options: Any) -> None:
        witness = witness_arguments.terms_from(options)
        if file or fingerprint:
            self._check_file(file, re.sub(r"[\s:-]", "", fingerprint).lower(), witness)
            return
        prepare()
        checks = (checking, passkeys, auditing, endorsements, irregularities, documents, attachments, terms)
        if faults := list(chain.from_iterable(each.faults() for each in checks)):
            raise CommandError("\n".join(faults))
        witnessed = _passed(Audit(witness))
        for name in checking.unwitnessed():
            self.stderr.write(f"{name} has no checkpoint, so the loss of its latest entries would not show.")
        entries, records, forms = (model.objects.count() for model in (Entry, Record, Document))
        verdict = NOTHING_HERE if is_empty() else "All is as it was signed."
        self.stdout.write(f"{verdict} Entries: {entries}. Records: {records}. Forms: {forms}.")
        for line in witnessed:
            self.stdout.write(line)
        if trust.succession():
            self.stdout.write(
                f"For what is sealed from now on, if a key has leaked: {keyring.fingerprint(keyring.LEDGER)}"
            )
        self.stdout.write(f"Fingerprint: {trust.first_fingerprint()}")

    def _check_file(self, file: Path | None, fingerprint: str, witness: Terms | None) -> None:
        if file is None or not re.fullmatch("[0-9a-f]{32}", fingerprint):
            raise CommandError("Give a FILE and --fingerprint, the 32 characters that `verify` prints at its source.")
        check = Check(fingerprint)
        try:
            faults = check.faults(file)
        except OSError as error:
            raise CommandError(f"{file}: {error.strerror}.") from None
        if faults:
            raise CommandError("\n".join(faults))
        witnessed = _passed(witnessing.Audit(file, check.entries, witness))
        self.stdout.write(
            f"{file.name} is genuine. Entries: {len(check.entries)}. Sealed PDFs: {check.forms}.{check.about}"
        )
        for line in [*check.signers, *witnessed]:
            self.stdout.write(line)


def _passed(audit: Audit | witnessing.Audit) -> list[str]:
    if faults := audit.faults():
        raise CommandError("\n".join(faults))
    return audit.summary()
