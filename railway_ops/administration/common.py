"""What the administrator's pages share: the guard, the log and uploads."""

import secrets
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Concatenate

from django.conf import settings
from django.core import signing
from django.http import Http404, HttpRequest, HttpResponseBase
from django.utils.text import get_valid_filename

from railway_ops.spreadsheets.reading import LARGEST_FILE, BadFiles
from railway_ops.web.access import Arguments, Visit, signed_in

MOST_FILES = 10


def administrators_only(
    view: Callable[Concatenate[Visit, Arguments], HttpResponseBase],
) -> Callable[Concatenate[HttpRequest, Arguments], HttpResponseBase]:
    @wraps(view)
    def guarded(request: Visit, /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> HttpResponseBase:
        if not request.user.is_administrator:
            raise Http404
        return view(request, *args, **kwargs)

    return signed_in(guarded)


def uploads_folder() -> Path:
    return settings.DATA_DIR / "uploads"


def keep_uploads(request: Visit) -> str:
    """Hold the files between a preview and its confirmation. Gives a signed note of where they are."""
    files = request.FILES.getlist("files")
    if not 0 < len(files) <= MOST_FILES:
        raise BadFiles(f"Choose from one to {MOST_FILES} files.")
    if large := next((each for each in files if (each.size or 0) > LARGEST_FILE), None):
        raise BadFiles(f"{large.name}: it is larger than 20 MB. Split it.")
    folder = uploads_folder() / secrets.token_hex(16)
    folder.mkdir(parents=True, mode=0o700)
    for each in files:
        # A leading dot or tilde would have the file passed over as a spreadsheet's lock.
        name = get_valid_filename(f"_{each.name}")[1:].lstrip(".")[-60:] or "file"
        (folder / name).write_bytes(each.read())
    return signing.dumps(folder.name, salt=request.user.username)


def uploaded(note: str, username: str) -> Path:
    """The one file, or the folder if there are several."""
    try:
        folder: Path = uploads_folder() / signing.loads(note, salt=username)
        files = list(folder.iterdir())
    except (signing.BadSignature, OSError):
        raise BadFiles("The upload has been cleared away. Send it again.") from None
    return files[0] if len(files) == 1 else folder
