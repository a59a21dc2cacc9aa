"""Reading the operator's settings. An error names the variable and never its value, which may hold a password."""

import json
import re
from collections.abc import Mapping
from string import Template
from typing import Any
from urllib.parse import urlsplit

import dj_database_url
import pyrage

LOOPBACK = ("localhost", "127.0.0.1", "::1")
ESCAPES = "In a user name or password, write # / ? @ [ ] and a space as %23 %2F %3F %40 %5B %5D and %20."


class BadSetting(Exception):
    """Not ImproperlyConfigured, which Django's command line swallows, to say that there is no such command."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(f"{name} {cause}")


class Environment:
    """An empty variable counts as one that is not set."""

    def __init__(self, variables: Mapping[str, str]) -> None:
        self.variables = variables

    def text(self, name: str) -> str:
        return self.variables.get(name, "")

    def line(self, name: str) -> str:
        if not (text := self.text(name).strip()).isprintable():
            raise BadSetting(name, "must be one line of text.")
        return text

    def choice(self, name: str, default: str, *others: str) -> str:
        if (chosen := self.line(name) or default) not in (default, *others):
            raise BadSetting(name, f"must be {' or '.join([default, *others])}.")
        return chosen

    def switch(self, name: str) -> bool:
        return self.choice(name, "0", "1") == "1"

    def number(self, name: str, default: int, most: int) -> int:
        text = self.line(name) or str(default)
        if not (re.fullmatch("[0-9]{1,9}", text) and 1 <= int(text) <= most):
            raise BadSetting(name, f"must be a whole number from 1 to {most}.")
        return int(text)

    def pattern(self, name: str) -> str:
        try:
            return re.compile(self.text(name)).pattern
        except re.error as error:
            raise BadSetting(name, f"is not a regular expression: see character {(error.pos or 0) + 1}.") from None

    def hosts(self, name: str, default: list[str]) -> list[str]:
        hosts = self.line(name).lower().replace(",", " ").split() or default
        if not all(re.fullmatch(r"(\*\.)?[a-z0-9.-]+(:[0-9]{1,5})?", each) for each in hosts):
            raise BadSetting(name, "must list hosts, such as push.example.org or *.example.org, or be none.")
        return [] if hosts == ["none"] else hosts

    def json_object(self, name: str) -> dict[str, Any]:
        if not isinstance(found := _json(name, self.text(name) or "{}"), dict):
            raise BadSetting(name, 'must be a JSON object, such as {"name": "value"}.')
        return found

    def headers(self, name: str) -> dict[str, Any]:
        found = self.json_object(name)
        for header, value in found.items():
            if not (
                re.fullmatch("[!-9;-~]+", header) and type(value) in (str, int) and re.fullmatch("[ -~]*", str(value))
            ):
                raise BadSetting(name, "must give each header's name, and its value as one line of ASCII text.")
        return found

    def body(self, name: str) -> str:
        """Text with $slots. If it starts as JSON does, it must be JSON once they are filled."""
        body = Template(self.text(name))
        if body.template.lstrip().startswith(("{", "[")):
            _json(name, body.safe_substitute({slot: "1" * len(f"${slot}") for slot in body.get_identifiers()}))
        return body.template

    def url(self, name: str, *schemes: str, needs_host: bool = True, bare: bool = False) -> str:
        """A `bare` one has nothing after its host and port."""
        if not (url := self.line(name)):
            return ""
        if not url.lower().startswith(starts := tuple(f"{scheme}://" for scheme in schemes)):
            raise BadSetting(name, f"must start with {' or '.join(starts)}.")
        try:
            parts = urlsplit(url)
            # With a / or ? in a password, the @ falls after the host, and part of the password is taken for that.
            if (
                parts.port == 0
                or "#" in url
                or " " in parts.netloc
                or "@" in parts.path + parts.query.partition("=")[0]
            ):
                raise ValueError
        except ValueError:
            raise BadSetting(name, f"is not a URL, or its port is not one. {ESCAPES}") from None
        if needs_host and not parts.hostname:
            raise BadSetting(name, "names no host.")
        if bare and (parts.path.strip("/") or parts.query):
            raise BadSetting(name, "must have nothing after its host and port.")
        return url

    def public_url(self, name: str) -> str:
        if "@" in (url := self.url(name, "https", "http")):
            raise BadSetting(name, "is printed on every form, and must hold no user name or password.")
        return url.rstrip("/")

    def issuer(self, name: str) -> str:
        parts = urlsplit(url := self.url(name, "https", "http"))
        if parts.scheme == "http" and parts.hostname not in LOOPBACK:
            raise BadSetting(name, "must start with https://, since its answers say who may come in.")
        if "@" in parts.netloc or parts.query:
            raise BadSetting(name, "must hold no user name, password or query.")
        return url.removesuffix("/.well-known/openid-configuration")

    def needs(self, name: str, *others: str) -> None:
        for other in others:
            if self.line(name) and not self.line(other):
                raise BadSetting(name, f"needs {other} to be set too.")

    def database(self, name: str) -> dict[str, Any]:
        url = self.url(name, "postgresql", "postgres", "pgsql", "sqlite", needs_host=False)
        found = dict(dj_database_url.parse(url)) if url else {}
        if found and not (found["NAME"] or "service" in urlsplit(url).query):
            raise BadSetting(name, "names no database, as in postgresql://user:password@host/railway-ops.")
        return found


def public_keys(name: str, text: str) -> list[str]:
    """Keys of age, with spaces or commas between them."""
    if "AGE-SECRET-KEY-" in text.upper():
        raise BadSetting(name, "is a private key, which must stay off the server. Give its public key, age1….")
    try:
        return [str(pyrage.x25519.Recipient.from_str(each)) for each in text.replace(",", " ").split()]
    except pyrage.RecipientError:
        raise BadSetting(
            name, "must be a public key of age: 62 characters, starting with age1. Is it mistyped?"
        ) from None


def _json(name: str, text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise BadSetting(name, f"is not JSON: see character {error.pos + 1}.") from None
