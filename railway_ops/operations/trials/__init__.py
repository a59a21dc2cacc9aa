"""What `check --deploy` tries. Each is one of Django's deploy checks, and none changes a record or sends a message.

An error is something that cannot work as it is set up. A warning is a risk, or something that is not running just now.
"""

from railway_ops.operations.trials import background, channels, site, storage
from railway_ops.operations.trials.registry import STANDALONE, overview

__all__ = ["STANDALONE", "background", "channels", "overview", "site", "storage"]
