"""The key register (Railway Board letter of 16.06.2023, paras 1.1 to 1.4; South Central Railway's Appendix XIII)."""

from workflows.procedures.relay_room.key import RelayRoom

__all__ = ["RelayRoom"]
