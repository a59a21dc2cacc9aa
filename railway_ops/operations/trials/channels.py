"""Email, SMS and push, as far as each can be tried without sending anything."""

import smtplib
import urllib.error
import urllib.request
from contextlib import closing
from email.utils import parseaddr
from http.client import HTTPException
from string import Template
from urllib.parse import urlsplit

from django.conf import settings
from django.core.checks import Error, Warning
from django.core.mail.backends.smtp import EmailBackend

from railway_ops.accounts.models import Subscription
from railway_ops.alerts import push_key
from railway_ops.alerts.alert import NAMES
from railway_ops.alerts.channels import mail, sms
from railway_ops.operations.environment import LOOPBACK
from railway_ops.operations.trials.registry import TIMEOUT, Findings, cause, trial
from railway_ops.operations.trials.site import crosses_in_the_clear

NUMBERS, WORDS = {"to", "to_91", "to_10"}, {"message", "text", *NAMES}


@trial("Email", "email", when=mail.is_set_up, is_standalone=True)
def email() -> Findings:
    server, sender = f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}", parseaddr(settings.DEFAULT_FROM_EMAIL)[1]
    backend = EmailBackend(timeout=TIMEOUT)
    try:
        backend.open()
        assert isinstance(backend.connection, smtplib.SMTP)
        with closing(backend.connection) as connection:
            connection.ehlo_or_helo_if_needed()
            code, _ = connection.mail(sender)
    except (OSError, ValueError) as error:
        words = f"The mail server at {server} cannot be used: {cause(error)}."
        yield Error(words, "See RAILWAY_OPS_SMTP_URL.", id="E001")
        return
    if code != 250:
        words = f"The mail server at {server} will not take mail from {sender}: it answered {code}."
        yield Error(words, "See RAILWAY_OPS_EMAIL_FROM. Or it may want TLS, or a user name and password.", id="E002")
    elif sender.endswith("@localhost"):
        yield Warning(f"Mail from {sender} is likely to be dropped.", "Set RAILWAY_OPS_EMAIL_FROM.", id="W001")
    is_plain = not (settings.EMAIL_USE_TLS or settings.EMAIL_USE_SSL or settings.EMAIL_HOST in LOOPBACK)
    if is_plain and settings.EMAIL_HOST_PASSWORD:
        yield Warning("Its password crosses the network in the clear.", "Use smtp+tls:// or smtps://.", id="W002")


@trial("SMS", "sms", when=sms.is_set_up, is_standalone=True)
def sms_gateway() -> Findings:
    yield from _placeholders()
    url = urlsplit(settings.SMS_URL)
    # Only its front page, and with no key: the operator's own request would send a message.
    front = f"{url.scheme}://{url.netloc.rpartition('@')[2]}/"
    try:
        request = urllib.request.Request(front, method="HEAD")
        urllib.request.build_opener(sms.NoRedirects).open(request, timeout=TIMEOUT).close()
    except urllib.error.HTTPError as answer:
        answer.close()
    except (OSError, HTTPException, ValueError) as error:
        yield Error(f"The gateway at {front} cannot be used: {cause(error)}.", "See RAILWAY_OPS_SMS_URL.", id="E001")
    if crosses_in_the_clear(front):
        yield Warning("The gateway's key crosses the network in the clear.", "Use its https address.", id="W001")


def _placeholders() -> Findings:
    used = {name for text in (settings.SMS_URL, settings.SMS_BODY) for name in Template(text).get_identifiers()}
    hint = "See RAILWAY_OPS_SMS_URL and RAILWAY_OPS_SMS_BODY. Put single quotes round them, or a shell takes the $."
    if not used & NUMBERS:
        yield Error("The request has no $to, so it names nobody's phone.", hint, id="E002")
    if not used & WORDS:
        yield Error("The request has no $message or $text, so it says nothing.", hint, id="E003")
    lacking = [code for code, _ in settings.LANGUAGES if not settings.SMS_TEMPLATE_IDS.get(code)]
    if "template_id" in used and lacking:
        words = f"$template_id will be empty for those who read {' or '.join(lacking)}."
        yield Warning(words, "Give each language's id in RAILWAY_OPS_SMS_TEMPLATE_IDS.", id="W002")


@trial("Push", "push", when=lambda: settings.PUSH_HOSTS)
def push() -> Findings:
    try:
        push_key.public()
    except (OSError, ValueError):
        hint = "Put it back from a backup. Or run `replace_key push`, and each phone must turn push on again."
        yield Error("keys/push.key cannot be read, or is not a key.", hint, id="E001")
    tried = list(Subscription.objects.exclude(last_tried_at=None).values_list("error", flat=True))
    # One phone's fault is its owner's to see. When all have one, it is ours.
    if tried and all(tried):
        words = f"The last push to every phone failed ({', '.join(sorted(set(tried)))})."
        yield Warning(words, "Workers need outbound https to the push services. Try `send_test_alert`.", id="W001")
