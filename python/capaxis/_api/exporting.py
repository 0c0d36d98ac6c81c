"""The method of `Warehouse` that writes public tables as files for other programs."""

import difflib
import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from capaxis._api.account import Account, AnyPath
from capaxis._progress import progress_bar
from capaxis._store.database import Database, reading
from capaxis._store.engine import identifier
from capaxis._store.folder import Folder
from capaxis._store.output import writing_into
from capaxis._text import SYNTHETIC, SYNTHETIC_NOTICE, counted
from capaxis.errors import InputError

_SUFFIXES = {"parquet": ".parquet", "csv": ".csv", "stata": ".dta"}
_PROVENANCE = "provenance.json"
_LARGE_VIEWS = ("stock_days", "cap_shares", "stock_months", "stock_signals")
_BATCH_ROWS = 250_000
_MOST_STATA_VALUES = 100_000_000  # about 3 GB of memory while the file is written
_PLAIN_TYPES = {"BOOLEAN", "DATE", "DOUBLE", "VARCHAR", "TINYINT", "SMALLINT", "INTEGER", "BIGINT"}

Json = dict[str, Any]


class Exporting:
    _folder: Folder

    def export(
        self,
        directory: AnyPath,
        *,
        tables: Sequence[str] | None = None,
        format: str = "parquet",
        overwrite: bool = False,
    ) -> Account:
        """Write public tables as files for R, Stata or a spreadsheet, one file for each table.

        `provenance.json`, beside them, says which data and settings made them, and what each
        column means. Tables of a simulated market get a column `is_synthetic`. An export that
        fails leaves the folder as it was.

        Parameters
        ----------
        directory : str or path
            The folder to write into. It is made if it does not exist.
        tables : list of str, optional
            By default, every public table that has rows, except the very large views:
            `cap_shares`, `stock_days`, `stock_months` and `stock_signals`.
        format : {"parquet", "csv", "stata"}
            Parquet and CSV are streamed, so any size works. A Stata file must fit in memory.
        overwrite : bool
            Replace files of the same names. Without this, no file is ever replaced.

        Returns
        -------
        Account
            Each file that was written, with its number of rows.

        Examples
        --------
        >>> account = wh.export("for_stata", tables=["size_deciles", "factors"], format="stata")
        """
        if format not in _SUFFIXES:
            raise InputError(f"There is no format {format!r}. Choose parquet, csv or stata.")
        target = Path(directory).expanduser()
        with reading(self._folder) as database:
            names = [tables] if isinstance(tables, str) else tables
            chosen = _default_tables(database) if names is None else _known(names, database)
            files = {f"{table}{_SUFFIXES[format]}": table for table in chosen}
            written = _export(database, files, target, overwrite)
            lines = [
                f"Wrote {target / name}: {counted(written[name]['rows'], 'row')}." for name in files
            ]
            lines.append(f"{target / _PROVENANCE} says what made them, and describes each column.")
            if names is None and database.why_no_stock_rows() is None:
                large = [table for table in _LARGE_VIEWS if _has_rows(database, table)]
                lines += [f"{table} is large, and needs --table {table}." for table in large]
            return Account(lines, [SYNTHETIC_NOTICE] * database.info.is_synthetic)


def _public_tables(database: Database) -> list[str]:
    rows = database.rows(
        "select table_name from information_schema.tables "
        "where table_catalog = 'capaxis' and table_schema = 'main' order by table_name"
    )
    return [table for (table,) in rows]


def _has_rows(database: Database, table: str) -> bool:
    return bool(database.rows(f"select 1 from {identifier(table)} limit 1"))


def _default_tables(database: Database) -> list[str]:
    small = (table for table in _public_tables(database) if table not in _LARGE_VIEWS)
    return [table for table in small if _has_rows(database, table)]


def _known(names: Sequence[str], database: Database) -> list[str]:
    public = {table.lower(): table for table in _public_tables(database)}
    for name in names or [""]:
        if name.lower() not in public:
            near = difflib.get_close_matches(name.lower(), public, n=1)
            hint = f"Did you mean {near[0]}?" if near else None
            sentences = [f"There is no public table {name!r}.", hint, database.why_no_stock_rows()]
            listing = f"The tables are: {', '.join(public.values())}."
            raise InputError(" ".join([*filter(None, sentences), listing]))
    return [public[name.lower()] for name in names]


