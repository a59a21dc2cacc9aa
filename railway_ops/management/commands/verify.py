from itertools import chain
from typing import Any

from django.core.management import CommandError

from railway_ops import attachments
from railway_ops.installation import PreparedCommand
from railway_ops.printing import documents
from railway_ops.printing.models import Document
from workflows.engine import auditing
from workflows.engine.models import Record
from workflows.ledger import checking
from workflows.ledger.models import Entry


class Command(PreparedCommand):
    help = "Check every signature and link in the ledger, each record against its entries, and each stored form."

    def handle(self, *args: Any, **options: Any) -> None:
        if faults := list(chain(checking.faults(), auditing.faults(), documents.faults(), attachments.faults())):
            raise CommandError("\n".join(faults))
        entries, records, forms = (model.objects.count() for model in (Entry, Record, Document))
        self.stdout.write(f"All is as it was signed. Entries: {entries}. Records: {records}. Forms: {forms}.")
