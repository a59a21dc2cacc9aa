"""What an officer signs of a circular, and the check that it still reads so."""

from collections.abc import Iterator
from typing import Any

from railway_ops.files.attachments import is_intact, path_of
from workflows.engine.snapshots import plain
from workflows.network.circulars import Adoption, Circular
from workflows.oversight.endorsements import Endorsement


def terms_of(adoption: Adoption) -> dict[str, Any]:
    circular = {each.name: plain(getattr(adoption.circular, each.name)) for each in Circular._meta.concrete_fields}
    return circular | {"document": adoption.document}


def faults() -> Iterator[str]:
    signed = Endorsement.objects.filter(what=Endorsement.What.CIRCULAR).order_by("pk")
    for (division, code), latest in {(each.place, each.topic): each for each in signed}.items():
        adoption = Adoption.objects.filter(division=division, circular=code).first()
        if adoption is None or (terms_of(adoption), adoption.due) != (latest.details, latest.day):
            yield f"The circular {code} of {division} is altered or missing."
        elif (sha256 := adoption.document.get("sha256")) and not is_intact(path_of(sha256), sha256):
            yield f"The document of the circular {code} is altered or missing."
