"""Photographs and scans: checked, and kept exactly as sent under their SHA-256."""

import hashlib
import io
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from django.core import signing
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import UploadedFile
from django.http import FileResponse
from PIL import Image

from workflows.engine.inputs import StoredFile
from workflows.engine.models import Record
from workflows.wording import say

# With the rest of its form, it is within the 25 MB that the server takes.
LARGEST = 24 * 1024 * 1024
TOO_LARGE = say("The file is larger than 24 MB. Take the picture at the camera’s ordinary size.")
# A camera sold as 64 megapixels gives a little over 64 million. Pillow itself objects from 89 million.
MOST_PIXELS = 85_000_000
HEIF_BRANDS = (b"ftyphei", b"ftyphev", b"ftypmif1", b"ftypmsf1")
PDF = "application/pdf"


def path_of(sha256: str) -> str:
    return f"attachments/{sha256[:2]}/{sha256}"


def store(upload: "UploadedFile[bytes]", pdf_too: bool) -> StoredFile:
    if (upload.size or 0) > LARGEST:
        raise ValidationError(TOO_LARGE)
    content = upload.read()
    media_type = PDF if pdf_too and content.startswith(b"%PDF-") else _picture_type(content, pdf_too)
    stored = StoredFile(hashlib.sha256(content).hexdigest(), media_type, len(content))
    default_storage.save(path_of(stored.sha256), ContentFile(content))
    return stored


def note_of(file: StoredFile, user: str) -> str:
    """A browser never fills a file box again, so a form that comes back refused carries this in the file's place."""
    return signing.Signer(salt=f"upload {user}").sign_object(asdict(file))


def noted(note: str, user: str) -> StoredFile | None:
    try:
        return StoredFile(**signing.Signer(salt=f"upload {user}").unsign_object(note))
    except signing.BadSignature:
        return None


def _picture_type(content: bytes, pdf_too: bool) -> str:
    """By what the file holds, never by its name."""
    if content.startswith(HEIF_BRANDS, 4):
        raise ValidationError(
            say(
                "This is a HEIC picture, which a station’s PC cannot show. On an iPhone, choose it from the Photo "
                "Library and not from Files, or set Settings, Camera, Formats to Most Compatible and take it again."
            )
        )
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
        raise ValidationError(
            say("The picture has more than 85 million pixels. Take it at the camera’s ordinary size.")
        ) from None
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


def attached_file(file: dict[str, Any], of: str) -> FileResponse:
    name = f"{of}-{file['sha256'][:8]}.{file['media_type'].partition('/')[2]}"
    content = default_storage.open(path_of(file["sha256"]))
    # A PDF from outside may hold a script, so it is saved and not shown.
    is_pdf = file["media_type"] == PDF
    return FileResponse(content, as_attachment=is_pdf, filename=name, content_type=file["media_type"])
