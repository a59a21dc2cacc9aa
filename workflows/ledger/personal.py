"""What a passkey signs of an entry, and the check that it did (see docs/passkeys.md). It needs no database."""

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any
from urllib.parse import urlsplit

from django.utils.http import urlsafe_base64_decode

from workflows import clock, keyring

Content = Mapping[str, Any]
# The SHA-256 of the entry at a place in a chain, if that entry is at hand.
DigestAt = Callable[[str, int], str | None]

ENROL, REVOKE = "enrol_passkey", "revoke_passkey"
# Part of every challenge, so that nothing which a passkey signs for another purpose can pass for a signature.
PURPOSE = "Railway Ops personal signature 1"
TIME_TO_SIGN = timedelta(minutes=5)
# One server may ask, and another record.
CLOCKS_MAY_DIFFER = timedelta(minutes=2)


@dataclass
class Passkey:
    """One person's public key, as the ledger has it."""

    user: str
    name: str
    credential: str
    public_key: str
    site: str
    enrolled_at: datetime
    revoked_at: datetime | None = None

    @property
    def fingerprint(self) -> str:
        return keyring.fingerprint_of(urlsafe_base64_decode(self.public_key))

    def made(self, assertion: Content, challenge: bytes) -> bool:
        """Whether it signed this challenge, at the site where it was enrolled, once its owner had unlocked it."""
        # Loading it takes as long as a command's whole start, and most installations never need it.
        from webauthn import verify_authentication_response  # noqa: PLC0415

        try:
            response = {
                "clientDataJSON": assertion["client_data"],
                "authenticatorData": assertion["authenticator_data"],
                "signature": assertion["signature"],
            }
            verify_authentication_response(
                credential={
                    "id": self.credential,
                    "rawId": self.credential,
                    "type": "public-key",
                    "response": response,
                },
                expected_challenge=challenge,
                expected_rp_id=self.site,
                expected_origin=assertion["origin"],
                credential_public_key=urlsafe_base64_decode(self.public_key),
                # A passkey that is copied between its owner's phones keeps no count.
                credential_current_sign_count=0,
                require_user_verification=True,
            )
            return bool(urlsplit(assertion["origin"]).hostname == self.site)
        # Whatever damaged bytes make a parser raise, the answer is the same.
        except Exception:
            return False


def passkeys_in(entries: Iterable[Content]) -> dict[tuple[str, str], Passkey]:
    """By owner and fingerprint, from entries in their order. One that has been revoked never comes back."""
    found: dict[tuple[str, str], Passkey] = {}
    for entry in (each for each in entries if each["chain"] == "installation" and each["step"] in (ENROL, REVOKE)):
        user, at = entry["changes"]["user"], clock.parse(entry["recorded"])
        if entry["step"] == ENROL:
            key = Passkey(user, entry["changes"]["name"], enrolled_at=at, **entry["stated"])
            found.setdefault((user, key.fingerprint), key)
        elif revoked := found.get((user, entry["changes"]["fingerprint"])):
            revoked.revoked_at = revoked.revoked_at or at
    return found


def _hash(value: Any) -> bytes:
    return hashlib.sha256(
        json.dumps(value, ensure_ascii=False, sort_keys=True, separators=(",", ":")).encode()
    ).digest()


def stated_time(entry: Content) -> str | None:
    """None for what happened as it was recorded."""
    is_now = abs(clock.parse(entry["recorded"]) - clock.parse(entry["at"])) < timedelta(seconds=1)
    return None if is_now else entry["at"]


def part_of(entry: Content, shown: Any, after: Any) -> str:
    """The hash of all that is the signer's own in an entry. The rest cannot be known until they have signed."""
    changes = entry["changes"]
    is_office = entry["chain"].startswith("division:")
    own = changes.keys() - {"at", "passkey"} if is_office else changes.keys() & {"state", "version", *entry["stated"]}
    part = {name: entry[name] for name in ("chain", "subject", "step", "actor", "stated", "cause")}
    part |= {"at": stated_time(entry), "changes": {name: changes[name] for name in own}}
    return _hash(part | {"shown": shown, "after": after}).hex()


