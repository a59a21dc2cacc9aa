"""A planned disconnection: a slot on a day, which becomes a Form T/351 when its time comes."""

from workflows.procedures.slot.record import Slot

__all__ = ["Slot"]
