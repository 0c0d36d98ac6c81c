"""`fetch wrds`, against a real PostgreSQL server that holds an awkward market in WRDS's tables."""

import os
import traceback
from contextlib import contextmanager
from types import SimpleNamespace

import pandas as pd
import pytest

import capaxis
from capaxis._fetch import fetch_wrds
from capaxis._fetch.postgres import connection_settings
from capaxis._ingest import LoadOptions, load
from capaxis._store.folder import Folder
from capaxis._store.manifest import read_manifest
from capaxis.errors import DownloadError, InputError
from support.awkward_market import awkward_market
from support.exports import ciz_merged, ciz_tables, legacy_tables, write_tables
from support.postgres import PASSWORD, USER

CLASSIFICATION = """sharetype varchar(3), securitytype varchar(4), securitysubtype varchar(3),
    usincflg varchar(1), issuertype varchar(4), primaryexch varchar(1), conditionaltype varchar(3),
    tradingstatusflg varchar(1)"""
# `dsenames` has the doubles of older copies.
COLUMNS = {
    "dsf": """cusip varchar(8), permno integer, hexcd smallint, date date, prc numeric(11, 5),
        vol numeric(10, 0), ret numeric(10, 6), shrout double precision, retx numeric(10, 6)""",
    "dsenames": """permno double precision, namedt date, nameendt date, shrcd double precision,
        exchcd double precision, ticker varchar(8), comnam varchar(32)""",
    "dsedelist": """permno integer, dlstdt date, dlstcd smallint, dlret numeric(10, 6),
        dlretx numeric(10, 6)""",
    "dsf_v2": f"""permno integer, dlycaldt date, dlydelflg varchar(1), dlyprc numeric(13, 6),
        dlycap numeric(13, 2), dlyret numeric(10, 6), dlyretx numeric(10, 6),
        dlyvol numeric(14, 0), shrout integer, {CLASSIFICATION}""",
    "stksecurityinfohist": f"""permno integer, secinfostartdt date, secinfoenddt date,
        ticker varchar(5), issuernm varchar(50), {CLASSIFICATION}""",
    "stkdelists": """permno integer, delistingdt date, delret numeric(10, 6),
        delactiontype varchar(3), delreasontype varchar(4), delpaymenttype varchar(4)""",
}
COLUMNS |= {
    "msf": COLUMNS["dsf"],
    "msenames": COLUMNS["dsenames"],
    "msedelist": COLUMNS["dsedelist"],
    "msf_v2": COLUMNS["dsf_v2"].replace("dly", "mth"),
}
CIZ_SIDE_TABLES = ["stksecurityinfohist", "stkdelists"]


@pytest.fixture(scope="module")
def tables():
    market = awkward_market(seed=5)
    merged = ciz_merged(market).round({"dlycap": 2}).astype({"shrout": "Int64"})
    history = ciz_tables(merged)["stksecurityinfohist"]
    events = merged[merged.dlydelflg == "Y"]
    delistings = events.filter(["permno"]).assign(
        delistingdt=events.dlycaldt, delret=events.dlyret, delactiontype="GDR", delreasontype="BKPY"
    )
    legacy = legacy_tables(market)
    legacy["dsenames"] = with_names(legacy["dsenames"], "comnam")
    monthly = month_ends(merged, "dlycaldt").replace({"dlydelflg": {"Y": "P"}})
    return legacy | {
        "dsf_v2": merged,
        "stksecurityinfohist": with_names(history, "issuernm"),
        "stkdelists": delistings,
        "msf": month_ends(legacy["dsf"], "date"),
        "msenames": legacy["dsenames"],
        "msedelist": legacy["dsedelist"],
        "msf_v2": monthly.rename(columns=lambda name: name.replace("dly", "mth")),
    }


def with_names(spells, column):
    digits = spells.permno.astype(str)
    return spells.assign(ticker="T" + digits.str[-4:], **{column: "FIRM " + digits})


def month_ends(rows, date):
    months = pd.to_datetime(rows[date]).dt.to_period("M")
    return rows.loc[pd.to_datetime(rows[date]).groupby([rows.permno, months]).idxmax()]


@pytest.fixture(scope="module", autouse=True)
def crsp(postgres, tables):
    """As at WRDS, schema `crsp` consists of views over a product's schema."""
    with postgres.as_owner() as owner:
        owner.execute("create schema crsp_a_stock; create schema crsp")
        owner.execute(f"grant usage on schema crsp to {USER}")
        owner.execute(f"alter default privileges in schema crsp grant select on tables to {USER}")
        for name, rows in tables.items():
            owner.execute(f"create table crsp_a_stock.{name} ({COLUMNS[name]})")
            statement = f"copy crsp_a_stock.{name} ({', '.join(rows)}) from stdin (format csv)"
            with owner.cursor().copy(statement) as copy:
                copy.write(rows.to_csv(index=False, header=False))
            owner.execute(f"create view crsp.{name} as select * from crsp_a_stock.{name}")


