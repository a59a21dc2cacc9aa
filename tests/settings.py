"""The real settings, on a throwaway data folder and with hashing made cheap."""

import atexit
import os
import shutil
import tempfile

from tests.services import PREPARING

# A test must never reach a database, a broker or a gateway that the developer's own shell names.
for name in list(os.environ):
    if name.startswith("RAILWAY_OPS_") or name in ("DATABASE_URL", "REDIS_URL"):
        del os.environ[name]
os.environ["RAILWAY_OPS_DATA"] = tempfile.mkdtemp(prefix="railway-ops-test-")
if "TEST_POSTGRES_URL" in os.environ:
    os.environ["DATABASE_URL"] = os.environ["TEST_POSTGRES_URL"] + "/postgres" + PREPARING
atexit.register(shutil.rmtree, os.environ["RAILWAY_OPS_DATA"], ignore_errors=True)

from railway_ops.settings import *  # noqa: E402, F403
from railway_ops.settings import ARGON2_COST, DATA_DIR, DATABASES  # noqa: E402

ARGON2_COST["memory_cost"] = 8
# No test may reach a real push service. Those of push list their own.
PUSH_HOSTS = []
if "DATABASE_URL" not in os.environ:
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}
