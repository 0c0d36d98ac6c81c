"""Work on several things at once. NumPy and DuckDB let other threads run while they compute."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from capaxis._store.resources import thread_limit

_Item = TypeVar("_Item")
_Answer = TypeVar("_Answer")


def in_threads(
    work: Callable[[_Item], _Answer], items: Iterable[_Item], *, most: int = 2
) -> list[_Answer]:
    """The answers, in the order of the items. ``most`` bounds memory, since each needs its own."""
    if is_in_a_thread():  # its siblings fill the cores already
        return list(map(work, items))
    with ThreadPoolExecutor(min(thread_limit(), most)) as pool:
        return list(pool.map(work, items))


def is_in_a_thread() -> bool:
    return threading.current_thread() is not threading.main_thread()
