"""Open one file, of whatever format, as the sheets that it holds."""

from collections.abc import Callable, Set
from dataclasses import dataclass
from pathlib import Path

from capaxis._ingest.account import printable
from capaxis._ingest.files import containers
from capaxis._ingest.files.table import NotDataError, Sheet
from capaxis._ingest.files.text import TextSheet
from capaxis._ingest.files.typed import ParquetSheet, convert_to_csv, convert_to_parquet
from capaxis._ingest.limits import MAX_WORKBOOK_BYTES
from capaxis._ingest.workspace import Workspace
from capaxis.errors import InputError

_MAX_NESTING = 2


@dataclass(frozen=True)
class Opener:
    """``known_keys`` are the column names that mark a header. ``skip`` hears of what is no data."""

    workspace: Workspace
    known_keys: Set[str]
    skip: Callable[[NotDataError], None]

    def open(self, path: Path, name: str, depth: int = 0) -> list[Sheet]:
        try:
            with path.open("rb") as stream:
                file_format = containers.format_of(stream)
        except OSError as error:
            raise InputError(f"Cannot read {name}: {error.strerror}. Check the file.") from error
        if depth > _MAX_NESTING:
            raise InputError(f"{name} is packed over {_MAX_NESTING} times. Unpack it yourself.")
        with containers.explaining_damage(name):
            return self._open_as(file_format, path, name, depth)

    def _open_as(self, file_format: str, path: Path, name: str, depth: int) -> list[Sheet]:
        workspace = self.workspace
        if file_format == "text" or (
            file_format == "gzip" and containers.is_gzipped_text(path, name)
        ):
            return [
                TextSheet(path, name, workspace, self.known_keys, is_gzip=file_format == "gzip")
            ]
        if file_format == "parquet":
            return [ParquetSheet([path], name, workspace)]
        if file_format in ("sas", "stata"):
            parts = convert_to_parquet(path, name, file_format, workspace)
            return [ParquetSheet(parts, name, workspace)]
        if file_format == "zip":
            return self._open_zip(path, name, depth)
        if file_format == "xls":
            raise NotDataError(f"{name} is in Office's old format. Save it as .xlsx or CSV.")
        stream = containers.DECOMPRESSORS[file_format](path)
        copy = containers.unpack(stream, name, path.stat().st_size, workspace.new_path("unpacked"))
        return self.open(copy, name, depth + 1)

    def _open_zip(self, path: Path, name: str, depth: int) -> list[Sheet]:
        with containers.open_zip(path, name) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                members = list(containers.zip_members(archive, name, self.workspace))
            elif sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
                raise InputError(
                    f"{name} unpacks to over {MAX_WORKBOOK_BYTES // 2**20} MB, which is the limit "
                    "for a workbook. Save it as CSV."
                )
            else:
                members = convert_to_csv(path, name, self.workspace)
        if len(members) == 1:
            return self.open(members[0][1], name, depth + 1)
        sheets = []
        for inner_name, copy in members:
            try:
                sheets += self.open(copy, f"{name}/{printable(inner_name)}", depth + 1)
            except NotDataError as error:
                self.skip(error)
        return sheets
