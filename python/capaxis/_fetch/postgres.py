"""One read-only connection to WRDS's PostgreSQL server. It never prompts."""

import logging
import os
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import psycopg
from psycopg import sql

from capaxis._fetch.secrets import without_passwords
from capaxis._store.engine import connect, file_literal, literal
from capaxis._store.folder import replace_durably
from capaxis.errors import DownloadError

# Each of libpq's settings: the variables that override it, and WRDS's value.
_DEFAULTS = {
    "host": (("PGHOST", "PGHOSTADDR", "PGSERVICE"), "wrds-pgdata.wharton.upenn.edu"),
    "port": (("PGPORT", "PGSERVICE"), "9737"),
    "dbname": (("PGDATABASE", "PGSERVICE"), "wrds"),
    "sslmode": (("PGSSLMODE",), "require"),
    "connect_timeout": (("PGCONNECT_TIMEOUT",), "120"),  # time enough to approve a Duo request
    "application_name": (("PGAPPNAME",), "capaxis"),
    "keepalives_idle": ((), "60"),
}
_POSTGRES_TYPES = {"double": "double precision"}

_log = logging.getLogger("capaxis")


@dataclass(frozen=True)
class Server:
    """Reads the tables of one schema."""

    connection: psycopg.Connection[Any]
    schema: str
    scratch: Path

    def columns(self, table: str) -> set[str]:
        """Empty if there is no such table."""
        query = sql.SQL("select * from {} limit 0").format(sql.Identifier(self.schema, table))
        try:
            return {column.name for column in self.connection.execute(query).description or ()}
        except psycopg.errors.UndefinedTable:
            return set()

    def latest(self, table: str, column: str) -> date:
        query = sql.SQL("select max({})::date from {}").format(
            sql.Identifier(column), sql.Identifier(self.schema, table)
        )
        latest: date | None = self.connection.execute(query).fetchall()[0][0]
        if latest is None:
            raise DownloadError(
                f"{self.schema}.{table} is empty. Try the other --layout, or ask WRDS."
            )
        return latest

    def copy(
        self,
        table: str,
        columns: Mapping[str, str],
        path: Path,
        year_of: tuple[str, int] | None = None,
    ) -> int:
        """Stream the table, or one year of it, to a Parquet file that appears only when whole.

        ``columns`` maps names to DuckDB's types. Returns the number of rows.
        """
        text, draft = self.scratch / "rows.csv", self.scratch / "rows.parquet"
        statement = _copy_statement(sql.Identifier(self.schema, table), columns, year_of)
        with self.connection.cursor().copy(statement) as rows, text.open("wb") as file:
            file.writelines(rows)
        types = ", ".join(f"{literal(name)}: {literal(kind)}" for name, kind in columns.items())
        with connect(spill_to=self.scratch) as duckdb:
            count: int = duckdb.execute(
                f"copy (from read_csv({file_literal(text)}, columns = {{{types}}}, header = true, "
                f"auto_detect = false)) to {literal(draft)} (format parquet, compression zstd)"
            ).fetchall()[0][0]
        replace_durably(draft, path)
        return count


@contextmanager
def connected(user: str | None, schema: str, scratch: Path) -> Iterator[Server]:
    """Connect as the ``PG*`` variables and the password file say, and otherwise as WRDS does."""
    settings = connection_settings(user)
    _log.info("Connecting to WRDS. Approve the Duo request if one arrives.")
    try:
        connection = psycopg.connect(psycopg.conninfo.make_conninfo(**settings), autocommit=True)
    except psycopg.Error as error:
        raise DownloadError(
            f"Cannot connect to WRDS: {_cause(error)}. Give your user name with --user or $PGUSER, "
            f"and your password in {_password_file_in_words()}, as a line "
            f"{_DEFAULTS['host'][1]}:9737:wrds:USER:PASSWORD. Check any other PG* variables."
        ) from None
    try:
        with connection:
            connection.execute("set datestyle = 'ISO'; set default_transaction_read_only = on")
            yield Server(connection, schema, scratch)
    except psycopg.OperationalError as error:
        raise DownloadError(
            f"The download from WRDS broke off: {_cause(error)}. "
            "Run the same command again, and it resumes after the last whole year."
        ) from None
    except psycopg.Error as error:
        raise DownloadError(
            f"WRDS refused a query: {_cause(error)}. Check that your subscription covers CRSP's "
            "stock data at this frequency. If it has quarterly or monthly updates, add "
            "--schema crsp_q_stock or --schema crsp_m_stock. Or try the other --layout."
        ) from None


def connection_settings(user: str | None) -> dict[str, str]:
    """What to pass to libpq, which reads the environment for the rest."""
    settings = {
        name: value
        for name, (variables, value) in _DEFAULTS.items()
        if not any(map(os.environ.get, variables))
    }
    if _asks_to_verify_the_server():
        settings.pop("sslmode", None)
    if not (user or os.environ.get("PGUSER") or os.environ.get("PGSERVICE")):
        user = _user_in_password_file(settings.get("host") or os.environ.get("PGHOST"))
    return settings | ({"user": user} if user else {})


def _asks_to_verify_the_server() -> bool:
    """A service file may, and a setting that we passed would overrule it."""
    return any(
        option.keyword == b"sslmode" and (option.val or b"").startswith(b"verify")
        for option in psycopg.pq.Conninfo.get_defaults()
    )


def _password_file_in_words() -> str:
    if chosen := os.environ.get("PGPASSFILE"):
        return f"{chosen} (which $PGPASSFILE names)"
    is_windows = sys.platform == "win32"
    return r"%APPDATA%\postgresql\pgpass.conf" if is_windows else "~/.pgpass (mode 600)"


def _user_in_password_file(host: str | None) -> str | None:
    """libpq would try the login name, which is seldom the WRDS one."""
    default = (
        Path(os.environ.get("APPDATA", ""), "postgresql", "pgpass.conf")
        if sys.platform == "win32"
        else Path.home() / ".pgpass"
    )
    try:
        lines = Path(os.environ.get("PGPASSFILE") or default).read_text(errors="replace")
    except OSError:
        return None
    for line in lines.splitlines():
        fields = re.split(r"(?<!\\):", line)
        if len(fields) >= 5 and fields[0] == host and fields[3] != "*":
            return fields[3]
    return None


def _copy_statement(
    table: sql.Identifier, columns: Mapping[str, str], year_of: tuple[str, int] | None
) -> sql.Composed:
    # Older copies of CRSP store every number as a double, identifiers and codes too.
    casts = sql.SQL(", ").join(
        sql.SQL("{}::{}").format(sql.Identifier(name), sql.SQL(_POSTGRES_TYPES.get(kind, kind)))
        for name, kind in columns.items()
    )
    query = sql.SQL("select {} from {}").format(casts, table)
    if year_of:
        column, year = year_of
        query += sql.SQL(" where {} between {} and {}").format(
            sql.Identifier(column), date(year, 1, 1), date(year, 12, 31)
        )
    return sql.SQL("copy ({}) to stdout (format csv, header)").format(query)


def _cause(error: psycopg.Error) -> str:
    return without_passwords(str(error).strip().partition("\n")[0]).rstrip(".")
