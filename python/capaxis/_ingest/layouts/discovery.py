"""From the paths and frames that a user gives to the tables in them that `load` can read."""

import hashlib
import shlex
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from capaxis._ingest.base.account import listed, printable, quoted
from capaxis._ingest.base.limits import MAX_WIDE_COLUMNS, MAX_WIDE_LINE_CHARACTERS
from capaxis._ingest.base.options import Given, LoadOptions
from capaxis._ingest.base.workspace import Workspace
from capaxis._ingest.layouts import wide
from capaxis._ingest.layouts.found import Found, Origin, group
from capaxis._ingest.layouts.layout import Layout
from capaxis._ingest.layouts.recognition import known_keys, recognise
from capaxis._ingest.layouts.wide_headers import SHAPE
from capaxis._ingest.read.dialect import Dialects, find_wide_dialect
from capaxis._ingest.read.encodings import Encodings
from capaxis._ingest.read.frames import open_frame
from capaxis._ingest.read.opening import Findings, Opener, place_in, require_name_of_data
from capaxis._ingest.read.table import Header, NotDataError, Sheet
from capaxis._ingest.read.text import TextRules
from capaxis._ingest.read.typed import ParquetSheet
from capaxis._text import counted
from capaxis.errors import InputError

_HIDDEN = (".", "~$", "__MACOSX", "_SUCCESS", "_metadata", "_common_metadata")
_MOST_SKIPS_SHOWN = 5


