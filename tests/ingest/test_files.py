"""Containers, folders and the shape of a text file."""

import gzip
import zipfile
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest

from capaxis._ingest import LoadOptions, load
from capaxis._ingest.base import limits
from capaxis._ingest.read import typed
from capaxis.errors import InputError
from ingest.forms import zipped
from ingest.samples import SAMPLES, legacy, market, returns

LEGACY = SAMPLES["crsp_legacy_daily"]
TEXT = LEGACY.frame.to_csv(index=False)
LINES = TEXT.splitlines(keepends=True)


@pytest.mark.parametrize("version", [114, 118])
def test_stata_in_chunks_with_single_precision_returns(store, monkeypatch, version):
    monkeypatch.setattr(typed, "_CHUNK_CELLS", 200)
    path = store.directory / "dsf.dta"
    frame = LEGACY.frame.astype({"RET": "float32", "PRC": "float32"})
    frame.to_stata(path, convert_dates={"date": "td"}, write_index=False, version=version)
    store.load(path)
    store.assert_holds(LEGACY)
    store.refuses("damaged or cut off", path.read_bytes()[:-900])


def test_sas_in_chunks(store, monkeypatch):
    """The fixture is `LEGACY`, with dates as day counts, as ReadStat's `readstat` wrote it."""
    monkeypatch.setattr(typed, "_CHUNK_CELLS", 200)
    path = Path(__file__).with_name("dsf.sas7bdat.gz")
    assert "  read dates as sas" in store.load(path).lines
    store.assert_holds(LEGACY)
    store.refuses("damaged or cut off", gzip.decompress(path.read_bytes())[:-4096])


@pytest.mark.parametrize("key", ["PERMNO", "year"])
def test_partitioned_parquet_with_decimals(store, key):
    frame = LEGACY.frame.assign(year=LEGACY.frame["date"].dt.year)
    frame["RET"] = [Decimal(f"{value:.6f}") for value in frame["RET"]]
    frame.to_parquet(store.directory / "dsf", partition_cols=[key])
    store.load(store.directory / "dsf")
    store.assert_holds(LEGACY)


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "America/New_York", "+09:00"])
@pytest.mark.parametrize("unit", ["us", "ns"])
def test_a_timestamp_keeps_the_date_of_its_own_zone(store, zone, unit):
    path = store.directory / "dsf.parquet"
    dates = LEGACY.frame["date"].dt.as_unit(unit).dt.tz_localize(zone)
    LEGACY.frame.assign(date=dates).to_parquet(path)
    store.load(path)
    store.assert_holds(LEGACY)


def test_a_folder_skips_what_is_no_data_and_says_so(store):
    store.write(TEXT, "export/dsf.csv")
    store.write("permno,date,prc and ret are in 2 files\n1,2,3\n", "export/README.md")
    store.write(b"\x89PNG\r\n\x1a\n\0\0\0", "export/plot")
    store.write("a,b\n1,2\n", "export/other.csv")
    store.write(TEXT.replace(",11,", ",12,"), "export/older/dsf.csv")
    store.write("", "export/.hidden")
    warnings = store.load(store.directory / "export").warnings
    store.assert_holds(LEGACY)
    assert len(warnings) == 4
    assert all(name in " ".join(warnings) for name in ("README.md", "plot", "other.csv", "older"))


def test_a_zip_may_hold_several_files(store):
    store.load(zipped("".join(LINES[:40]), "".join(LINES[:1] + LINES[40:]), "Read me."))
    store.assert_holds(LEGACY)


@pytest.mark.parametrize(
    "text",
    [
        "".join([LINES[0], *(f"{n},{line}" for n, line in enumerate(LINES[1:], 1))]),
        "".join([LINES[0], *(line.replace("\n", ",\n") for line in LINES[1:])]),
        "".join(LINES[:40] + LINES[:1] + LINES[40:]),
        "".join([*LINES[:9], *(line.replace("\n", "\r\n") for line in LINES[9:])]),
        "".join([LINES[0], "id,day,$,shares,000s,%,%,,\n", *LINES[1:]]),
        TEXT + "Total,,1,2,3,4,5,6,7\n",
        TEXT.rstrip(),
        TEXT.replace(",", "   "),
    ],
    ids=["R", "trailing", "concatenated", "line ends", "units", "total", "unended", "spaces"],
)
def test_ordinary_untidiness(store, text):
    store.load(text)
    store.assert_holds(LEGACY)


