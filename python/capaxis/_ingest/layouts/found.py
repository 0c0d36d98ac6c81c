"""A table that `load` has found, and the grouping of many files into one such table."""

import hashlib
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from capaxis._ingest.base.account import listed, printable
from capaxis._ingest.base.options import LoadOptions
from capaxis._ingest.base.workspace import Workspace
from capaxis._ingest.layouts.layout import Layout
from capaxis._ingest.read.cells.expressions import column_names
from capaxis._ingest.read.stacks import NAME_COLUMNS, Stack, from_names
from capaxis._ingest.read.table import Sheet, name_key
from capaxis._text import counted

_FEW_FILES = 10  # up to this many keep their own lines in the account and in provenance
_SMALL_BYTES = 20 * 2**20  # a larger file is a part of an export, not one stock or one day


@dataclass(frozen=True)
class Origin:
    """The user's files that hold a table. A DataFrame has a checksum in their place."""

    paths: tuple[Path, ...] = ()
    frame_checksum: str | None = None

    @cached_property
    def size(self) -> int:
        return sum(path.stat().st_size for path in self.paths)

    @cached_property
    def sha256(self) -> str:
        """The file's, or that of several files end to end."""
        if self.frame_checksum:
            return self.frame_checksum
        digest = hashlib.sha256()
        for path in self.paths:
            with path.open("rb") as stream:
                while block := stream.read(2**22):
                    digest.update(block)
        return digest.hexdigest()


@dataclass(frozen=True)
class Found:
    """A table of a known layout. ``parts`` are its files, if each could also be read alone."""

    sheet: Sheet
    layout: Layout
    origin: Origin
    notes: tuple[str, ...] = ()
    parts: tuple["Found", ...] = ()


def group(
    found: Sequence[Found], workspace: Workspace, options: LoadOptions
) -> tuple[list[Found], list[str]]:
    """Make one table of many files with one header, such as a file for each stock or day.

    Also returns the names of the files that were left out for having only that header.
    """
    alike: dict[Hashable, list[Found]] = defaultdict(list)
    for number, item in enumerate(found):
        shape = _shape(item) if item.origin.paths else number
        alike[shape, item.layout.kind, item.sheet.header.is_synthetic].append(item)
    used = _name_columns(options)
    tables, empty = [], []
    for items in alike.values():
        filled = [item for item in items if item.sheet.header.first_rows] or items[:1]
        kept = {item.sheet for item in filled}
        empty += [item.sheet.header.file_name for item in items if item.sheet not in kept]
        header, layout = filled[0].sheet.header, filled[0].layout
        added = {
            name: held for name, held in used.items() if layout.takes_map and not header.has(name)
        }
        is_by_stock = layout.table.startswith(("crsp_", "panel_", "characteristics"))
        is_one_table = added or options.shift  # --shift moves values from file to file
        if layout.labels or (is_by_stock and (is_one_table or _are_many_small_files(filled))):
            tables.append(stacked(filled, added, workspace))
        else:
            tables += [stacked([item], added, workspace) if added else item for item in filled]
    return tables, empty


def _shape(item: Found) -> Hashable:
    """The sorts of one archive or folder go together, whatever each calls its own column."""
    header, layout = item.sheet.header, item.layout
    if not layout.labels:
        return item.sheet.shape
    names = [name for position, name in enumerate(header.names) if position != layout.own_column]
    shape = (*names, layout.own_column, header.delimiter) if header.delimiter else item.sheet.shape
    return shape, item.origin if "/" in header.file_name else item.sheet.folders


def _name_columns(options: LoadOptions) -> dict[str, str]:
    """Those of `NAME_COLUMNS` that the options use, and what each is to hold.

    `--map date=filename` can only mean the date in the name.
    """
    expressions = {f"--map {target}": sql for target, sql in options.map.items()}
    expressions |= {"--where": options.where} if options.where is not None else {}
    columns = {}
    for column in NAME_COLUMNS:
        uses = [
            (option, sql.strip().lower())
            for option, sql in expressions.items()
            if name_key(column) in map(name_key, column_names(sql, option))
        ]
        if uses:
            columns[column] = "file_date" if uses == [("--map date", column)] else column
    return columns


def _are_many_small_files(items: Sequence[Found]) -> bool:
    size = sum(origin.size for origin in {item.origin for item in items})
    return len(items) > _FEW_FILES and size < _SMALL_BYTES * len(items)


def stacked(items: Sequence[Found], added: Mapping[str, str], workspace: Workspace) -> Found:
    first, sheets = items[0], [item.sheet for item in items]
    columns = {name: from_names(sheets, held) for name, held in added.items()}
    for item in items:
        for name, value in item.layout.labels(item.sheet).items() if item.layout.labels else ():
            columns.setdefault(name, []).append(value)
    if len(items) == 1:
        stack = Stack(sheets, first.sheet.header.file_name, columns, workspace)
        return Found(stack, first.layout, first.origin, first.notes)
    paths = tuple(dict.fromkeys(path for item in items for path in item.origin.paths))
    if len(paths) < len(items):  # archives or workbooks
        name = listed((path.name for path in paths), 2)
    else:
        folders = [path.absolute().parent for path in paths]
        first_folder = (folders[0], *folders[0].parents)
        shared = (f.name for f in first_folder if all(o.is_relative_to(f) for o in set(folders)))
        name = f"{next(shared, '')} ({counted(len(paths), 'file')})"
    return Found(
        Stack(sheets, printable(name), columns, workspace),
        first.layout,
        Origin(paths),
        notes=(f"read {counted(len(items), 'file')} as one table",),
        parts=() if columns else tuple(items),
    )