class Finder:
    """A file that the user names must be data. One in a folder or an archive may be skipped."""

    def __init__(
        self,
        workspace: Workspace,
        options: LoadOptions,
        recognise: Callable[[Header, LoadOptions], Layout] = recognise,
    ) -> None:
        self._workspace, self._options, self._recognise = workspace, options, recognise
        self.findings, self._encodings = Findings(), Encodings(options.encoding)
        rules = TextRules(
            self._encodings, Dialects(known_keys(options)).find, header_line=options.header_line
        )
        self._opener = Opener(workspace, rules, options.sheet, self.findings)
        self._seen: set[Path] = set()
        self._doubts: list[str] = []

    def find(self, inputs: Sequence[Given]) -> list[Found]:
        if not (inputs or self._options.wide):
            raise InputError("Name the files or folders to load.")
        found = [self._in_wide_sheets()] if self._options.wide else []
        for given in inputs:
            if isinstance(given, Path):
                found += self._in_path(given.expanduser(), may_be_empty=bool(found))
            else:
                sheet, checksum = open_frame(given, self._workspace, self._options)
                found.append(self._recognised(sheet, Origin(frame_checksum=checksum)))
        self._require_use_of("sheet", {"workbook"}, "workbooks")
        self._require_use_of("header_line", {"text", "workbook"}, "text files and workbooks")
        self._require_use_of("encoding", {"text"}, "text files such as CSV")
        tables, empty = group(found, self._workspace, self._options)
        if empty:
            self.findings.notes.append(
                f"Skipped {counted(len(empty), 'file')} with only a header: {listed(empty, 2)}."
            )
        return tables

    def warnings(self) -> list[str]:
        """What was skipped or guessed. Some guesses are made only as a file is read to its end."""
        skipped = self.findings.skipped[:_MOST_SKIPS_SHOWN]
        if more := len(self.findings.skipped) - len(skipped):
            skipped.append(f"Skipped {more:,} more that hold no data that capaxis knows.")
        return [*skipped, *self._doubts, *self._encodings.notices()]

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Add to an error the choices of ours that may be its cause."""
        try:
            yield
        except InputError as error:
            workbooks = [name for name in self.findings.data_sheets if f"{name}/" in str(error)]
            hints = [*map(self.findings.offer_sheets, workbooks), *self._encodings.notices()]
            if not hints:
                raise
            raise InputError(" ".join([str(error), *hints])) from error

    def _require_use_of(self, option: str, formats: set[str], files: str) -> None:
        if getattr(self._options, option) is not None and not formats & self.findings.formats:
            option = option.replace("_", "-")
            raise InputError(
                f"--{option} is for {files}, and this load has none. Load without --{option}."
            )

    def _in_path(self, path: Path, *, may_be_empty: bool) -> list[Found]:
        _require_existence(path)
        if path.resolve() in self._seen:
            return []
        found = self._in_folder(path) if path.is_dir() else self._in_file(path)
        if not (found or may_be_empty):
            raise InputError(
                f"{printable(str(path))} holds no file that capaxis knows. " + self._main_reason(0)
            )
        return found

    def _in_folder(self, folder: Path) -> list[Found]:
        """Its files; and its subfolders, if they are partitions or it has no data of its own."""
        self._seen.add(folder.resolve())
        if _is_partitioned(folder):
            return self._as_one_table(folder)
        entries = _entries(folder)
        found = []
        for path in (entry for entry in entries if not entry.is_dir()):
            try:
                require_name_of_data(printable(path.name))
                found += [] if path.resolve() in self._seen else self._in_file(path)
            except NotDataError as error:
                self._skip(error)
        has_own_data = bool(found)
        for inner in (e for e in entries if e.is_dir() and e.resolve() not in self._seen):
            is_part = inner.name.isdecimal() or "=" in inner.name or inner.suffix == ".parquet"
            if (inner / "manifest.json").exists():
                self.findings.skipped.append(f"Skipped {printable(inner.name)}, a warehouse.")
            elif has_own_data and not (is_part or _is_partitioned(inner)):
                self.findings.skipped.append(
                    f"Skipped the subfolder {printable(inner.name)}. Name it to load it."
                )
            else:
                found += self._in_folder(inner)
        return found

    def _in_file(self, path: Path) -> list[Found]:
        name, origin = printable(path.name), Origin((path,))
        self._seen.add(path.resolve())
        if not path.is_file():
            raise NotDataError(f"{name} is a pipe, a device or a broken link. Save it as a file.")
        already_skipped = len(self.findings.skipped)
        sheets = place_in(path.absolute().parent, self._opener.open(path.resolve(), name))
        found = []
        for sheet in sheets:
            try:
                found.append(self._recognised(sheet, origin))
            except NotDataError as error:
                if len(sheets) == 1:
                    raise
                self._skip(error)
        if not found:
            raise NotDataError(
                f"{name} holds no file that capaxis knows. {self._main_reason(already_skipped)}"
            )
        return found

    def _as_one_table(self, folder: Path) -> list[Found]:
        name, paths = (
            printable(folder.name),
            _files_below(self._workspace.reachable(folder.resolve())),
        )
        sheet = ParquetSheet(paths, name, name, self._workspace, is_partitioned=True)
        return [self._recognised(sheet, Origin(tuple(paths)))]

    def _in_wide_sheets(self) -> Found:
        opened = {
            column: self._open_wide(column, given) for column, given in self._options.wide.items()
        }
        sheets = {column: sheet for column, (sheet, _) in opened.items()}
        joined = wide.join(sheets, self._workspace, self._options)
        self._doubts += joined.warnings
        origins = dict.fromkeys(origin for _, origin in opened.values())
        origin = Origin(tuple(path for each in origins for path in each.paths))
        if any(each.frame_checksum for each in origins):
            checksums = "".join(each.sha256 for each in origins)
            origin = Origin(frame_checksum=hashlib.sha256(checksums.encode()).hexdigest())
        return replace(self._recognised(joined.sheet, origin), notes=joined.notes)

    def _open_wide(self, column: str, given: Given) -> tuple[Sheet, Origin]:
        """The one sheet that a frame, a file, or WORKBOOK/SHEET holds."""
        if not isinstance(given, Path):
            sheet, checksum = open_frame(
                given, self._workspace, LoadOptions(), column, MAX_WIDE_COLUMNS
            )
            return sheet, Origin(frame_checksum=checksum)
        path, title = given.expanduser(), self._options.sheet
        if path.parent.is_file():
            path, title = path.parent, path.name
        _require_existence(path)
        name = printable(path.name)
        rules = TextRules(
            self._encodings,
            find_wide_dialect,
            MAX_WIDE_LINE_CHARACTERS,
            SHAPE,
            MAX_WIDE_COLUMNS,
            self._options.header_line,
        )
        sheets = Opener(self._workspace, rules, title, self.findings).open(path.resolve(), name)
        if titles := self.findings.data_sheets.pop(name, None):
            raise InputError(
                f"{name} has several sheets of data: {listed(map(quoted, titles), 30)}. Name one, "
                f"as in --wide {shlex.quote(printable(f'{column}={path / titles[0]}'))}."
            )
        if len(sheets) != 1:
            raise InputError(
                f"{name} holds {counted(len(sheets), 'table')}, and --wide {column} takes one. "
                "Unpack it, and name one file."
            )
        self._doubts += sheets[0].check_ending()
        return sheets[0], Origin((path,))

    def _recognised(self, sheet: Sheet, origin: Origin) -> Found:
        layout = self._recognise(sheet.header, self._options)
        self._doubts += sheet.check_ending()
        return Found(sheet, layout, origin)

    def _main_reason(self, start: int) -> str:
        """Why a folder or an archive gave nothing. Its files mostly share one reason."""
        reasons = self.findings.skipped[start:]
        # A read-me sorts first, but says least.
        reason = max(reasons, key=len, default="It is empty.")
        return reason + f" Skipped {len(reasons) - 1:,} more." * (len(reasons) > 1)

    def _skip(self, error: NotDataError) -> None:
        self.findings.skipped.append(f"Skipped: {error}")


def _require_existence(path: Path) -> None:
    if not path.exists():
        raise InputError(f"{printable(str(path))} does not exist. Check the path.")


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith(_HIDDEN))
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}. Check the folder.") from error


def _files_below(folder: Path) -> list[Path]:
    return [
        path
        for entry in _entries(folder)
        for path in (_files_below(entry) if entry.is_dir() else [entry])
        if entry.is_dir() or entry.suffix.lower() in (".parquet", ".pq", "")
    ]


def _is_partitioned(folder: Path) -> bool:
    """Whether it holds Parquet files in `key=value` folders or Spark's parts, and nothing else."""
    return all(
        "=" in entry.name if entry.is_dir() else entry.match("part-[0-9]*.parquet")
        for entry in _entries(folder)
    ) and bool(_files_below(folder))
