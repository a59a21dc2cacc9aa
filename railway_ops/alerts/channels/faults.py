"""Why a message has not gone. These words reach desks, so they never hold an address or a key from the settings."""

import smtplib
import urllib.error
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPException

from workflows.outbox.queue import GiveUp, TryAgain


class NotAccepted(TryAgain):
    """The gateway answered, but not with success. It may have sent the message all the same, so retries are few."""


@contextmanager
def trying() -> Iterator[None]:
    """Raises TryAgain; or GiveUp, when the mail server has refused this address or this message for good."""
    try:
        yield
    except urllib.error.HTTPError as error:
        error.close()
        raise TryAgain(f"HTTP {error.code}") from None
    except smtplib.SMTPRecipientsRefused as error:
        raise _refusal(min(code for code, _ in error.recipients.values())) from None
    except smtplib.SMTPDataError as error:
        raise _refusal(error.smtp_code) from None
    except smtplib.SMTPResponseException as error:
        # A refused password or sender is the operator's to mend, and the message should go when that is done.
        raise TryAgain(f"SMTP {error.smtp_code}") from None
    except (OSError, HTTPException, ValueError) as error:
        raise TryAgain(type(getattr(error, "reason", error)).__name__) from None


def _refusal(code: int) -> TryAgain:
    return (GiveUp if code >= 500 else TryAgain)(f"SMTP {code}")