@pytest.fixture
def folder(tmp_path, login):
    return Folder(tmp_path / "warehouse")


@contextmanager
def view_replaced(postgres, name, query):
    with postgres.as_owner() as owner:
        owner.execute(f"alter view crsp.{name} rename to set_aside")
        owner.execute(f"create view crsp.{name} as {query}")
        try:
            yield owner
        finally:
            owner.execute(f"drop view crsp.{name}; alter view crsp.set_aside rename to {name}")


def logged_during(postgres, action):
    before = len(postgres.log.read_text())
    action()
    return postgres.log.read_text()[before:]


def stored(folder, table):
    return pd.read_parquet(folder.raw / table)


@pytest.mark.parametrize(
    ("layout", "frequency", "names"),
    [
        ("legacy", "daily", ["dsf", "dsenames", "dsedelist"]),
        ("legacy", "monthly", ["msf", "msenames", "msedelist"]),
        ("ciz", "daily", ["dsf_v2", *CIZ_SIDE_TABLES]),
        ("ciz", "monthly", ["msf_v2", *CIZ_SIDE_TABLES]),
    ],
)
def test_a_download_loads_as_an_export_does_with_names(
    layout, frequency, names, folder, tables, tmp_path, monkeypatch
):
    monkeypatch.setenv("PGDATESTYLE", "SQL, DMY")
    capaxis.open(folder.root).fetch_wrds(layout=layout, frequency=frequency)
    export = write_tables(tmp_path / "export", {name: tables[name] for name in names})
    load(direct := Folder(tmp_path / "direct"), export, LoadOptions(frequency=frequency))

    assert read_manifest(folder).current.checksums == read_manifest(direct).current.checksums
    assert len(stored(folder, f"crsp_{layout}_{frequency}")) == len(tables[names[0]])
    labels = stored(folder, "stock_labels")
    expected = with_names(labels.rename(columns={"stock_id": "permno"}), "firm")
    assert set(labels.stock_id) == set(tables[names[1]].permno)
    assert list(labels.label + labels.name) == list(expected.ticker + expected.firm)


def test_delistings_come_with_their_reasons(folder, tables):
    capaxis.open(folder.root).fetch_wrds()
    reasons = stored(folder, "crsp_ciz_delistings").delreasontype
    assert list(reasons) == ["BKPY"] * len(tables["stkdelists"]) != []


def test_a_quarterly_subscriber_names_their_schema(folder, postgres):
    with postgres.as_owner() as owner:
        owner.execute(f"create schema crsp_q_stock; grant usage on schema crsp_q_stock to {USER}")
        owner.execute("create view crsp_q_stock.dsf_v2 as select * from crsp.dsf_v2 limit 7")
        owner.execute(f"grant select on crsp_q_stock.dsf_v2 to {USER}")
    annual = fetch_wrds(folder, start=1999)
    quarterly = fetch_wrds(folder, start=1999, schema="crsp_q_stock")

    assert len(pd.read_parquet(quarterly)) == 7
    assert not any(path.exists() for path in annual)
    with pytest.raises(DownloadError, match=r"permission denied.*--schema crsp_q_stock"):
        fetch_wrds(folder, schema="crsp_a_stock")
    with pytest.raises(DownloadError, match=r"no table crsp_m_stock\.dsf_v2"):
        fetch_wrds(folder, schema="crsp_m_stock")


def test_on_windows_the_password_file_is_pgpass_conf(folder, monkeypatch, tmp_path):
    (tmp_path / "postgresql").mkdir()
    (tmp_path / "postgresql/pgpass.conf").write_text("127.0.0.1:*:*:someone:x\n")
    monkeypatch.setenv("APPDATA", str(tmp_path))
    for name in ("PGPASSFILE", "PGUSER"):
        monkeypatch.delenv(name)
    monkeypatch.setattr("capaxis._fetch.postgres.sys", SimpleNamespace(platform="win32"))
    with pytest.raises(DownloadError, match=r'"someone".*%APPDATA%\\postgresql\\pgpass\.conf'):
        fetch_wrds(folder)


def test_one_connection_copies_a_year_at_a_time(folder, postgres):
    log = logged_during(postgres, lambda: fetch_wrds(folder, start=2000, end=2030))
    assert log.count(f"connection authorized: user={USER}") == 1
    assert log.count("statement: copy") == 3 + len(CIZ_SIDE_TABLES)


def test_a_daily_table_without_classification_brings_the_history(folder, postgres):
    columns = "permno, dlycaldt, dlydelflg, dlyprc, dlycap, dlyret, dlyretx, dlyvol, shrout"
    with view_replaced(postgres, "dsf_v2", f"select {columns} from crsp_a_stock.dsf_v2"):
        paths = fetch_wrds(folder, start=2002)
    assert [path.stem for path in paths] == ["dsf_v2_2002", *CIZ_SIDE_TABLES]


