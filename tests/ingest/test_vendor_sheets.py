"""Wide sheets as Datastream, Bloomberg and Yahoo lay them out."""

import pandas as pd
import pytest

from ingest.test_exchange_files import DAYS, PANEL, STOCKS, assert_holds, wide

CODES = {"ret": "R", "market_cap": "MV"}
LATE = PANEL[3:]  # the first stock starts three days late


def cells(column, missing=""):
    values = LATE.pivot(index="date", columns="stock_id", values=column).astype(object)
    return values.set_axis(DAYS.strftime("%d/%m/%Y")).fillna(missing)


def text(rows):
    width = max(map(len, rows))
    return "".join(",".join(map(str, [*row, *[""] * (width - len(row))])) + "\n" for row in rows)


def dates_down(*label_rows, missing=""):
    """Both fields side by side. Each label row is its title, and a function of stock and field."""
    pairs = [(stock, column) for stock in STOCKS for column in CODES]
    values = {column: cells(column, missing) for column in CODES}
    above = [[title, *(label(s, CODES[c]) for s, c in pairs)] for title, label in label_rows]
    return text(above + [[d, *(values[c][s][d] for s, c in pairs)] for d in values["ret"].index])


def own_dates(*columns):
    blocks = []
    for stock, rows in LATE.groupby("stock_id"):
        block = [[stock], ["Date", *(CODES[column] for column in columns)]]
        block += rows.astype(str)[["date", *columns]].to_numpy().tolist()
        blocks.append(pd.DataFrame([[*row, "", "", ""][: len(columns) + 2] for row in block]))
    return pd.concat(blocks[::-1] if len(columns) > 1 else blocks, axis=1).to_csv(
        index=False, header=False
    )


def dates_across(label):
    rows = [[*label(s, CODES[c]), *cells(c, "NA")[s]] for s in STOCKS for c in CODES]
    return text([["Firms"], [*label("Code", None), *cells("ret").index], *rows])


SEVERAL_FIELDS = {
    "Datastream": lambda: dates_down(
        ("Name", lambda stock, field: f"FIRM {stock} - {field}"),
        ("Code", lambda stock, field: f"{stock}({field})"),
        ("CURRENCY", lambda stock, field: "E" if field == "R" else "U$"),
        missing="NA",
    ),
    "names only": lambda: dates_down(("Name", lambda stock, field: f"{stock} - {field}")),
    "Bloomberg": lambda: dates_down(
        ("", lambda stock, field: stock * (field == "R")),
        ("Dates", lambda stock, field: field),
        missing="#N/A Field Not Applicable",
    ),
    "Yahoo": lambda: dates_down(
        ("Price", lambda stock, field: field),
        ("Ticker", lambda stock, field: stock),
        ("Date", lambda stock, field: ""),
    ),
    "own dates": lambda: own_dates(*CODES),
    "across": lambda: dates_across(lambda s, f: ["Name", f"{s}({f})" if f else s]),
    "across, by column": lambda: dates_across(lambda s, f: [s, f or "Datatype"]),
}


@pytest.mark.parametrize("form", SEVERAL_FIELDS)
def test_several_fields_on_one_sheet_need_a_choice(store, form):
    sheets = dict.fromkeys(CODES, store.write(SEVERAL_FIELDS[form]()))
    store.refuses("several fields for each stock: .*'MV'.* --field ret=", wide=sheets)
    store.refuses("no field 'P'", wide=sheets, field={"ret": "P"})
    assert store.load(wide=sheets, field=CODES).warnings == ()
    assert_holds(store, LATE)


@pytest.mark.parametrize(
    "save",
    [
        own_dates,
        lambda column: cells(column, "#N/A N/A").to_csv(),
        lambda column: cells(column).T.to_csv(sep=";"),
        lambda column: cells(column, pd.NA).T.to_parquet(),
        lambda column: wide(column).T.rename_axis(None).mask(cells(column).T.to_numpy() == ""),
    ],
    ids=["own dates", "#N/A", "across", "across in Parquet", "across in a frame"],
)
def test_a_sheet_for_each_field(store, save):
    sheets = {column: save(column) for column in CODES}
    store.load(
        wide={c: s if isinstance(s, pd.DataFrame) else store.write(s) for c, s in sheets.items()}
    )
    assert_holds(store, LATE)


def test_classes_of_shares_are_no_fields(store):
    names = {STOCKS[0]: "FIRM (A)", STOCKS[1]: "FIRM (B)"}
    store.load(wide={column: wide(column).rename(columns=names) for column in CODES})
    assert_holds(store, PANEL.replace(names))


def test_an_unfinished_request_is_no_missing_value(store):
    sheet = store.write(cells("ret", "#N/A Requesting Data...").to_csv())
    store.refuses("line 2: '#N/A Requesting", wide={"ret": sheet, "market_cap": wide("market_cap")})


def test_several_currencies_are_refused(store):
    sheet = dates_down(
        ("Code", lambda stock, field: f"{stock}({field})"),
        ("CURRENCY", lambda stock, field: "E" if stock < STOCKS[5] else "SK"),
    )
    sheets = dict.fromkeys(CODES, store.write(sheet))
    store.refuses("several currencies: 'E', 'SK'", wide=sheets, field=CODES)
