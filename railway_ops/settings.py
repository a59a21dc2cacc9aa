"""Settings. An operator sets only the environment variables listed in docs/operating.md."""

import os
import warnings
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from django.utils.functional import lazy

from railway_ops.operations.environment import Environment, public_keys

# pyHanko imports an algorithm that we never use.
warnings.filterwarnings("ignore", "DSA is deprecated")

PACKAGE_DIR = Path(__file__).resolve().parent
# A wheel carries templates/, fixtures/ and docs/ inside the package; a checkout has them beside it.
ASSETS_DIR = PACKAGE_DIR if (PACKAGE_DIR / "templates").is_dir() else PACKAGE_DIR.parent

_given = Environment(os.environ)

# The demo signs anyone in with one click, so this one switch also moves it away from real data.
DEMO = _given.switch("RAILWAY_OPS_DEMO")
_user_data = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share")
_data = Path(os.environ.get("RAILWAY_OPS_DATA") or _user_data / "railway-ops").expanduser().resolve()
DATA_DIR = _data / "demo" if DEMO else _data
KEYS_DIR = DATA_DIR / "keys"
CHECKPOINTS_DIR = DATA_DIR / "checkpoints"
MEDIA_ROOT = DATA_DIR / "documents"
STORAGES = {
    "default": {"BACKEND": "railway_ops.files.storage.DurableStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}


# The demo never reaches a real database, broker or person, whatever the environment says.
_services = Environment({} if DEMO else os.environ)

REDIS_URL = _services.url("REDIS_URL", "redis", "rediss", "redis+socket", needs_host=False)
# A job that a dead worker held is taken up again after this long.
LEASE_SECONDS = _given.number("RAILWAY_OPS_LEASE_SECONDS", default=60, most=24 * 3600)

_smtp = urlsplit(_services.url("RAILWAY_OPS_SMTP_URL", "smtp", "smtp+tls", "smtps", bare=True))
EMAIL_HOST = _smtp.hostname or ""
EMAIL_USE_SSL, EMAIL_USE_TLS = _smtp.scheme == "smtps", _smtp.scheme == "smtp+tls"
EMAIL_PORT = _smtp.port or (465 if EMAIL_USE_SSL else 587 if EMAIL_USE_TLS else 25)
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = unquote(_smtp.username or ""), unquote(_smtp.password or "")
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = _services.line("RAILWAY_OPS_EMAIL_FROM") or "railway-ops@localhost"

SMS_URL = _services.url("RAILWAY_OPS_SMS_URL", "https", "http")
SMS_HEADERS = _services.headers("RAILWAY_OPS_SMS_HEADERS")
SMS_BODY = _services.body("RAILWAY_OPS_SMS_BODY")
SMS_SUCCESS = _services.pattern("RAILWAY_OPS_SMS_SUCCESS")
SMS_TEMPLATE_IDS = _services.json_object("RAILWAY_OPS_SMS_TEMPLATE_IDS")

# The push services of Chrome, Firefox, Safari and Edge.
_push_hosts = ["fcm.googleapis.com", "updates.push.services.mozilla.com", "*.push.apple.com", "*.notify.windows.com"]
PUSH_HOSTS = _services.hosts("RAILWAY_OPS_PUSH_HOSTS", default=[] if DEMO else _push_hosts)

TSA_URL = _services.url("RAILWAY_OPS_TSA_URL", "https", "http")
TSA_CERTIFICATE = _services.line("RAILWAY_OPS_TSA_CERTIFICATE")
BACKUP_KEYS = public_keys("RAILWAY_OPS_BACKUP_KEY", _services.text("RAILWAY_OPS_BACKUP_KEY"))

# The address that staff use, which each form's QR code carries. `serve` supplies its own if none is set.
PUBLIC_URL = _given.public_url("RAILWAY_OPS_URL")
_public = urlsplit(PUBLIC_URL)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *filter(None, [_public.hostname])]
CSRF_TRUSTED_ORIGINS = [f"{_public.scheme}://{_public.netloc}"] if PUBLIC_URL else []
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = _public.scheme == "https"
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if SECURE_SSL_REDIRECT else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = True
REQUIRE_TOTP = _services.switch("RAILWAY_OPS_REQUIRE_TOTP")
OTP_TOTP_ISSUER = "Railway Ops"

OIDC_ISSUER = _services.issuer("RAILWAY_OPS_OIDC_ISSUER")
_services.needs("RAILWAY_OPS_OIDC_ISSUER", "RAILWAY_OPS_OIDC_CLIENT_ID", "RAILWAY_OPS_OIDC_CLIENT_SECRET")
_services.needs("RAILWAY_OPS_OIDC_ISSUER", "RAILWAY_OPS_URL")
OIDC_CLIENT_ID = _services.line("RAILWAY_OPS_OIDC_CLIENT_ID")
OIDC_CLIENT_SECRET = _services.line("RAILWAY_OPS_OIDC_CLIENT_SECRET")
OIDC_CLAIM = _services.line("RAILWAY_OPS_OIDC_CLAIM") or "email"
OIDC_NAME = _services.line("RAILWAY_OPS_OIDC_NAME")

# How long an SM's word that no train is in rear holds, for putting a signal's fuses back. Our own rule.
CONFIRMATION_MINUTES = _given.number("RAILWAY_OPS_CONFIRMATION_MINUTES", default=5, most=24 * 60)

# At the head of every printed form.
RAILWAY = _given.line("RAILWAY_OPS_RAILWAY") or "East Central Railway"
RAILWAY_HI = _given.line("RAILWAY_OPS_RAILWAY_HI") or ("पूर्व मध्य रेल" if RAILWAY == "East Central Railway" else "")

# Read at first use, since the first command to run is what makes the key, and again when the file is replaced.
_session_key = KEYS_DIR / "session.key"
_read_key = cache(lambda written_at: _session_key.read_text())
SECRET_KEY = lazy(lambda: _read_key(_session_key.stat().st_mtime_ns), str)()

INSTALLED_APPS = [
    "railway_ops",
    "workflows",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_totp",
]

MIDDLEWARE = [
    "railway_ops.web.polling.mark_as_ours",
    "django.middleware.security.SecurityMiddleware",
    "railway_ops.web.compression.Compression",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "railway_ops.web.outages.Sessions",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "railway_ops.web.outages.Outages",
    "railway_ops.web.language.in_the_readers_language",
    "railway_ops.demo.seats.Seats",
    "django.contrib.messages.middleware.MessageMiddleware",
    "railway_ops.accounts.personal_signing.AskForPasskey",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "railway_ops.urls"
APPEND_SLASH = False

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.i18n",
                "django.template.context_processors.request",
                "django.contrib.messages.context_processors.messages",
                "railway_ops.web.access.site",
                "railway_ops.phone.installing.app",
                "railway_ops.demo.views.demo",
            ],
            "builtins": [
                "django.templatetags.cache",
                "django.templatetags.static",
                "railway_ops.web.tags",
                "railway_ops.records.tags",
                "railway_ops.yards.tags",
                "railway_ops.desks.kept",
            ],
        },
    }
]
# Each process keeps what `{% cache %}` has drawn. A key names all that its fragment shows, so none can be stale.
_in_memory = {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}
CACHES = {
    "default": _in_memory | {"OPTIONS": {"MAX_ENTRIES": 2000}},
    "yards": _in_memory | {"LOCATION": "yards", "OPTIONS": {"MAX_ENTRIES": 200}},
    "rows": _in_memory | {"LOCATION": "rows", "OPTIONS": {"MAX_ENTRIES": 5000}},
}
FORM_RENDERER = "railway_ops.web.forms.Renderer"