def test_a_fault_far_below_the_first_rows_is_found_and_named(store):
    frame = legacy(market(stocks=range(10001, 10101))).astype({"RET": object, "PRC": object})
    frame.loc[2900, "RET"] = "C"
    store.load(frame)
    assert store.table("crsp_legacy_daily")["ret"].isna().sum() == 1
    frame.loc[2950, "PRC"] = "12,5"
    store.refuses(r"line 2952: '12,5' in 'PRC' is not a number", frame)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (LINES[0], "no rows of data"),
        ("<!DOCTYPE html><p>Sign in</p>", "web page"),
        (TEXT * 50 + "\0" * 5000, "download never finished"),
        (TEXT[:-20], "line 91: .* cut off"),
        (gzip.compress(TEXT.encode())[:-30], "damaged or cut off"),
        (zipped(TEXT)[:-30], "damaged or cut off"),
        (LEGACY.frame.to_parquet()[:-30], "damaged or cut off"),
        ("".join([*LINES[:5], "page two\n", *LINES[5:]]), "line 6: 'page two' has no date"),
        ("".join([*LINES[:5], "9," + LINES[5], *LINES[6:]]), "line 6: 10 cells"),
        ("".join([*LINES[:5], '"' + LINES[5], *LINES[6:]]), "quotation mark"),
        (TEXT.replace("VOL", "ret"), "2 columns named 'ret'"),
        (b"\xd0\xcf\x11\xe0" + bytes(40), "Save it as .xlsx"),
    ],
    ids=lambda value: "" if len(value) > 40 else None,
)
def test_a_broken_file_is_refused_with_its_cause(store, content, message):
    store.refuses(message, content)


def test_a_long_gzip_file_that_is_cut_off_at_a_line_end_is_refused(store, monkeypatch):
    monkeypatch.setattr("capaxis._ingest.read.containers._may_hold_a_run", lambda path: False)
    text = legacy(market(stocks=range(10001, 10101))).to_csv(index=False)
    path = store.directory / "dsf.csv.gz"
    with path.open("wb") as raw, gzip.GzipFile(fileobj=raw, mode="wb") as stream:
        stream.write(text.encode())
        stream.flush()
        unfinished = path.read_bytes()
    store.refuses("damaged or cut off", unfinished)


def test_a_long_file_with_no_last_line_end_warns(store):
    frame = legacy(market("2000-01-03", "2000-12-29", stocks=range(10001, 10091)))
    text = frame[[*frame.columns.drop("SHROUT"), "SHROUT"]].to_csv(index=False)
    assert store.load(text).warnings == ()
    (warning,) = store.load(text[:-3]).warnings
    assert "may be cut off" in warning


def test_sparks_parts_are_one_table_even_if_one_is_empty(store):
    for number, part in enumerate([LEGACY.frame[:40], LEGACY.frame[:0], LEGACY.frame[40:]]):
        store.write(part.to_parquet(), f"dsf/part-0000{number}.snappy.parquet")
    store.load(store.directory / "dsf")
    store.assert_holds(LEGACY)


def test_pandas_months_in_parquet(store):
    sample = SAMPLES["own_wide"]
    store.load(sample.frame.set_index("date").to_period("M").to_parquet(), **sample.options)
    store.assert_holds(sample)


def test_a_later_block_with_other_columns_is_refused(store):
    frame = returns(["a", "b", "c"], pd.bdate_range("2000", periods=40), size=0.01)
    text = frame[:20].to_csv(index=False) + frame[20:].rename(columns={"c": "d"}).to_csv(
        index=False
    )
    store.refuses("line 22: .*new block", text, provider="lab", units="fraction")


@pytest.mark.parametrize(
    "text",
    [("a," * 49_000 + "\n" + "1," * 49_000 + "\n") * 20, "date,a\n" + f"{'1' * 99_000}x,x\n" * 40],
    ids=["columns", "digits"],
)
def test_the_longest_lines_are_refused(store, text):
    store.refuses("limit|no column of returns", text, provider="lab", units="percent")


