"""`check --deploy` against real servers on loopback, well and ill."""

import io
import shutil
from types import SimpleNamespace

import pytest
from django.core.management import CommandError, call_command
from kombu import Connection

from railway_ops.accounts.models import Subscription
from railway_ops.background import worker
from railway_ops.operations import jobs
from railway_ops.operations.trials import channels
from tests.accounts.conftest import provider  # noqa: F401
from tests.alerts.conftest import gateway, mail  # noqa: F401
from tests.cast import later
from tests.provider import silent_server
from tests.push_service import push_service
from tests.servers import SERVICES, eventually
from tests.services import Redis, free_port
from workflows import clock
from workflows.outbox import queue
from workflows.staff.models import User

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def set_up_well(settings, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=2**40))
    settings.DEFAULT_FROM_EMAIL = "Railway Ops <ops@example.org>"


def said(tag):
    """What is wrong, or nothing."""
    try:
        call_command("check", "--deploy", f"--tag={tag}", "--fail-level=WARNING", stdout=io.StringIO())
    except CommandError as error:
        return str(error)
    return ""


def test_what_is_right_is_not_remarked_on_and_nothing_is_sent(request, settings):
    mailbox, sms, _ = map(request.getfixturevalue, ["mail", "gateway", "provider"])
    settings.PUSH_HOSTS, settings.SMS_TEMPLATE_IDS = ["127.0.0.1:1"], {"en": "1", "hi": "2"}
    assert [said(tag) for tag in ("db", "data", "keys", "seal", "email", "sms", "push", "sign_on")] == [""] * 8
    assert (mailbox.messages, sms.requests) == ([], [])


@pytest.mark.parametrize(
    ("url", "words"),
    [("", "is not set"), ("http://ops.invalid", "in the clear"), ("http://localhost:1", ""), ("https://ops", "")],
)
def test_an_address_draws_one_warning_at_most(settings, url, words):
    settings.PUBLIC_URL = url
    found = said("address")
    assert (words in found, found.count("railway_ops."), said("security")) == (True, len(words[:1]), "")


def test_a_site_that_is_not_there_or_is_not_trusted_is_named(settings, tmp_path):
    queue.show_life("alerts")
    settings.PUBLIC_URL = f"http://127.0.0.1:{free_port()}"
    assert "nothing is listening" in said("site")
    with push_service(tmp_path) as self_signed:
        settings.PUBLIC_URL = f"https://{self_signed.host}"
        assert "its certificate is not trusted (self-signed certificate)" in said("site")


def test_a_worker_is_missed_once_there_has_been_one_and_so_is_each_queue():
    assert said("worker") == ""
    with later(-5):
        queue.show_life(" ".join(jobs.QUEUES))
    assert "Start `serve`" in said("worker")
    worker.work_once([name for name in jobs.QUEUES if name != "sms"])
    assert "these queues: sms." in said("worker")
    worker.work_once(["sms"])
    assert said("worker") == ""


@pytest.mark.skipif(not SERVICES, reason="./run test --services installs Redis")
def test_redis_beat_and_the_worker_are_told_apart(settings, tmp_path):
    redis = Redis(tmp_path)
    settings.REDIS_URL = redis.url
    assert ("nothing is listening" in said("redis"), said("worker")) == (True, "")
    redis.start()
    try:
        eventually(lambda: not said("redis"))
        assert "Beat is not running" in said("worker")
        with Connection(redis.url) as broker:
            broker.SimpleQueue("alerts").put("tick")
        assert "Start `work`." in said("worker")
        with Connection(redis.url) as broker:
            broker.default_channel.client.config_set("requirepass", "another")
        settings.REDIS_URL = redis.url.replace("//", "//:hush@")
        assert ("password" in said("redis"), "hush" in said("redis")) == (True, False)
    finally:
        redis.stop()


