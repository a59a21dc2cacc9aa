"""The time stamp inside a seal."""

import asyncio
import hashlib
from collections.abc import Callable
from datetime import datetime

from asn1crypto import cms
from django.conf import settings
from pyhanko.sign.general import find_cms_attribute_iter
from pyhanko.sign.timestamps.api import TimeStamper

from railway_ops.witness import authority, status
from railway_ops.witness.models import Trouble
from railway_ops.witness.tokens import HASHES, BadToken, Trusted

# A token is as long as the last one, but for its serial number and such.
SPARE_BYTES = 512


class _Stamper(TimeStamper):
    def __init__(self, room: int) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.room = room

    async def async_timestamp(self, message_digest: bytes, md_algorithm: str) -> cms.ContentInfo:
        answer = await asyncio.to_thread(authority.ask, message_digest, authority.SEALS_PATIENCE, md_algorithm)
        if len(answer.token) > self.room:
            raise authority.Unavailable("The authority's time stamp was too long for the room kept in a seal.")
        return cms.ContentInfo.load(answer.token)


def stamped_if_prompt(sign: Callable[[TimeStamper | None, int], bytes]) -> bytes:
    """Call `sign` with what stamps its seal, and the bytes to keep for the stamp.

    A train may be waiting for the form. So the authority is asked only if it answered promptly last time, and once it
    has failed, no seal asks again until the witness's own job has found it well.
    """
    if settings.TSA_URL and not Trouble.objects.exists() and (latest := status.latest_stamp()):
        room = len(latest.token) + SPARE_BYTES
        try:
            return sign(_Stamper(room), room)
        except authority.Unavailable as error:
            status.note_trouble(str(error))
    return sign(None, 0)


def time_of(signer: cms.SignerInfo, trusted: Trusted) -> datetime | None:
    """When the authority saw this seal, if it did. Raises BadToken."""
    for token in find_cms_attribute_iter(signer["unsigned_attrs"], "signature_time_stamp_token"):
        stated = token["content"]["encap_content_info"]["content"].parsed
        if (algorithm := stated["message_imprint"]["hash_algorithm"]["algorithm"].native) not in HASHES:
            raise BadToken(f"is of a hash by {algorithm}, which is too weak.")
        return trusted.time_of(token.dump(), hashlib.new(algorithm, signer["signature"].native).digest())
    return None