DATABASES: dict[str, dict[str, Any]] = {
    "default": {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": DATA_DIR / "railway-ops.sqlite3",
        "CONN_MAX_AGE": None,
        "OPTIONS": {
            # A deferred transaction fails at once when it meets another writer; an immediate one waits.
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
            # Without recursive triggers, INSERT OR REPLACE would slip past those that guard the ledger.
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA recursive_triggers=ON",
        },
    }
}
_database = _services.database("DATABASE_URL")
if _database.get("ENGINE") == "django.db.backends.postgresql":
    DATABASES["default"] = _database | {
        "CONN_MAX_AGE": 600,
        "CONN_HEALTH_CHECKS": True,
        # PgBouncer may give each query to another connection, which has not the cursor.
        "DISABLE_SERVER_SIDE_CURSORS": True,
        # A server that is cut off refuses nothing, and would be waited for over two minutes.
        "OPTIONS": {"connect_timeout": 5, "tcp_user_timeout": 15_000} | _database.get("OPTIONS", {}),
    }
elif _database:
    DATABASES["default"]["NAME"] = _database["NAME"]
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "workflows.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "railway_ops.accounts.backends.PasswordBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword", "NumericPassword", "UserAttributeSimilarity")
]
PASSWORD_HASHERS = ["railway_ops.accounts.backends.PasswordHasher"]
# OWASP's minimum for Argon2id. The demo's PIN is printed on its pages, so there the cost would guard nothing.
ARGON2_COST: dict[str, Any] = {"time_cost": 2, "memory_cost": 8 if DEMO else 19456, "parallelism": 1}
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "desk"
LOGOUT_REDIRECT_URL = "sign-in"
# In the session, word that a step was recorded outlives a reply that never arrived.
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"
# Counted from the last hour in which a page was open.
SESSION_COOKIE_AGE = 16 * 60 * 60
SESSION_ENGINE = "railway_ops.accounts.sessions"
SESSION_COOKIE_NAME = "railway_ops_demo" if DEMO else "railway_ops"
CSRF_FAILURE_VIEW = "railway_ops.web.errors.expired_form"