def test_a_path_that_is_missing(store):
    store.refuses("does not exist", store.directory / "nothing.csv")


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("read.containers.MAX_ARCHIVE_MEMBERS", "holds over 2 files"),
        ("read.opening.MAX_WORKBOOK_BYTES", "limit for a workbook"),
        ("read.workbooks.MAX_WORKSHEET_CELLS", "limit for a worksheet"),
        ("read.cells.reader.MAX_DISTINCT_DATES", "over 2 different dates"),
    ],
)
def test_the_limits_that_take_long_to_reach(store, monkeypatch, limit, message):
    path = store.directory / "dsf.xlsx"
    LEGACY.frame.to_excel(path)
    monkeypatch.setattr(f"capaxis._ingest.{limit}", 2)
    store.refuses(message, path)


def test_the_limits(store):
    blank = (LINES[0] + LINES[1]).encode() + b"\n" * (limits.EXPANSION_ALLOWANCE_BYTES + 99)
    store.refuses("expands to over 200 times", gzip.compress(blank))
    store.refuses("expands to over 200 times", zipped(blank))
    store.refuses("line 92: over 100,000 characters", TEXT + "9" * 3_000_000)
    store.refuses("last line: over 100,000", TEXT + "".join(LINES[1:]) * 20 + "9" * 40_000_000)
    store.refuses("packed over", zipped(zipped(zipped(zipped(TEXT)))))
    wide = pd.DataFrame(0.01, index=range(3), columns=[f"f{n}" for n in range(2000)])
    store.refuses("over 2,000 columns", wide.assign(date="2000-01-03"))


def test_a_long_run_is_refused_wherever_it_lies_in_a_gzip_file(store):
    text = legacy(market("2000-01-03", "2000-12-29", stocks=range(10001, 10091))).to_csv()
    store.load(gzip.compress(text.encode(), 1))
    store.refuses("expands to over 200", gzip.compress(text.encode() + b"\n" * 2**26, 6))


@pytest.mark.parametrize("form", ["parquet", "stata", "frame"])
def test_the_limit_on_columns_holds_in_every_format(store, form):
    frame = pd.DataFrame([[0.01] * 2001]).add_prefix("f")
    frame.to_stata(path := store.directory / "wide.dta") if form == "stata" else None
    given = (
        frame if form == "frame" else path if form == "stata" else store.write(frame.to_parquet())
    )
    with pytest.raises(InputError, match="over 2,000 columns"):
        load(store.folder, [given], LoadOptions())


@pytest.mark.parametrize("save", [pd.DataFrame.to_csv, pd.DataFrame.to_parquet])
@pytest.mark.parametrize(
    ("stock", "message"),
    [("x" * 1001, "over 1,000 characters"), ("a\0b", "NUL byte \\(0x00\\)")],
    ids=["long", "NUL"],
)
@pytest.mark.parametrize("row", [0, 1500])
def test_an_impossible_identifier_is_refused_with_its_place(store, save, stock, message, row):
    frame = pd.DataFrame(
        {"stock_id": [f"s{n}" for n in range(1600)], "date": "2020-01", "value": 1}
    )
    frame.loc[row, "stock_id"] = stock
    store.refuses(f"(line {row + 2}|row {row + 1}): .*{message}", save(frame), axis="x")


def test_a_formatted_empty_cell_is_no_data(store):
    with pd.ExcelWriter(path := store.directory / "dsf.xlsx") as writer:
        LEGACY.frame.to_excel(writer, index=False)
        writer.book.active["ZZ20000"].number_format = "0.00"
    store.load(path)
    store.assert_holds(LEGACY)


def test_an_open_document_workbook(store):
    def cell(value):
        if isinstance(value, pd.Timestamp):
            return f'<table:table-cell office:value-type="date" office:date-value="{value:%F}"/>'
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string" office:string-value="{value}"/>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    rows = [list(LEGACY.frame), *LEGACY.frame.itertuples(index=False)]
    table = "".join(f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in rows)
    with zipfile.ZipFile(path := store.directory / "dsf.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", f'<table:table table:name="CRSP">{table}</table:table>')
    store.load(path, sheet="crsp")
    store.assert_holds(LEGACY)


def test_an_old_excel_workbook(store, reference_data):
    store.load(
        reference_data / "cases/vendors/factor_old_excel.xls", provider="a", units="fraction"
    )
    rows = store.table("factors")
    assert (len(rows), rows["ret"][0], set(rows["frequency"])) == (60, -0.010489, {"daily"})
