"""Photographs and scans: checked, and kept exactly as sent under their SHA-256."""

import hashlib
import io
from collections.abc import Iterator

from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import UploadedFile
from PIL import Image

from workflows.engine.inputs import StoredFile
from workflows.engine.models import Record
from workflows.wording import say

LARGEST = 10 * 1024 * 1024
MOST_PIXELS = 64_000_000
PDF = "application/pdf"


def path_of(sha256: str) -> str:
    return f"attachments/{sha256[:2]}/{sha256}"


def store(upload: "UploadedFile[bytes]", pdf_too: bool) -> StoredFile:
    if (upload.size or 0) > LARGEST:
        raise ValidationError(say("The file is larger than 10 MB."))
    content = upload.read()
    media_type = PDF if pdf_too and content.startswith(b"%PDF-") else _picture_type(content, pdf_too)
    stored = StoredFile(hashlib.sha256(content).hexdigest(), media_type, len(content))
    default_storage.save(path_of(stored.sha256), ContentFile(content))
    return stored


def _picture_type(content: bytes, pdf_too: bool) -> str:
    """By what the file holds, never by its name."""
    try:
        with Image.open(file := io.BytesIO(content), formats=["JPEG", "PNG", "WEBP"]) as image:
            if image.width * image.height > MOST_PIXELS:
                raise Image.DecompressionBombError
            # `verify` does not notice a JPEG that was cut short. Its end marker comes after all its headers.
            if image.format in ("JPEG", "MPO") and content.find(b"\xff\xd9", file.tell()) < 0:
                raise OSError
            image.verify()
            return {"PNG": "image/png", "WEBP": "image/webp"}.get(image.format or "", "image/jpeg")
    except Image.DecompressionBombError:
        raise ValidationError(say("The picture has more than 64 million pixels.")) from None
    except (OSError, SyntaxError, ValueError):
        wanted = (
            say("This is not a JPEG, PNG, WebP or PDF file.")
            if pdf_too
            else say("This is not a JPEG, PNG or WebP picture.")
        )
        raise ValidationError(wanted) from None


def is_intact(path: str, sha256: str) -> bool:
    try:
        with default_storage.open(path) as file:
            return hashlib.sha256(file.read()).hexdigest() == sha256
    except FileNotFoundError:
        return False


def faults() -> Iterator[str]:
    for number, files in Record.objects.exclude(attachments=[]).values_list("number", "attachments").iterator():
        for file in files:
            if not is_intact(path_of(file["sha256"]), file["sha256"]):
                yield f"The attachment {file['sha256'][:12]} of {number} is altered or missing."
