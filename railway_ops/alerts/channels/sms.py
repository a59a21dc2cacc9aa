"""SMS, through any gateway that takes an HTTP request. The operator writes that request, with placeholders."""

import json
import re
import urllib.request
from base64 import b64encode
from collections.abc import Callable, Mapping
from string import Template
from urllib.parse import quote, unquote, urlsplit

from django.conf import settings

from railway_ops.alerts.alert import Alert, fitted
from railway_ops.alerts.channels.faults import NotAccepted
from workflows.staff.models import User
from workflows.wording import say

# Operators register this sentence, and its translations, word for word. A change stops their alerts.
REGISTERED = say("Railway Ops: {event}. Gear: {gear}. Station: {station}. Record: {number}. Time: {time}.")
INDIAN_MOBILE = re.compile(r"(?:(?:\+|00|0)?91)?0?([6-9]\d{9})")
LONGEST_TEXT = 450
LONGEST_REPLY = 64 * 1024


def is_set_up() -> bool:
    return bool(settings.SMS_URL)


def can_reach(user: User) -> bool:
    return bool(user.phone)


def send(user: User, alert: Alert) -> None:
    headline = ", ".join(filter(None, [alert.headline, alert.time]))
    values = {
        **alert.values,
        **forms_of(user.phone),
        "message": registered(alert.values),
        "text": fitted(f"{headline}. {alert.text} {alert.all_gear}", LONGEST_TEXT),
        "template_id": str(settings.SMS_TEMPLATE_IDS.get(user.language, "")),
        "id": alert.id,
    }
    with urllib.request.build_opener(NoRedirects).open(_request(values), timeout=10) as reply:
        if settings.SMS_SUCCESS and not re.search(
            settings.SMS_SUCCESS, reply.read(LONGEST_REPLY).decode(errors="replace")
        ):
            raise NotAccepted(f"HTTP {reply.status}, without success")


def registered(values: Mapping[str, str]) -> str:
    """The registered sentence in the active language, with these values in its slots."""
    return str(REGISTERED.given(**values))


def forms_of(phone: str) -> dict[str, str]:
    """An Indian mobile number, however it was typed, in each form that gateways ask for. Any other is left as it is."""
    first = re.split(r"[,;/]", phone)[0]
    number = "".join(char if char == "+" else str(int(char)) for char in re.findall(r"[\d+]", first))
    if mobile := INDIAN_MOBILE.fullmatch(number):
        return {"to": f"+91{mobile[1]}", "to_91": f"91{mobile[1]}", "to_10": mobile[1]}
    return dict.fromkeys(["to", "to_91", "to_10"], number)


def _request(values: Mapping[str, str]) -> urllib.request.Request:
    def filled(template: str, escape: Callable[[str], str]) -> str:
        return Template(template).safe_substitute({name: escape(value) for name, value in values.items()})

    is_json = settings.SMS_BODY.lstrip().startswith(("{", "["))
    body = filled(settings.SMS_BODY, _in_json if is_json else _in_url).encode()
    headers = {"Content-Type": "application/json"} if is_json else {}
    # urllib would take `key:token@host` whole as the host's name.
    url = urlsplit(settings.SMS_URL)
    credentials, _, host = url.netloc.rpartition("@")
    if credentials:
        pair = f"{unquote(url.username or '')}:{unquote(url.password or '')}"
        headers["Authorization"] = f"Basic {b64encode(pair.encode()).decode()}"
    address = filled(url._replace(netloc=host).geturl(), _in_url)
    return urllib.request.Request(address, body or None, headers | settings.SMS_HEADERS)


def _in_json(value: str) -> str:
    return json.dumps(value)[1:-1]


def _in_url(value: str) -> str:
    return quote(value, safe="")


class NoRedirects(urllib.request.HTTPRedirectHandler):
    """A redirect would drop the body and look like success, and would carry the gateway's key elsewhere."""

    def redirect_request(self, *args: object, **kwargs: object) -> None:
        return None
