"""Put a finished report in place, and never overwrite a file that is not ours.

A ledger beside the report holds the checksums of what we wrote. A file that it does not list, or
that was edited since, is the user's.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from capaxis._store.output import writing_into
from capaxis.errors import InputError

_LEDGER = ".capaxis-report.json"
_Ledger = dict[str, list[str]]  # the checksums that a relative path may have


def require_free(out: Path, names: Iterable[str]) -> None:
    """Refuse if writing ``names`` under ``out`` would overwrite something of the user's."""
    # Locking the folder first restores a report that a kill left in part.
    with writing_into(out) if out.is_dir() else nullcontext():
        _require_free(out, names)


def _require_free(out: Path, names: Iterable[str]) -> None:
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
    with writing_into(out) as output:
        yield output.draft
        new = {name: [_checksum(output.draft / name)] for name in output.drafted()}
        _require_free(out, new)
        (output.draft / _LEDGER).write_text(json.dumps(new, indent=1), encoding="utf-8")
        ledger = _read_ledger(out)
        output.publish(_LEDGER, remove=[name for name in ledger if _is_ours(out, name, ledger)])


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


def _checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
