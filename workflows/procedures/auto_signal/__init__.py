"""An automatic signal at ON between two stations (JPO 02/2024)."""

from workflows.procedures.auto_signal import prolonged
from workflows.procedures.auto_signal.case import AutoSignal

__all__ = ["AutoSignal", "prolonged"]
