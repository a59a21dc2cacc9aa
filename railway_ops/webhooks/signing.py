"""An endpoint's secret, and the headers that prove a message to be ours."""

import secrets
from base64 import b64encode
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from standardwebhooks import Webhook

from railway_ops.webhooks.models import Endpoint
from workflows import clock, keyring
from workflows.outbox.queue import TryAgain

# For this long a replaced secret signs as well, so that the receiver can change over when it likes.
OVERLAP = timedelta(hours=24)


def path(endpoint: Endpoint) -> Path:
    return Path(settings.KEYS_DIR) / "webhooks" / f"{endpoint.name}.key"


def make_secret(endpoint: Endpoint, keeping_old: bool = False) -> str:
    """The file has the secret, and then the one that it replaced."""
    secret = f"whsec_{b64encode(secrets.token_bytes(32)).decode()}"
    old = path(endpoint).read_text().split()[:1] if keeping_old and path(endpoint).exists() else []
    keyring.write_private(path(endpoint), "\n".join([secret, *old]).encode())
    return secret


def headers(endpoint: Endpoint, id: str, body: str) -> dict[str, str]:
    try:
        kept = path(endpoint).read_text().split()
    except OSError:
        raise TryAgain("No secret") from None
    now, replaced_at = clock.now(), endpoint.secret_replaced_at
    in_use = kept if replaced_at and now - replaced_at < OVERLAP else kept[:1]
    return {
        "webhook-id": id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": " ".join(Webhook(secret).sign(id, now, body) for secret in in_use),
    }
