"""A push service on loopback, with the phone's end too. It decrypts by RFC 8291, without the sender's library."""

import json
import os
import re
import ssl
import threading
import time
from base64 import urlsafe_b64decode, urlsafe_b64encode
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_address

from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.utils import encode_dss_signature
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

CURVE = ec.SECP256R1()


def encoded(content):
    return urlsafe_b64encode(content).decode().rstrip("=")


def decoded(text):
    return urlsafe_b64decode(text + "==")


class Phone:
    """One subscription, made for one site's key. `status` is how the service answers for it."""

    def __init__(self, endpoint, site_key):
        self.key, self.secret, self.site_key = ec.generate_private_key(CURVE), os.urandom(16), site_key
        self.point = self.key.public_key().public_bytes(
            serialization.Encoding.X962, serialization.PublicFormat.UncompressedPoint
        )
        self.subscription = {"endpoint": endpoint, "p256dh": encoded(self.point), "auth": encoded(self.secret)}
        self.status, self.requests = 201, []

    @property
    def messages(self):
        """What it was sent. Each must bear a good token from the key that it subscribed to."""
        for headers, body in self.requests:
            claims = self.claims_in(headers)
            assert self.subscription["endpoint"].startswith(claims["aud"] + "/")
            assert time.time() < claims["exp"] <= time.time() + 24 * 3600
            assert (headers["Content-Encoding"], len(body) <= 4096) == ("aes128gcm", True)
        return [json.loads(self.decrypt(body)) for _, body in self.requests]

    def claims_in(self, headers):
        signed, signature, key = re.fullmatch(r"vapid t=(.+)\.(.+),k=(.+)", headers["Authorization"]).groups()
        assert key == self.site_key
        halves = int.from_bytes(decoded(signature)[:32]), int.from_bytes(decoded(signature)[32:])
        signer = ec.EllipticCurvePublicKey.from_encoded_point(CURVE, decoded(key))
        signer.verify(encode_dss_signature(*halves), signed.encode(), ec.ECDSA(SHA256()))
        return json.loads(decoded(signed.partition(".")[2]))

    def decrypt(self, body):
        salt, sender, sealed = body[:16], body[21:86], body[86:]
        shared = self.key.exchange(ec.ECDH(), ec.EllipticCurvePublicKey.from_encoded_point(CURVE, sender))
        material = HKDF(SHA256(), 32, self.secret, b"WebPush: info\0" + self.point + sender).derive(shared)
        key = HKDF(SHA256(), 16, salt, b"Content-Encoding: aes128gcm\0").derive(material)
        nonce = HKDF(SHA256(), 12, salt, b"Content-Encoding: nonce\0").derive(material)
        return AESGCM(key).decrypt(nonce, sealed, None).rstrip(b"\0").removesuffix(b"\2")


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        phone = self.server.phones[int(self.path[1:])]
        phone.requests.append((self.headers, self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response(phone.status)
        self.send_header("Location", "/0")
        self.send_header("Content-Length", "0")
        self.end_headers()

    def log_message(self, *args):
        pass


class PushService(ThreadingHTTPServer):
    def __init__(self, certificate):
        super().__init__(("127.0.0.1", 0), Handler)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(certificate)
        self.socket = context.wrap_socket(self.socket, server_side=True)
        self.host, self.phones = f"127.0.0.1:{self.server_port}", []
        self.environment = {"REQUESTS_CA_BUNDLE": str(certificate), "no_proxy": "127.0.0.1"}

    def subscribe(self, site_key):
        self.phones.append(Phone(f"https://{self.host}/{len(self.phones)}", site_key))
        return self.phones[-1]


@contextmanager
def push_service(folder):
    with PushService(_certificate(folder / "push-service.pem")) as service:
        threading.Thread(target=service.serve_forever, args=[0.01], daemon=True).start()
        yield service
        service.shutdown()


def _certificate(path):
    key, name, now = ec.generate_private_key(CURVE), x509.Name.from_rfc4514_string("CN=push"), datetime.now(UTC)
    draft = x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(days=1), now + timedelta(days=1))
    draft = draft.add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), False)
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(draft.sign(key, SHA256()).public_bytes(pem) + private)
    return path
