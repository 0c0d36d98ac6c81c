"""`--map` and `--where`."""

import io

import pandas as pd
import pytest

TEXT = """sym,day,Pct Change,cap,price,high,kind,flag,code,yield
007,20000103,1.5,"1,000",10,9,common,Y,C,1.5%
NA,20000104,-2,2000,9,100,fund,N,0.25,2%
1E5,20000105,NA,3000,NaN,1,common,,-66,3%
"""
BASE = {"stock_id": "sym", "date": "day", "ret": '"Pct Change" / 100', "market_cap": "cap"}


@pytest.fixture(params=["text", "typed"])
def source(request, store):
    if request.param == "text":
        return store.write(TEXT)
    frame = pd.read_csv(
        io.StringIO(TEXT),
        thousands=",",
        na_values={"Pct Change": "NA", "price": "NaN", "flag": ""},
        keep_default_na=False,
        dtype={"sym": str},
    )
    return store.write(frame.to_parquet(), "panel.parquet")


@pytest.mark.parametrize(
    ("where", "caps"),
    [
        ("price > 9.5", [1000]),
        ("price > high", [1000]),
        ("day >= '2000-01-04' and kind <> 'fund'", [3000]),
        ("day between 20000104 and 20000105", [2000, 3000]),
        ("year(day) = 2000 and sym in ('007', 'NA')", [1000, 2000]),
        ("flag", [1000]),
        ("not flag or price is null", [2000, 3000]),
        ("coalesce(price, 0) < 9.5 and upper(kind) like 'COM%'", [3000]),
    ],
)
def test_where(store, source, where, caps):
    store.load(source, map=BASE, where=where)
    assert sorted(store.table("panel_daily")["market_cap"]) == caps


@pytest.mark.parametrize(
    ("column", "sql", "values"),
    [
        ("ret", '"pct change" / 100', [0.015, -0.02, None]),
        ("ret", "yield", [0.015, 0.02, 0.03]),
        ("ret", "replace(yield, '%', '')::double / 100", [0.015, 0.02, 0.03]),
        ("ret", "nullif(try_cast(code as double), -66)", [None, 0.25, None]),
        ("market_cap", "abs(price) * cap * 1000000", [1e10, 1.8e10, None]),
        ("volume", "case when kind = 'fund' then high else cap end", [1000, 100, 3000]),
        ("volume", "cap / (high - 9)::int * 0 + 1", [None, 1, 1]),
        (
            "exchange",
            "case kind when 'fund' then 'nyse' else sym || '!' end",
            ["007!", "nyse", "1E5!"],
        ),
        ("is_eligible", "kind = 'common'", [True, False, True]),
        ("date", "day + interval 1 day", list(pd.date_range("2000-01-04", periods=3))),
        ("date", "make_date(2000, 1, cap / 1000)", list(pd.date_range("2000", periods=3))),
        ("date", "strptime(day, '%Y%m%d')", list(pd.date_range("2000-01-03", periods=3))),
    ],
)
def test_map(store, source, column, sql, values):
    store.load(source, map=BASE | {column: sql})
    found = store.table("panel_daily").sort_values("date")[column]
    assert [None if pd.isna(value) else value for value in found] == values


@pytest.mark.parametrize(
    ("sql", "message"),
    [
        ("(select 1)", "may not use"),
        ("(from read_csv('other.csv'))", "may not use"),
        ("read_text('other.csv')", "may not use"),
        ("getenv('HOME')", "may not use"),
        ("current_setting('threads')", "may not use"),
        ("random()", "may not use"),
        ("current_date", "may not use"),
        ("sum(cap)", "may not use"),
        ("lag(cap) over ()", "may not use"),
        ("repeat('x', 1000000000)", "may not use"),
        ("other.cap", "may not use"),
        ("copy t to 'other.csv'", "may not use"),
        ("1; drop table t", "not one SQL expression"),
        ("cap +", "not one SQL expression"),
        ("", "is empty"),
        ("place", "lacks"),
        ("kind * 2", "line 2: 'common' in 'kind' is not a number"),
        ("yield / 100", "'1.5%' in 'yield' is not a plain number"),
        ("upper(kind) + 1", "does not work"),
        ("1+" * 3000 + "1", "over 4,000 characters"),
        ("(" * 900 + "1" + ")" * 900, "nested over 40 deep"),
    ],
    ids=lambda text: text[:24],
)
def test_what_is_refused(store, sql, message):
    store.refuses(message, TEXT, map=BASE | {"ret": sql})


def test_missing_and_unknown_columns(store):
    store.refuses("--map has no column 'return'", TEXT, map=BASE | {"return": "1"})
    store.refuses(
        "no column market_cap.*--map market_cap=", TEXT, map={"stock_id": "sym", "date": "day"}
    )
    store.refuses("no rows of data. Check --where", TEXT, map=BASE, where="cap < 0")


def test_eligibility_is_unknown_only_where_the_file_leaves_it_blank(store):
    rows = "stock_id,date,ret,market_cap,kind\n1,2020-01-02,0.01,5e9,a\n2,2020-01-02,0.02,6e9,\n"
    store.load(rows)
    assert store.table("panel_daily").is_eligible.tolist() == [True, True]
    store.load(rows, map={"is_eligible": "kind = 'a'"}, mode="replace")
    assert store.table("panel_daily").is_eligible.tolist() == [True, None]