def _export(database: Database, files: dict[str, str], target: Path, overwrite: bool) -> Json:
    """Write each file's table, and return what provenance.json now says about each file."""
    build = json.loads(json.dumps(asdict(database.info), default=str))
    with writing_into(target) as output, progress_bar() as update:
        described = _earlier_files(target, list(files), build, overwrite)
        for done, (name, table) in enumerate(files.items()):
            update(f"Writing {name}", done / len(files))
            described[name] = _write(database, table, output.draft / name, build)
        text = json.dumps({**build, "files": described}, indent=2, ensure_ascii=False)
        (output.draft / _PROVENANCE).write_text(f"{text}\n", encoding="utf-8")
        output.publish(_PROVENANCE)
    return described


def _earlier_files(target: Path, names: list[str], build: Json, overwrite: bool) -> Json:
    """The files of an earlier export that will stay. One provenance.json must be true of all."""
    earlier = _earlier_export(target / _PROVENANCE) or {**build, "files": {}}
    files = earlier.pop("files").items()
    staying = {name: own for name, own in files if name not in names and (target / name).exists()}
    if staying and earlier != build:
        raise InputError(
            f"{target} holds files from another build ({', '.join(staying)}), and one "
            f"{_PROVENANCE} cannot describe both. Name another folder, or delete those files."
        )
    if not overwrite and (taken := [name for name in names if (target / name).exists()]):
        raise InputError(
            f"{target} already has {', '.join(taken)}. Name another folder, or add --overwrite."
        )
    return staying


def _earlier_export(path: Path) -> Json | None:
    if not path.exists():
        return None
    try:
        earlier = json.loads(path.read_bytes())
    except (OSError, ValueError):
        earlier = None
    if not (isinstance(earlier, dict) and isinstance(earlier.get("files"), dict)):
        raise InputError(f"{path} was not written by an export. Name another folder.")
    return earlier


def _write(database: Database, table: str, path: Path, build: Json) -> Json:
    from capaxis._render import table_files

    columns = database.rows(
        "select column_name, data_type, coalesce(comment, '') from duckdb_columns() "
        "where database_name = 'capaxis' and schema_name = 'main' and table_name = ? "
        "order by column_index",
        [table],
    )
    [(count,)] = database.rows(f"select count(*) from {identifier(table)}")
    if path.suffix == ".dta" and count * len(columns) > _MOST_STATA_VALUES:
        raise InputError(
            f"{table} has {count:,} rows, too many to write as a Stata file, which is made in "
            "memory. Use --format csv, which Stata reads with `import delimited`."
        )
    meanings = {name: comment for name, _, comment in columns}
    values = [_value(name, kind, path.suffix) for name, kind, _ in columns]
    title = f"capaxis table {table}"
    if database.info.is_synthetic:
        title = f"{SYNTHETIC}: {title}"
        if "is_synthetic" not in meanings:
            meanings["is_synthetic"] = SYNTHETIC_NOTICE
            values.append("true as is_synthetic")
    write = {
        ".parquet": table_files.write_parquet,
        ".csv": table_files.write_csv,
        ".dta": table_files.write_stata,
    }[path.suffix]
    rows = database.connection.sql(f"select {', '.join(values)} from {identifier(table)}")
    description = table_files.Description(title, meanings, json.dumps(build))
    write(rows.to_arrow_reader(_BATCH_ROWS), description, path)
    return {"table": table, "rows": count, "columns": meanings}


def _value(name: str, kind: str, suffix: str) -> str:
    """A column's SQL. A user's own model may have types that only Parquet can hold."""
    column = identifier(name)
    if suffix == ".parquet" or kind in _PLAIN_TYPES:
        return column
    is_number = kind.startswith(("DECIMAL", "FLOAT", "HUGEINT")) and not kind.endswith("]")
    return f"cast({column} as {'double' if is_number else 'varchar'}) as {column}"
