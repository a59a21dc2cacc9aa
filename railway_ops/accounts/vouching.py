"""The provider's word, in place of a password, for choosing a PIN or a password. It is brief, and good for one use."""

from datetime import timedelta

from django.contrib.sessions.backends.base import SessionBase

from workflows import clock

# The provider's own name for whoever it last sent back to this session.
SUBJECT = "signed_on_as"
VOUCHED_AT = "vouched_at"
LASTS = timedelta(minutes=10)


def vouch(session: SessionBase) -> None:
    session[VOUCHED_AT] = clock.iso(clock.now())


def is_vouched(session: SessionBase) -> bool:
    return VOUCHED_AT in session and timedelta() <= clock.now() - clock.parse(session[VOUCHED_AT]) < LASTS


def spend(session: SessionBase) -> None:
    session.pop(VOUCHED_AT, None)
