"""Tell what a file is from its first bytes, and unpack archives within the limits."""

import bz2
import errno
import gzip
import lzma
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import IO

from capaxis._ingest.base.limits import (
    EXPANSION_ALLOWANCE_BYTES,
    MAX_ARCHIVE_MEMBERS,
    MAX_EXPANSION,
)
from capaxis._ingest.base.workspace import Workspace
from capaxis.errors import InputError

_SIGNATURES = {
    "gzip": (b"\x1f\x8b",),
    "bzip2": tuple(b"BZh%d" % level for level in range(1, 10)),
    "xz": (b"\xfd7zXZ",),
    "zip": (b"PK\x03\x04", b"PK\x05\x06"),
    "parquet": (b"PAR1",),
    "sas": (bytes(12) + b"\xc2\xea\x81\x60",),
    "stata": (
        b"<stata_dta>",
        *(bytes([v, order, 1, 0]) for v in (113, 114, 115) for order in (1, 2)),
    ),
    "xls": (b"\xd0\xcf\x11\xe0",),
}
DECOMPRESSORS: dict[str, Callable[[Path], BufferedIOBase]] = {
    "gzip": gzip.GzipFile,
    "bzip2": bz2.BZ2File,
    "xz": lzma.LZMAFile,
}
_PROBE_STEP, _PROBE_BYTES = 2**15, 128  # so many bytes of noise have about 100 different values
_UTF8_NAME = 0x800
_EXHAUSTION = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.ENOMEM)
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile, zipfile.BadZipFile)


def format_of(stream: IO[bytes] | BufferedIOBase) -> str:
    start = stream.read(16)
    return next((name for name, marks in _SIGNATURES.items() if start.startswith(marks)), "text")


@contextmanager
def explaining_damage(name: str) -> Iterator[None]:
    """Turn a decompressor's complaint into a message with the fix."""
    try:
        yield
    except (*_DAMAGE, OSError) as error:
        if is_the_systems(error):
            raise
        raise damaged(name, error) from error


@contextmanager
def explaining_any_failure(name: str) -> Iterator[None]:
    """The readers of other programs' formats raise errors of any class, and warn of styles."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:
        if isinstance(error, InputError) or is_the_systems(error):
            raise
        raise damaged(name, error) from error


def is_the_systems(error: Exception) -> bool:
    """Whether disk or memory ran out, or the user interrupted: no fault of the file's."""
    # Arrow passes DuckDB's errors on as text, so their class tells little.
    return getattr(error, "errno", None) in _EXHAUSTION or bool(
        re.match(r"Out of Memory|INTERRUPT|IO Error: Could not write", str(error))
    )


def damaged(name: str, error: Exception) -> InputError:
    cause = (str(error).splitlines() or [type(error).__name__])[0][:200]
    return InputError(f"{name} is damaged or cut off ({cause!r}). Download or export it again.")


def require_modest_expansion(name: str, packed_bytes: int, unpacked_bytes: int) -> None:
    if unpacked_bytes > max(EXPANSION_ALLOWANCE_BYTES, MAX_EXPANSION * packed_bytes):
        raise InputError(
            f"{name} expands to over {MAX_EXPANSION} times its size, which is the limit. "
            "If it is real data, unpack it yourself and load the result."
        )


def is_gzipped_text(path: Path, name: str) -> bool:
    """Whether DuckDB can read this gzip file in place. No stretch of it may expand too far."""
    is_suspect, start = _may_hold_a_run(path), 0
    with path.open("rb") as packed, gzip.GzipFile(fileobj=packed) as stream:
        inner_format = format_of(stream)
        while is_suspect and (stretch := stream.read(EXPANSION_ALLOWANCE_BYTES + 1)):
            require_modest_expansion(name, packed.tell() - start, len(stretch))
            start = packed.tell()
    return inner_format == "text"


def _may_hold_a_run(path: Path) -> bool:
    """Packed data look like noise, and a huge run of one thing does not. This saves a full pass."""
    with path.open("rb", buffering=0) as packed:
        for position in range(0, path.stat().st_size - _PROBE_BYTES, _PROBE_STEP):
            packed.seek(position)
            if len(set(packed.read(_PROBE_BYTES))) < _PROBE_BYTES / 2:
                return True
    return path.stat().st_size < 2 * _PROBE_STEP


def unpack(stream: IO[bytes] | BufferedIOBase, name: str, packed_bytes: int, target: Path) -> Path:
    with stream, target.open("wb") as output:
        while block := stream.read(2**20):
            output.write(block)
            require_modest_expansion(name, packed_bytes, output.tell())
    return target


@contextmanager
def open_zip(path: Path, name: str) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            if len(members) > MAX_ARCHIVE_MEMBERS:
                raise InputError(
                    f"{name} holds over {MAX_ARCHIVE_MEMBERS:,} files, which is the limit. "
                    "Unpack it yourself and load the folder."
                )
            require_modest_expansion(name, path.stat().st_size, sum(m.file_size for m in members))
            yield archive
    except (RuntimeError, UnicodeError) as error:  # a password, or a method that zipfile lacks
        raise InputError(
            f"{name} cannot be unpacked ({error}). Unpack it yourself and load the result."
        ) from error


def zip_members(
    archive: zipfile.ZipFile, name: str, workspace: Workspace, encoding: str | None
) -> Iterator[tuple[PurePosixPath, Path]]:
    """Each member's path, and a copy under a name of our own: nothing is written to that path."""
    for member in archive.infolist():
        inner = PurePosixPath(_member_path(member, encoding))
        if not (member.is_dir() or inner.name.startswith(".") or "__MACOSX" in inner.parts):
            target = workspace.new_path("member")
            yield inner, unpack(archive.open(member), name, member.compress_size, target)


def _member_path(member: zipfile.ZipInfo, encoding: str | None) -> str:
    """A zip that does not mark its names as UTF-8 has them in its maker's encoding."""
    if not member.flag_bits & _UTF8_NAME:
        for codec in filter(None, ["utf-8", encoding]):
            with suppress(UnicodeError):
                return member.filename.encode("cp437").decode(codec)
    return member.filename