def test_a_full_disk_an_old_seal_and_open_keys_are_each_named(settings, monkeypatch, tmp_path):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=300 << 20))
    assert "only 300 MB free" in said("data")
    with later(3640 * 24 * 60):
        assert "certificate expires on" in said("seal")
    settings.DATA_DIR, settings.KEYS_DIR = tmp_path, shutil.copytree(settings.KEYS_DIR, tmp_path / "keys")
    (settings.KEYS_DIR / "ledger.key").chmod(0o644)
    assert said("keys") == ""
    for folder in (tmp_path, settings.KEYS_DIR):
        folder.chmod(0o755)
    assert "can read ledger.key," in said("keys")
    (settings.KEYS_DIR / "seal.key").write_text("spoilt")
    assert "No form can be sealed. seal.key cannot be read" in said("seal")
    settings.PUSH_HOSTS = ["127.0.0.1:1"]
    (settings.KEYS_DIR / "push.key").write_text("spoilt")
    assert "push.key cannot be read" in said("push")


def test_with_the_wrong_keys_the_other_servers_are_still_tried(settings, tmp_path):
    settings.KEYS_DIR, settings.EMAIL_HOST, settings.EMAIL_PORT = tmp_path, "127.0.0.1", free_port()
    with pytest.raises(CommandError, match=r"Email: .* nothing is listening"):
        call_command("check", "--deploy", stderr=(errors := io.StringIO()))
    assert "Put back the keys folder" in errors.getvalue()


def test_each_fault_of_a_mail_server_is_told_apart_and_no_password_is_shown(request, settings, monkeypatch):
    request.getfixturevalue("mail")
    settings.DEFAULT_FROM_EMAIL = "railway-ops@localhost"
    assert "Set RAILWAY_OPS_EMAIL_FROM" in said("email")
    settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = "ops", "hush"
    assert "does not offer the TLS or the sign-in" in (found := said("email"))
    assert "hush" not in found
    settings.EMAIL_USE_SSL = True
    assert "does not speak TLS" in said("email")
    monkeypatch.setattr(channels, "TIMEOUT", 0.05)
    with silent_server() as silent:
        settings.EMAIL_USE_SSL, settings.EMAIL_PORT = False, silent.getsockname()[1]
        assert "did not answer in time" in said("email")


def test_a_gateway_that_is_down_or_a_request_that_a_shell_has_emptied_is_named(settings):
    settings.SMS_URL = f"http://key:hush@127.0.0.1:{free_port()}/send?key=hush"
    settings.SMS_BODY = '{"to": "", "message": "", "id": "$template_id"}'
    found = said("sms")
    for words in ("nothing is listening", "has no $to", "has no $message", "empty for those who read en or hi"):
        assert words in found
    assert "hush" not in found


def test_push_is_blamed_only_when_it_fails_for_every_phone(settings):
    settings.PUSH_HOSTS, user = ["127.0.0.1:1"], User.objects.get(username="esm")
    Subscription.objects.create(user=user, phone="1", endpoint="1", last_tried_at=clock.now(), error="HTTP 403")
    assert "every phone failed (HTTP 403)" in said("push")
    Subscription.objects.create(user=user, phone="2", endpoint="2", last_tried_at=clock.now())
    assert said("push") == ""


def test_each_fault_of_a_provider_is_told_apart(request, settings):
    issuer = request.getfixturevalue("provider").issuer
    User.objects.filter(username__in=["sm", "relief"]).update(email="station@example.org")
    assert "several users have: station@example.org" in said("sign_on")
    settings.OIDC_CLIENT_SECRET = "hush"
    assert "refused RAILWAY_OPS_OIDC_CLIENT_ID or RAILWAY_OPS_OIDC_CLIENT_SECRET" in said("sign_on")
    settings.OIDC_ISSUER = f"{issuer}/realms/mistyped"
    assert "answered HTTP 404" in said("sign_on")
    settings.OIDC_ISSUER = issuer.replace("http", "HTTP")
    assert "calls itself by another address" in said("sign_on")
