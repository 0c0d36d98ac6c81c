"""The memory and threads that DuckDB may use, and what to say when memory or disk runs out."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager

from capaxis._store.folder import Folder
from capaxis.errors import BuildError, InputError

_DEFAULT_MEMORY = "2GB"  # profiles.yml has the same default


def memory_limit(default: str = _DEFAULT_MEMORY) -> str:
    """``$CAPAXIS_MEMORY``, checked."""
    value = os.environ.get("CAPAXIS_MEMORY", "").strip() or default
    if not re.fullmatch(r"\d+(\.\d+)? ?[KMGT]i?B", value, flags=re.IGNORECASE):
        raise InputError(f"$CAPAXIS_MEMORY is {value!r}. Give a size with its unit, such as 2GB.")
    return value


def build_memory_limit() -> str:
    """A build's DuckDB fills whatever it is given, so by default it leaves room for dbt itself."""
    return memory_limit(default="1.4GB")


def thread_limit() -> int:
    """``$CAPAXIS_THREADS``, checked; by default the machine's cores, up to eight."""
    value = os.environ.get("CAPAXIS_THREADS", "").strip()
    if not value:
        return min(os.cpu_count() or 1, 8)
    if not value.isdecimal() or int(value) < 1:
        raise InputError(f"$CAPAXIS_THREADS is {value!r}. Give a whole number, such as 2.")
    return int(value)


def exhaustion_message(error_text: str, folder: Folder, limit: str | None = None) -> str | None:
    """The cause and the fix, if ``error_text`` says that disk or memory ran out."""
    if re.search("No space left|quota exceeded|File too large|max_temp_directory_size", error_text):
        return (
            f"The disk that holds {folder.root} is full. Nothing stored was changed. Free some "
            "space, or move the warehouse and name it with --warehouse or $CAPAXIS_WAREHOUSE."
        )
    if re.search("Out of Memory|OutOfMemory|MemoryError", error_text):
        return (
            f"The work does not fit in {limit or memory_limit()} of memory. Nothing stored was "
            "changed. Raise $CAPAXIS_MEMORY (such as 4GB), or lower $CAPAXIS_THREADS."
        )
    return None


@contextmanager
def explaining_exhaustion(folder: Folder) -> Iterator[None]:
    """Turn a full disk or too little memory, from any library, into a message with the fix."""
    try:
        yield
    except Exception as error:
        message = exhaustion_message(f"{type(error).__name__}: {error}", folder)
        if message is None:
            raise
        raise BuildError(message) from error