def test_a_broken_download_resumes_after_the_last_whole_year(folder, postgres, tables):
    with postgres.as_owner() as owner:
        owner.execute(
            "create function hang_up(date) returns boolean stable language plpgsql "
            "as 'begin return pg_terminate_backend(pg_backend_pid()); end'"
        )
    hangs_up = """select permno, date, prc, vol, shrout, retx,
        case when date < '2001-06-01' or hang_up(date) then ret end as ret
        from crsp_a_stock.dsf"""
    with (
        view_replaced(postgres, "dsf", hangs_up),
        pytest.raises(DownloadError, match=r"broke off.*resumes"),
    ):
        fetch_wrds(folder, layout="legacy", start=1999)

    paths = []
    log = logged_during(
        postgres, lambda: paths.extend(fetch_wrds(folder, layout="legacy", start=1999))
    )
    assert "'2000-01-01'" not in log
    assert "'2001-01-01'" in log
    assert sum(len(pd.read_parquet(path)) for path in paths[:4]) == len(tables["dsf"])


def test_years_of_an_earlier_release_are_not_reused(folder, postgres):
    earlier = "select * from crsp_a_stock.dsf_v2 where dlycaldt < '2001-07-01'"
    with view_replaced(postgres, "dsf_v2", earlier):
        stale, *_ = fetch_wrds(folder, start=2001)
    fresh, *_ = fetch_wrds(folder, start=2001, end=2001)
    assert not stale.exists()
    assert pd.read_parquet(fresh).dlycaldt.max().month == 12


def test_the_user_and_password_can_come_from_pgpass(folder, postgres, monkeypatch, tmp_path):
    monkeypatch.delenv("PGUSER")
    monkeypatch.delenv("PGPASSWORD")
    escaped = PASSWORD.replace(":", r"\:")
    passwords = tmp_path / "pgpass"
    passwords.write_text(f"other:*:*:me:x\n127.0.0.1:{postgres.port}:wrds:{USER}:{escaped}\n")
    passwords.chmod(0o600)
    assert fetch_wrds(folder, start=2002)[0].stem == "dsf_v2_2002"


@pytest.mark.parametrize(
    ("variable", "value", "cause"),
    [
        ("PGPASSWORD", "wrong-horse-battery", "password authentication failed"),
        ("PGPASSWORD", "", "no password supplied"),
        ("PGSSLMODE", "", "SSL was required"),
        ("PGDATABASE", PASSWORD, "does not exist"),
    ],
)
def test_a_failed_login_neither_prompts_nor_shows_the_password(
    variable, value, cause, folder, monkeypatch
):
    monkeypatch.setenv(variable, value)
    with pytest.raises(DownloadError, match=f"{cause}.*pgpass") as failure:
        fetch_wrds(folder)
    shown = "".join(traceback.format_exception(failure.value))
    assert (os.environ["PGPASSWORD"] or PASSWORD) not in shown


def test_a_missing_subscription_is_found_before_any_download(folder, postgres):
    with view_replaced(postgres, "dsedelist", "select * from crsp_a_stock.dsedelist") as owner:
        owner.execute(f"revoke select on crsp.dsedelist from {USER}")
        with pytest.raises(DownloadError, match=r"permission denied.*subscription"):
            fetch_wrds(folder, layout="legacy")
    assert not list(folder.root.rglob("*.parquet"))


def test_a_missing_column_is_named(folder, postgres):
    with (
        view_replaced(
            postgres, "dsf", "select permno, date, prc, shrout, ret from crsp_a_stock.dsf"
        ),
        pytest.raises(DownloadError, match=r"crsp\.dsf has no column retx, vol"),
    ):
        fetch_wrds(folder, layout="legacy")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"layout": "siz"}, "no layout 'siz'"),
        ({"frequency": "weekly"}, "no frequency 'weekly'"),
        ({"schema": "../crsp"}, "no schema's name"),
        ({"start": 2001, "end": 2000}, "no years from 2001 to 2000"),
        ({"start": 2010}, "no rows in the years asked for; it ends on 2002-02"),
        ({"start": 1970, "end": 1971}, "no rows in the years asked for"),
    ],
)
def test_impossible_requests_are_refused(options, cause, folder):
    with pytest.raises(InputError, match=cause):
        fetch_wrds(folder, **options)


def test_wrds_defaults_fill_only_what_the_environment_leaves_open(monkeypatch):
    monkeypatch.setenv("PGPORT", "5433")
    settings = connection_settings("me")
    assert not {"host", "port"} & settings.keys()
    assert (settings["dbname"], settings["sslmode"], settings["user"]) == ("wrds", "require", "me")


@pytest.mark.parametrize(("line", "sslmode"), [("sslmode=verify-full", None), ("", "require")])
def test_a_service_may_ask_for_more_than_encryption(monkeypatch, tmp_path, line, sslmode):
    (tmp_path / "services").write_text(f"[wrds]\nhost=127.0.0.1\n{line}\n")
    monkeypatch.setenv("PGSERVICEFILE", str(tmp_path / "services"))
    monkeypatch.setenv("PGSERVICE", "wrds")
    assert connection_settings(None).get("sslmode") == sslmode