# Lock by user name: a whole division may reach us from one proxy's address.
AXES_LOCKOUT_PARAMETERS = ["username"]
AXES_USERNAME_CALLABLE = "railway_ops.accounts.backends.name_tried"
AXES_FAILURE_LIMIT = 10
AXES_COOLOFF_TIME = 0.25
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
# Axes keeps the form that a wrong password came in, and the account page's holds new secrets.
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "new_password", "new_password_again", "pin", "pin_again"]
AXES_LOCKOUT_TEMPLATE = "account/locked.html"
# The first asks for locks by address. The second asks for the browsers' preload list, which an intranet cannot join.
SILENCED_SYSTEM_CHECKS = ["axes.W006", "security.W021"]
# These four ask for settings that follow from an https address. `check --deploy` asks for that address instead.
SILENCED_SYSTEM_CHECKS += ["security.W004", "security.W008", "security.W010", "security.W016"]

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}
DATA_UPLOAD_MAX_MEMORY_SIZE = 512 * 1024
# An SM who takes over ticks every open item, and there may be ten thousand.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_100

# Deprecated: only `polling.Lookout` reads it.
POLLS_SHARE_A_LOOK_FOR = 0.3

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("hi", "हिन्दी")]
TIME_ZONE = "Asia/Kolkata"

_log_format = _given.choice("RAILWAY_OPS_LOG_FORMAT", "plain", "json")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"},
        "json": {"()": "pythonjsonlogger.json.JsonFormatter", "fmt": "%(levelname)s %(name)s", "timestamp": True},
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": _log_format}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        # A 4xx is an everyday answer, and refusals are logged by the gateway.
        "django": {"level": "ERROR"},
        **{name: {"level": "WARNING" if DEMO else "INFO"} for name in ("workflows", "railway_ops")},
    },
}
