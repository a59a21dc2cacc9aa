"""The real settings, on a throwaway data folder and with hashing made cheap."""

import atexit
import os
import shutil
import tempfile

os.environ["RAILWAY_OPS_DATA"] = tempfile.mkdtemp(prefix="railway-ops-test-")
os.environ.pop("RAILWAY_OPS_DEMO", None)
os.environ.pop("RAILWAY_OPS_URL", None)
atexit.register(shutil.rmtree, os.environ["RAILWAY_OPS_DATA"], ignore_errors=True)

from railway_ops.settings import *  # noqa: E402, F403
from railway_ops.settings import ARGON2_COST, DATA_DIR, DATABASES  # noqa: E402

ARGON2_COST["memory_cost"] = 8
DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}
