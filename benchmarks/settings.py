"""The real settings, with the PIN's hash made free: the targets leave it aside, and the load run puts it back."""

from railway_ops.settings import *  # noqa: F403
from railway_ops.settings import ARGON2_COST, LOGGING

ARGON2_COST.update(time_cost=1, memory_cost=8)
LOGGING["loggers"]["workflows"] = {"level": "WARNING"}  # type: ignore[index]
