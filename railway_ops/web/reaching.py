"""Why another server was not reached, in an operator's words. They never quote a URL, which may hold a key."""

import smtplib
import socket
import ssl
from urllib.error import HTTPError

CAUSES: dict[type[BaseException], str] = {
    socket.gaierror: "its host name is not known",
    ConnectionRefusedError: "nothing is listening at its host and port",
    TimeoutError: "it did not answer in time",
    ssl.SSLError: "it does not speak TLS on that port",
    smtplib.SMTPAuthenticationError: "it refused the user name or password",
    smtplib.SMTPSenderRefused: "it refused the sender",
    smtplib.SMTPRecipientsRefused: "it refused the address",
    smtplib.SMTPNotSupportedError: "it does not offer the TLS or the sign-in that was asked for",
    ConnectionError: "it closed the connection",
}


def why_not(error: BaseException) -> str:
    """The first cause that we know, or nothing. Libraries wrap the system's error in several of their own."""
    if isinstance(error, HTTPError):
        return f"it answered HTTP {error.code}"
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"its certificate is not trusted ({error.verify_message.rstrip('.')})"
    if cause := next((words for kind, words in CAUSES.items() if isinstance(error, kind)), ""):
        return cause
    behind = error.__cause__ or error.__context__
    return why_not(behind) if behind else ""
