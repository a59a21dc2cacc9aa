"""Encrypting a backup to public keys, in age's format, and opening one again. No plain copy ever has a name on disk."""

import os
import re
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import pyrage
from django.conf import settings
from pyrage.x25519 import Identity, Recipient

SUFFIX = ".age"
OPENINGS = (b"age-encryption.org/", b"-----BEGIN AGE ENCRYPTED FILE-----")


class CannotOpen(Exception):
    pass


class _Watched:
    """Keeps the fault that a write met. pyrage passes on no errno, and says nothing at all if its last write fails."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file = file
        self.fault: OSError | None = None

    def write(self, content: bytes) -> int:
        try:
            return self.file.write(content)
        except OSError as error:
            self.fault = error
            raise

    def flush(self) -> None:
        """The file's owner does this."""

    def __enter__(self) -> "_Watched":
        return self

    def __exit__(self, *raised: object) -> None:
        if self.fault:
            raise self.fault


def is_encrypted(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(64).startswith(OPENINGS)


@contextmanager
def encrypting(file: IO[bytes], public_keys: Sequence[str]) -> Iterator[IO[bytes]]:
    """What is written to the stream that this gives reaches the file encrypted. It goes by a pipe, not by the disk."""
    reading, writing = os.pipe()

    def encrypt() -> None:
        with os.fdopen(reading, "rb") as plain, _Watched(file) as watched:
            pyrage.encrypt_io(plain, watched, [Recipient.from_str(key) for key in public_keys])

    with ThreadPoolExecutor(1) as pool:
        encrypted = pool.submit(encrypt)
        # The pipe breaks only if the encrypting has failed, and then that is the fault to report.
        with suppress(BrokenPipeError), os.fdopen(writing, "wb") as stream:
            yield stream
        encrypted.result()


@contextmanager
def opened(source: Path, key_file: Path | None) -> Iterator[IO[bytes]]:
    """The backup as a ZIP file, whether or not it was encrypted. Raises CannotOpen."""
    with source.open("rb") as file:
        if not is_encrypted(source):
            yield file
            return
        keys = _private_keys(key_file)
        # A ZIP file is read from its end. This copy has no name, so it goes with the process, however that ends.
        with tempfile.TemporaryFile(dir=settings.DATA_DIR) as plain:
            with _Watched(plain) as watched:
                try:
                    pyrage.decrypt_io(file, watched, keys)
                except (pyrage.DecryptError, OSError) as error:
                    if "no matching keys" not in str(error).lower():
                        raise CannotOpen("It is damaged or cut short.") from None
                    tried = ", ".join(str(key.to_public()) for key in keys)
                    raise CannotOpen(f"It is encrypted to another key. {key_file} opens those for {tried}.") from None
            yield plain


def _private_keys(key_file: Path | None) -> list[Identity]:
    if key_file is None:
        raise CannotOpen("It is encrypted. Give --key, with the file that holds the private key.")
    if str(key_file).upper().startswith("AGE-SECRET-KEY-"):
        raise CannotOpen("--key takes the name of a file that holds the private key, and not the key itself.")
    try:
        text = key_file.read_text(errors="replace")
    except OSError as error:
        raise CannotOpen(f"The key {key_file} cannot be read: {error.strerror}.") from None
    if not (found := re.findall(r"AGE-SECRET-KEY-\S*", text)):
        raise CannotOpen(
            f"{key_file} holds no private key, which is a line that starts with AGE-SECRET-KEY-. "
            "The public key (age1…) opens nothing."
        )
    try:
        return [Identity.from_str(each) for each in found]
    except pyrage.IdentityError:
        raise CannotOpen(f"The private key in {key_file} is mistyped or cut short.") from None
