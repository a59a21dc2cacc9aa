"""Checking an archive or one PDF against a fingerprint. It reads no database, no key folder and no setting."""

import hashlib
import io
import json
import logging
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko.sign.validation.status import SignatureCoverageLevel
from pyhanko_certvalidator import ValidationContext
from pypdf import PdfReader

from workflows.ledger import personal, trust
from workflows.ledger.trust import Trust

LARGEST_MEMBER = 200 * 1024 * 1024


class Check:
    def __init__(self, fingerprint: str) -> None:
        self.fingerprint = fingerprint
        self.entries: dict[tuple[str, int], dict[str, Any]] = {}
        self.forms = 0
        self.about = ""
        self.signers: list[str] = []
        # These libraries log a traceback for what is reported here as a fault.
        for name in ("pyhanko", "pyhanko_certvalidator", "pypdf"):
            logging.getLogger(name).setLevel(logging.CRITICAL)

    def faults(self, path: Path) -> list[str]:
        with path.open("rb") as file:
            is_pdf = file.read(5) == b"%PDF-"
        found = self._pdf(path.name, path.read_bytes()) if is_pdf else self._archive(path)
        try:
            return [*found, *self._links(), *personal.check_file(self.entries, self.signers)]
        # Whatever a damaged or hostile file makes a parser raise, the answer is the same.
        except Exception as error:
            return [f"{path.name} is damaged, or is not an archive or a sealed PDF of ours ({type(error).__name__})."]

    def _archive(self, path: Path) -> Iterator[str]:
        with zipfile.ZipFile(path) as archive:
            members = [each for each in archive.infolist() if not each.is_dir()]
            if large := next((each for each in members if each.file_size > LARGEST_MEMBER), None):
                yield f"{large.filename} is larger than 200 MB, which nothing of ours is."
                return
            trusted, manifest = (
                Trust(self.fingerprint, json.loads(archive.read("keys.json"))),
                archive.read("manifest.json"),
            )
            if trust.about_manifest(manifest) not in trusted.claims:
                yield "manifest.json is altered." if trusted.keys else self._stranger(path.name)
                return
            about = json.loads(manifest)
            self.about = f" Stations: {', '.join(about['stations'])}, from {about['start']} to {about['end']}."
            names = [each.filename for each in members]
            yield from (f"{name} is missing." for name in about["files"] if name not in names)
            for member in members:
                name, content = member.filename, archive.read(member)
                if name in ("manifest.json", "keys.json") and names.count(name) == 1:
                    continue
                if name not in about["files"]:
                    yield f"{name} has been added."
                elif hashlib.sha256(content).hexdigest() != about["files"][name]:
                    yield f"{name} is altered."
                elif name.startswith("ledger/"):
                    yield from self._signed(name, json.loads(content), trusted)
                elif name.startswith("forms/"):
                    yield from self._pdf(name, content, trusted)

    def _stranger(self, name: str) -> str:
        return f"{name} is not from the installation whose fingerprint is {self.fingerprint}."

    def _pdf(self, name: str, content: bytes, trusted: Trust | None = None) -> Iterator[str]:
        seals = PdfFileReader(io.BytesIO(content)).embedded_signatures
        if not seals:
            yield f"{name} has no seal."
            return
        certificate = seals[0].signer_cert
        status = validate_pdf_signature(seals[0], ValidationContext(trust_roots=[certificate]), skip_diff=True)
        # `valid` alone stays true for a changed file. The certificate's dates do not matter: the ledger's key vouches.
        if not (status.intact and status.valid):
            yield f"{name} is altered: its seal does not match."
            return
        if status.coverage != SignatureCoverageLevel.ENTIRE_FILE:
            yield f"{name} is altered: something has been added after its seal."
            return
        attached = {each: json.loads(files[0]) for each, files in PdfReader(io.BytesIO(content)).attachments.items()}
        # In an archive the manifest answers for the file, so a form sealed under an earlier key is good.
        own = Trust(self.fingerprint, attached.get("keys.json", []), trusted.keys if trusted else ())
        if trust.about_certificate(certificate.dump()) not in own.claims:
            yield self._stranger(name)
            return
        self.forms += 1
        yield from self._signed(name, attached.get("entries.json", []), own)

    def _signed(self, name: str, entries: list[dict[str, str]], trusted: Trust) -> Iterator[str]:
        for entry in entries:
            content = json.loads(entry["body"]) | {"digest": hashlib.sha256(entry["body"].encode()).hexdigest()}
            place = f"{content['chain']} entry {content['seq']}"
            if not trust.is_signed(entry["body"], entry["signature"], trusted.keys):
                yield f"{name}: {place} is altered: its signature does not match."
            elif self.entries.setdefault((content["chain"], content["seq"]), content)["digest"] != content["digest"]:
                yield f"{name}: {place} differs from another copy of it."

    def _links(self) -> Iterator[str]:
        for (chain, seq), entry in sorted(self.entries.items()):
            if (before := self.entries.get((chain, seq - 1))) and before["digest"] != entry["prev"]:
                yield f"{chain} entry {seq} does not follow the entry before it."
