"""Argon2 takes 19 MB, which each thread that has run it keeps. So one thread runs it for the whole process."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

T = TypeVar("T")
_thread = ThreadPoolExecutor(1, "hashing")


def in_turn(hashing: Callable[..., T], *given: Any) -> T:
    return _thread.submit(hashing, *given).result()