def challenge_of(asking: Content) -> bytes:
    return _hash({"for": PURPOSE} | {name: asking[name] for name in ("asked", "nonce", "parts")})


def is_in_time(asking: Content, recorded: datetime) -> bool:
    return -CLOCKS_MAY_DIFFER <= recorded - clock.parse(asking["asked"]) <= TIME_TO_SIGN


def is_personal(entry: Content) -> bool:
    """Whether it says so. A step's row is not marked, and an office signature's is."""
    return "passkey" in entry or (entry["chain"].startswith("division:") and "passkey" in entry["changes"])


def flaw(entry: Content, passkeys: Mapping[tuple[str, str], Passkey]) -> str | None:
    """What is wrong with the personal signature of this one entry."""
    try:
        signed, recorded = entry["passkey"], clock.parse(entry["recorded"])
        key = passkeys.get((entry["actor"]["user"], signed["key"]))
        if key is None:
            return "its passkey is not one that this person enrolled"
        if not key.made(signed, challenge_of(signed)):
            return "their passkey did not make it"
        if signed["parts"][signed["part"]] != part_of(entry, signed["shown"], signed["after"]):
            return "it was given for another entry, or for other words"
        if entry["changes"].get("passkey", key.fingerprint) != key.fingerprint:
            return "it names two passkeys"
        if not is_in_time(signed, recorded):
            return "it was given at another time"
    except (AttributeError, LookupError, TypeError, ValueError):
        return "it is damaged"
    if recorded < key.enrolled_at:
        return "its passkey had not yet been enrolled"
    return "its passkey had been revoked" if key.revoked_at and key.revoked_at < recorded else None


class Audit:
    """Checks personal signatures one after another, and remembers those that it has seen."""

    def __init__(self, passkeys: Mapping[tuple[str, str], Passkey]) -> None:
        self.passkeys = passkeys
        # How many sound signatures there are, by their signer's name and their passkey's fingerprint.
        self.sound: Counter[tuple[str, str]] = Counter()
        self._seen: dict[bytes, str] = {}

    def fault(self, entry: Content, digest_at: DigestAt) -> str | None:
        place = f"{entry['chain']} entry {entry['seq']}"
        if why := flaw(entry, self.passkeys) or self._out_of_place(entry, place, digest_at):
            return (
                f"{place} ({entry['subject']}) does not bear the personal signature of {entry['actor']['name']}: {why}."
            )
        self.sound[entry["actor"]["name"], entry["passkey"]["key"]] += 1
        return None

    def _out_of_place(self, entry: Content, place: str, digest_at: DigestAt) -> str | None:
        signed = entry["passkey"]
        # Not the assertion's bytes: anyone can turn one ECDSA signature into a second.
        mark = _hash([signed["nonce"], signed["part"] % len(signed["parts"])])
        if (first := self._seen.setdefault(mark, place)) != place:
            return f"it is a copy of that on {first}"
        if signed["after"]:
            chain, seq, digest = signed["after"]
            if digest_at(chain, seq) not in (None, digest):
                return f"{chain} entry {seq}, which they answered, has been rewritten since"
        return None


def check_file(entries: Mapping[tuple[str, int], Content], told: list[str]) -> Iterator[str]:
    """The faults among a file's entries, by chain and place, each with its `digest`. Who signed is added to `told`."""
    in_order = [entries[place] for place in sorted(entries)]
    audit = Audit(passkeys_in(in_order))
    for entry in filter(is_personal, in_order):
        if fault := audit.fault(entry, lambda chain, seq: entries.get((chain, seq), {}).get("digest")):
            yield fault
    told += [f"Personal signatures of {name}: {count}, by passkey {key}." for (name, key), count in audit.sound.items()]
