"""Every setting is checked at start-up, and no error shows its value."""

import runpy
import traceback

import pytest

from railway_ops import settings
from railway_ops.operations.environment import BadSetting
from tests.servers import Installation


@pytest.fixture
def read(monkeypatch):
    def settings_under(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        return runpy.run_path(settings.__file__)

    return settings_under


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("RAILWAY_OPS_SMTP_URL", "smtp+ssl://user:hush@mail.example.org", "must start with smtp://"),
        ("RAILWAY_OPS_SMTP_URL", "hush:hush@mail.example.org", "must start with"),
        ("RAILWAY_OPS_SMTP_URL", "smtps://user:hush#hush@mail.example.org", "%23"),
        ("RAILWAY_OPS_SMTP_URL", "smtps://user:123#hush@mail.example.org", "%23"),
        ("RAILWAY_OPS_SMTP_URL", "smtps://user:123/hush@mail.example.org", "%2F"),
        ("RAILWAY_OPS_SMTP_URL", "smtps://user:[hush]@mail.example.org", "%5B"),
        ("RAILWAY_OPS_SMTP_URL", "smtps://user:hush@mail.example.org:99999", "port"),
        ("RAILWAY_OPS_SMTP_URL", "smtp://user:hush@mail.example.org?tls=1", "nothing after"),
        ("RAILWAY_OPS_SMTP_URL", "smtps://user:hush@", "names no host"),
        ("RAILWAY_OPS_EMAIL_FROM", "ops@example.org\nhush", "one line"),
        ("RAILWAY_OPS_PUSH_HOSTS", "https://push.invalid/hush", "must list hosts"),
        ("RAILWAY_OPS_SMS_URL", "sms.example.org/send?key=hush", "must start with https://"),
        ("RAILWAY_OPS_SMS_URL", "https://sms.example.org/send?key=hush#hush", "%23"),
        ("RAILWAY_OPS_SMS_HEADERS", "{'key': 'hush'}", "not JSON: see character 2"),
        ("RAILWAY_OPS_SMS_HEADERS", '["hush"]', "JSON object"),
        ("RAILWAY_OPS_SMS_HEADERS", '{"key": "hush\\n"}', "one line"),
        ("RAILWAY_OPS_SMS_HEADERS", '{"key": {"hush": 1}}', "one line"),
        ("RAILWAY_OPS_SMS_BODY", '{"to": $to, key: "hush"}', "not JSON: see character 13"),
        ("RAILWAY_OPS_SMS_TEMPLATE_IDS", "hush", "not JSON"),
        ("RAILWAY_OPS_SMS_SUCCESS", "(hush", "not a regular expression"),
        ("RAILWAY_OPS_TSA_URL", "hush:hush@tsa.example.org", "must start with https://"),
        ("RAILWAY_OPS_BACKUP_KEY", "age1hush", "must be a public key"),
        ("RAILWAY_OPS_BACKUP_KEY", "AGE-SECRET-KEY-1hush", "must stay off the server"),
        ("RAILWAY_OPS_LEASE_SECONDS", "hush", "whole number"),
        ("RAILWAY_OPS_LEASE_SECONDS", "0", "from 1 to"),
        ("RAILWAY_OPS_CONFIRMATION_MINUTES", "-5", "from 1 to"),
        ("RAILWAY_OPS_REQUIRE_TOTP", "true", "0 or 1"),
        ("RAILWAY_OPS_DEMO", "yes", "0 or 1"),
        ("RAILWAY_OPS_LOG_FORMAT", "xml", "plain or json"),
        ("RAILWAY_OPS_URL", "ops.example.org", "must start with https://"),
        ("RAILWAY_OPS_URL", "https://user:hush@ops.example.org", "printed on every form"),
        ("RAILWAY_OPS_OIDC_ISSUER", "http://hush.example.org", "must start with https://"),
        ("RAILWAY_OPS_OIDC_ISSUER", "https://ops:hush@id.example.org", "no user name"),
        ("RAILWAY_OPS_OIDC_ISSUER", "https://hush.example.org", "needs RAILWAY_OPS_OIDC_CLIENT_ID"),
        ("DATABASE_URL", "mysql://user:hush@db.example.org/ops", "must start with postgresql://"),
        ("DATABASE_URL", "postgresql://user:123?hush@db.example.org/ops", "%3F"),
        ("DATABASE_URL", "postgresql://user:hush@db.example.org", "names no database"),
        ("REDIS_URL", "redis.example.org:6379", "must start with redis://"),
        ("REDIS_URL", "redis://:hush/hush@redis.example.org", "%2F"),
    ],
)
def test_a_bad_setting_is_named_and_not_shown(read, name, value, cause):
    with pytest.raises(BadSetting, match=f"^{name} .*{cause}") as caught:
        read(**{name: value})
    assert "hush" not in "".join(traceback.format_exception(caught.value))


def test_good_settings_are_read_as_they_are_meant(read):
    found = read(
        RAILWAY_OPS_SMTP_URL="smtp+tls://ops@example.org:a%23b@mail.example.org",
        RAILWAY_OPS_SMS_URL="https://key:token@sms.example.org/send?login=ops@example.org&to=$to",
        RAILWAY_OPS_SMS_BODY='{"to": $to, "text": "${text}"}',
        RAILWAY_OPS_URL="https://ops.example.org:8443/",
        DATABASE_URL="postgresql:///railway-ops?sslmode=require",
    )
    assert [found[f"EMAIL_{name}"] for name in ("USE_TLS", "PORT", "HOST_PASSWORD")] == [True, 587, "a#b"]
    assert found["CSRF_TRUSTED_ORIGINS"] == ["https://ops.example.org:8443"]
    assert found["DATABASES"]["default"]["OPTIONS"].items() >= {"connect_timeout": 5, "sslmode": "require"}.items()


def test_sqlite_in_another_place_keeps_what_guards_the_ledger(read):
    database = read(DATABASE_URL="sqlite:////srv/ops.sqlite3")["DATABASES"]["default"]
    assert (database["NAME"], database["OPTIONS"]["transaction_mode"]) == ("/srv/ops.sqlite3", "IMMEDIATE")


def test_a_command_stops_at_a_bad_setting_with_one_line(tmp_path):
    installation = Installation(tmp_path / "data", services=False, RAILWAY_OPS_LEASE_SECONDS="a minute")
    assert installation.run("serve", expect=1) == "RAILWAY_OPS_LEASE_SECONDS must be a whole number from 1 to 86400.\n"
