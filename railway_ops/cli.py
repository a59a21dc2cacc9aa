"""The entry point of `manage.py` and of the installed `railway-ops`."""

import logging
import os
import sys

from django.conf import settings
from django.core.management import execute_from_command_line

from railway_ops.operations.environment import BadSetting
from railway_ops.operations.ownership import hand_back


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "railway_ops.settings")
    if sys.argv[1:2] == ["demo"]:
        # Settings are read before any command runs, and the demo has a data folder of its own.
        os.environ["RAILWAY_OPS_DEMO"] = "1"
    logging.captureWarnings(True)
    try:
        execute_from_command_line(sys.argv)
    except BadSetting as error:
        sys.exit(str(error))
    finally:
        if settings.configured:
            hand_back(settings.DATA_DIR)
