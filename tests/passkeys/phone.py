"""A phone that holds one passkey, and answers our pages as a browser would. Its signatures are real."""

import hashlib
import html
import json
import re
import secrets

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.hashes import SHA256
from django.utils.http import urlsafe_base64_encode as encoded
from webauthn.helpers import encode_cbor

from tests.cast import PIN
from workflows.ledger import passkeys

PRESENT, UNLOCKED, WITH_KEY = 0x01, 0x04, 0x40


def at_localhost(browser):
    browser.defaults["HTTP_HOST"] = "localhost"
    return browser


def options_in(page):
    return json.loads(html.unescape(re.search(r'data-options="([^"]+)"', page.text)[1]))


def hidden_in(page, after='<main id="main"'):
    form, fields = page.text[page.text.index(after) :], {}
    for name, value in re.findall(r'<input\s+type="hidden"\s+name="([^"]+)"\s+value="([^"]*)"', form):
        fields.setdefault(html.unescape(name), []).append(html.unescape(value))
    return fields


class Phone:
    def __init__(self, person):
        self.person, self.browser = person, at_localhost(person.browser())
        self.key, self.id = ec.generate_private_key(ec.SECP256R1()), secrets.token_bytes(16)
        self.flags, self.origin = PRESENT | UNLOCKED, "http://localhost"

    @property
    def fingerprint(self):
        return next(
            key.fingerprint for key in passkeys.ever_held(self.person.user) if key.credential == encoded(self.id)
        )

    def _client_data(self, kind, options):
        return json.dumps({"type": kind, "challenge": options["challenge"], "origin": self.origin}).encode()

    def _authenticator_data(self, more_flags=0):
        return hashlib.sha256(b"localhost").digest() + bytes([self.flags | more_flags]) + bytes(4)

    def create(self, page):
        options, point = options_in(page), self.key.public_key().public_numbers()
        self.user = options["user"]["id"]
        public = encode_cbor({1: 2, 3: -7, -1: 1, -2: point.x.to_bytes(32), -3: point.y.to_bytes(32)})
        data = self._authenticator_data(WITH_KEY) + bytes(16) + len(self.id).to_bytes(2) + self.id + public
        return {
            "passkey_credential": encoded(self.id),
            "passkey_client_data": encoded(self._client_data("webauthn.create", options)),
            "passkey_attestation": encoded(encode_cbor({"fmt": "none", "attStmt": {}, "authData": data})),
        }

    def enrol(self, name="My phone"):
        page = self.browser.post("/account/passkeys", {"name": name, "pin": PIN})
        assert "is ready" in self.browser.post("/account/passkeys", self.create(page), follow=True).text
        return self

    def answer(self, page):
        """All that the browser sends from a page that asks for a passkey."""
        client_data, data = self._client_data("webauthn.get", options_in(page)), self._authenticator_data()
        signature = self.key.sign(data + hashlib.sha256(client_data).digest(), ec.ECDSA(SHA256()))
        return hidden_in(page) | {
            "passkey_credential": encoded(self.id),
            "passkey_client_data": encoded(client_data),
            "passkey_authenticator_data": encoded(data),
            "passkey_signature": encoded(signature),
            "passkey_user": self.user,
        }

    def ask(self, address, **typed):
        """Fill in a form, and press the passkey's button."""
        form = self.browser.get(address)
        assert "data-ask-passkey" in form.text
        hidden = hidden_in(form, "data-step") if "data-step" in form.text else hidden_in(form)
        return self.browser.post(address, hidden | typed | {"passkey": "ask"})

    def sign(self, address, **typed):
        page = self.ask(address, **typed)
        reply = self.browser.post(address, self.answer(page))
        assert reply.status_code == 302, reply.context and reply.context.get("why")
        return page
