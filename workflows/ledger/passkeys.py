"""Each person's passkeys. They are kept in the ledger alone, so that no row can be edited to add one."""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from django.db import transaction
from django.db.models import Q

from workflows import clock
from workflows.ledger import personal
from workflows.ledger.checking import PAGE, is_genuine
from workflows.ledger.models import Entry
from workflows.ledger.personal import ENROL, REVOKE, Audit, Passkey
from workflows.ledger.writing import INSTALLATION, writing
from workflows.staff.models import User

SUBJECT = "passkeys of "


def entries_about(users: Collection[str]) -> list[Entry]:
    """Every enrolment and revocation of theirs."""
    entries = Entry.objects.filter(subject__in=[SUBJECT + user for user in users])
    # Sorted here, or SQLite would read the whole chain for the sake of its order.
    return sorted(filter(is_genuine, entries), key=lambda entry: entry.seq)


def ever_held(user: str) -> list[Passkey]:
    keys = personal.passkeys_in(entry.content for entry in entries_about([user])).values()
    return [key for key in keys if key.user == user]


def held(user: str) -> list[Passkey]:
    return [key for key in ever_held(user) if not key.revoked_at]


def lock(user: str) -> None:
    """Until the transaction ends. A revocation then falls wholly before a signature, or wholly after it."""
    list(User.objects.select_for_update(no_key=True).filter(username=user).values("pk"))


@transaction.atomic
def enrol(user: User, key: Passkey) -> bool:
    """For someone whose PIN has been checked. False if they have had this passkey before."""
    lock(user.username)
    if any(key.credential == each.credential or key.public_key == each.public_key for each in ever_held(user.username)):
        return False
    _minute(ENROL, key, user, {"credential": key.credential, "public_key": key.public_key, "site": key.site})
    return True


@transaction.atomic
def revoke(user: User, by: User | None, fingerprint: str | None = None) -> list[Passkey]:
    """This one, or else all of theirs. Gives those that it revoked."""
    lock(user.username)
    keys = [key for key in held(user.username) if fingerprint in (None, key.fingerprint)]
    for key in keys:
        _minute(REVOKE, key, by, {})
    return keys


def _minute(step: str, key: Passkey, by: User | None, stated: dict[str, str]) -> None:
    actor = {
        "user": by.username if by else "",
        "name": by.name if by else "Command line",
        "designation": "",
        "role": "",
    }
    with writing(INSTALLATION) as pen:
        now = clock.iso(clock.now())
        content: dict[str, Any] = {"actor": actor, "pin_checked": step == ENROL, "stated": stated, "cause": None}
        changes = {"user": key.user, "name": key.name, "fingerprint": key.fingerprint}
        pen.append(INSTALLATION, SUBJECT + key.user, step=step, at=now, recorded=now, changes=changes, **content)
    User.objects.filter(username=key.user).update(has_passkey=bool(held(key.user)))


def needed_for(entries: Iterable[Entry]) -> list[Entry]:
    """What must go with these entries, for their personal signatures to be checked on another machine."""
    return entries_about({each.content["actor"]["user"] for each in entries if personal.is_personal(each.content)})


def faults_of(entries: Collection[Entry]) -> Iterator[str]:
    return _faults(entries, Audit(personal.passkeys_in(each.content for each in needed_for(entries))))


def faults() -> Iterator[str]:
    """Of the whole ledger. It is safe to run while steps are being taken."""
    # JSON can spell any letter as an escape, and an entry must not hide from the check so.
    marked = Entry.objects.filter(Q(body__contains="passkey") | Q(body__contains="\\u00")).order_by("pk")
    audit, after = Audit({}), 0
    while page := list(marked.filter(pk__gt=after)[:PAGE]):
        after, genuine = page[-1].pk, list(filter(is_genuine, page))
        # Read after the signatures, so that a passkey enrolled meanwhile is among them.
        audit.passkeys = personal.passkeys_in(each.content for each in needed_for(genuine))
        yield from _faults(genuine, audit)


def _faults(entries: Iterable[Entry], audit: Audit) -> Iterator[str]:
    signed = (entry.content for entry in entries if personal.is_personal(entry.content))
    return filter(None, (audit.fault(content, _digest_at) for content in signed))


def _digest_at(chain: str, seq: int) -> str | None:
    entry = Entry.objects.filter(chain=chain, seq=seq).first()
    return entry.digest if entry else None
