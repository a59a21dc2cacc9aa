"""Checking an RFC 3161 token against the authority's certificate. It reads no database, and reaches no network."""

import asyncio
import hashlib
from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path

from asn1crypto import cms, x509
from pyhanko.keys import load_certs_from_pemder_data
from pyhanko.sign.general import SignedDataCerts, extract_certificate_info, extract_signer_info
from pyhanko.sign.validation.generic_cms import validate_sig_integrity
from pyhanko_certvalidator import CertificateValidator, ValidationContext
from pyhanko_certvalidator.errors import PathError, ValidationError

from workflows import clock

HASHES = ("sha256", "sha384", "sha512")


class BadToken(Exception):
    """Its words follow the name of the token: "Time stamp 3 …"."""


class BadCertificate(Exception):
    """Its words follow the name of the file."""


class Trusted:
    """The authority's own certificates, or their issuers'. Given none, it takes any authority's word."""

    def __init__(self, certificates: Sequence[x509.Certificate] = ()) -> None:
        self._certificates = certificates
        self._traced: set[tuple[bytes, date]] = set()

    @classmethod
    def in_file(cls, path: Path) -> "Trusted":
        try:
            found = list(load_certs_from_pemder_data(path.read_bytes()))
            if found and all(each.subject.native for each in found):
                return cls(found)
        except OSError as error:
            raise BadCertificate(f"cannot be read: {error.strerror}.") from None
        except (ValueError, TypeError):
            pass
        raise BadCertificate("holds no certificate, in PEM or DER.")

    def time_of(self, token: bytes, digest: bytes) -> datetime:
        """When the authority saw this hash. Raises BadToken."""
        try:
            return self._time_of(cms.ContentInfo.load(token)["content"], digest)
        except BadToken:
            raise
        # Whatever a damaged or hostile token makes a parser raise, the answer is the same.
        except Exception:
            raise BadToken("is damaged.") from None

    def _time_of(self, signed: cms.SignedData, digest: bytes) -> datetime:
        content, signer = signed["encap_content_info"]["content"], extract_signer_info(signed)
        carried = extract_certificate_info(signed)
        if (algorithm := signer["digest_algorithm"]["algorithm"].native) not in HASHES:
            raise BadToken(f"is signed with {algorithm}, which is too weak.")
        hashed = hashlib.new(algorithm, bytes(content)).digest()
        if not all(validate_sig_integrity(signer, carried.signer_cert, "tst_info", hashed)):
            raise BadToken("is altered: the authority's signature does not match.")
        if content.parsed["message_imprint"]["hashed_message"].native != digest:
            raise BadToken("was given for something else.")
        at: datetime = content.parsed["gen_time"].native.astimezone(clock.IST)
        if self._certificates:
            self._trace(carried, at)
        return at

    def _trace(self, carried: SignedDataCerts, at: datetime) -> None:
        """A certificate must have been good when it stamped. That it has expired since does not matter."""
        own = carried.signer_cert
        if not own.not_valid_before <= at <= own.not_valid_after:
            raise BadToken(f"was made at {clock.show(at)}, outside the dates of the authority's certificate.")
        # Tracing a certificate to its issuer costs far more than a signature, so it is done once for each day.
        if (own.sha256, at.date()) in self._traced:
            return
        context = ValidationContext(trust_roots=self._certificates, moment=at, allow_fetching=False)
        validator = CertificateValidator(own, carried.other_certs, context)
        try:
            asyncio.run(validator.async_validate_usage(set(), {"time_stamping"}))
        except (PathError, ValidationError):
            name = own.subject.human_friendly
            raise BadToken(
                f"is not from the authority whose certificate was given. It is signed by {name!r}."
            ) from None
        self._traced.add((own.sha256, at.date()))


def around_certificates(token: bytes) -> tuple[bytes, bytes, bytes]:
    """The token in three parts, of which the middle one is its certificates."""
    return token.partition(cms.ContentInfo.load(token)["content"]["certificates"].contents)
