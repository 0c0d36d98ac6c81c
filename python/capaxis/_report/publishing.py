"""Put a finished report in place, and never overwrite a file that is not ours.

A ledger beside the report holds the checksums of what we wrote. A file that it does not list, or
that was edited since, is the user's.
"""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from capaxis._store.folder import replace_durably
from capaxis.errors import InputError

_LEDGER = ".capaxis-report.json"
_Ledger = dict[str, list[str]]  # a relative path's checksums: two while a report is replaced


def require_free(out: Path, names: Iterable[str]) -> None:
    """Refuse if writing ``names`` under ``out`` would overwrite something of the user's."""
    ledger = _read_ledger(out)
    for name in names:
        target = out / name
        obstacles = [path for path in target.parents if path.exists() and not path.is_dir()]
        if (target.exists() or target.is_symlink()) and not _is_ours(out, name, ledger):
            obstacles.append(target)
        if obstacles:
            raise InputError(
                f"The report would overwrite {obstacles[0]}, which capaxis did not write or which "
                "was edited since. Move it, or choose another folder with --out."
            )


@contextmanager
def drafting(out: Path) -> Iterator[Path]:
    """Give an empty folder, whose files replace the earlier report if the block succeeds."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        work = Path(tempfile.mkdtemp(prefix=".capaxis-draft-", dir=out))
    except OSError as error:
        raise InputError(
            f"Cannot write to {out}: {error.strerror}. Choose another folder with --out."
        ) from error
    try:
        (work / "new").mkdir()
        yield work / "new"
        _publish(work, out)
    finally:
        shutil.rmtree(work, ignore_errors=True)


def _publish(work: Path, out: Path) -> None:
    draft, attic = work / "new", work / "old"
    files = sorted(path for path in draft.rglob("*") if path.is_file())
    new = {path.relative_to(draft).as_posix(): [_checksum(path)] for path in files}
    require_free(out, new)
    ledger = _read_ledger(out)
    old = {name: [_checksum(out / name)] for name in ledger if _is_ours(out, name, ledger)}
    # With both reports listed, the next run can replace whatever a kill leaves.
    _write_ledger({name: old.get(name, []) + new.get(name, []) for name in old | new}, work, out)
    moves = [(out / name, attic / name) for name in old]
    moves += [(draft / name, out / name) for name in new]
    _move_all_or_none(moves)
    _write_ledger(new, work, out)


def _move_all_or_none(moves: list[tuple[Path, Path]]) -> None:
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                target.replace(source)
        raise


def _is_ours(out: Path, name: str, ledger: _Ledger) -> bool:
    path = out / name
    is_inside = not Path(name).is_absolute() and ".." not in Path(name).parts
    is_plain_file = path.is_file() and not path.is_symlink()
    return is_inside and is_plain_file and _checksum(path) in ledger.get(name, [])


def _read_ledger(out: Path) -> _Ledger:
    """An unreadable ledger vouches for nothing."""
    try:
        ledger = json.loads((out / _LEDGER).read_text(encoding="utf-8"))
        return {name: list(checksums) for name, checksums in ledger.items()}
    except (OSError, ValueError, AttributeError, TypeError):
        return {}


def _write_ledger(ledger: _Ledger, work: Path, out: Path) -> None:
    (work / _LEDGER).write_text(json.dumps(ledger, indent=1), encoding="utf-8")
    replace_durably(work / _LEDGER, out / _LEDGER)


def _checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
