"""Files as exchanges and vendors hand them out: other encodings, many files, and wide sheets."""

import gzip
import io
import os
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from capaxis._cli.loading import load as load_command
from capaxis._ingest import LoadOptions
from capaxis.errors import InputError

DAYS = pd.bdate_range("2021-03-01", periods=14)
STOCKS = [f"{number:06}" for number in range(1, 13)]
PANEL = pd.DataFrame(
    [(stock, day) for stock in STOCKS for day in DAYS], columns=["stock_id", "date"]
).assign(
    ret=lambda rows: np.round(np.sin(rows.index * 1.7) / 50, 4),
    market_cap=lambda rows: 1000.0 + rows.index,
)
SCRIPTS = {
    "gb18030": (["代码", "日期", "收益率", "总市值"], "平安银行"),
    "shift-jis": (["銘柄コード", "日付", "収益率", "時価総額"], "トヨタ自動車"),
    "euc-kr": (["종목코드", "일자", "등락률", "시가총액"], "삼성전자"),
    "big5": (["證券代號", "日期", "報酬率", "市值"], "台積電"),
}


def assert_holds(store, expected=PANEL):
    """The stored panel, with its stocks' numbers turned back into the file's identifiers."""
    rows = store.table("panel_daily")
    labels = store.table("stock_labels")
    identifiers = (
        labels[labels["is_identifier"].astype(bool)].set_index("stock_id")["label"].to_dict()
    )
    rows = rows.assign(stock_id=rows["stock_id"].map(lambda n: identifiers.get(n, str(n))))[
        list(expected)
    ]
    found, expected = (
        frame.sort_values(["stock_id", "date"], ignore_index=True) for frame in (rows, expected)
    )
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-14, atol=0)


def csv(frame):
    return frame.to_csv(index=False)


def archive(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as packed:
        for name, content in files.items():
            packed.writestr(name, content)
    return buffer.getvalue()


def by_day(pattern="%Y%m%d.csv"):
    return {
        f"{day:{pattern}}": csv(rows.drop(columns="date")) for day, rows in PANEL.groupby("date")
    }


def in_script(encoding):
    names = SCRIPTS[encoding][0]
    mapped = dict(zip(PANEL, names, strict=True))
    return csv(PANEL.rename(columns=mapped)).encode(encoding), mapped


def labelled(name):
    return f"stock_id,date,value\n{name},2021-03-01,1\n"


@pytest.mark.parametrize("encoding", SCRIPTS)
def test_an_encoding_is_guessed_with_a_notice_or_named_without_one(store, encoding):
    content, mapped = in_script(encoding)
    (notice,) = store.load(content, map=mapped).warnings
    assert f"as {encoding}, which is a guess" in notice
    assert SCRIPTS[encoding][0][0] in notice
    assert_holds(store)
    store.start_afresh()
    assert store.load(gzip.compress(content), map=mapped, encoding=encoding).warnings == ()
    assert_holds(store)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *((name, encoding) for encoding, (_, name) in SCRIPTS.items()),
        *((name, "cp1252") for name in ("Société Générale", "Ações", "Größe", "Éléphant")),
    ],
)
def test_one_foreign_name_far_down_a_file(store, name, encoding):
    plain = "".join(f"s{number},2021-03-01,1\n" for number in range(4000))
    store.load((labelled("a") + plain + f"{name},2021-03-01,1\n").encode(encoding), axis="x")
    assert name in set(store.table("characteristics")["identifier"])


def test_windows_own_characters_are_part_of_shift_jis(store):
    store.load(labelled("㈱髙島屋").encode("cp932"), axis="x", encoding="shift-jis")
    assert store.table("characteristics")["identifier"].tolist() == ["㈱髙島屋"]


def test_another_script_is_pointed_out_and_can_be_named(store):
    content = labelled("Газпром").encode("cp1251")
    store.refuses("line 2: .*--encoding", content, axis="x")
    store.load(content, axis="x", encoding="cp1251")
    assert store.table("characteristics")["identifier"].tolist() == ["Газпром"]


def test_utf8_beside_the_named_encoding_is_still_utf8(store):
    files = labelled("浦发银行").encode("gb18030"), labelled("平安银行").encode()
    store.load(*files, axis="x", encoding="gbk")
    assert set(store.table("characteristics")["identifier"]) == {"浦发银行", "平安银行"}


def test_a_wrong_encoding_is_refused(store):
    content, mapped = in_script("gb18030")
    store.refuses(
        "line 1: this is not utf-8 text.* --encoding", content, map=mapped, encoding="utf-8"
    )
    store.refuses("line 170: .*damaged", content + b"\xff\xff,\n", map=mapped, encoding="gb18030")
    for name in ("klingon", "base64", ""):
        with pytest.raises(InputError, match="not an encoding"):
            LoadOptions(encoding=name)


@pytest.mark.parametrize("container", ["zip", "folder", "named", "parquet"])
def test_a_file_for_each_stock_gives_one_source_and_a_short_account(store, container):
    save = pd.DataFrame.to_parquet if container == "parquet" else csv
    parts = {s: rows.reset_index(drop=True) for s, rows in PANEL.groupby("stock_id")}
    files = {
        f"{s}.csv": save(rows) for s, rows in (parts | {"0": PANEL[:0], "9": PANEL[:0]}).items()
    }
    paths = [store.write(content, f"all/{name}") for name, content in files.items()]
    given = {"zip": [archive(files)], "named": paths}.get(container, [store.directory / "all"])
    summary = store.load(*given)
    assert_holds(store)
    assert len(store.inputs.sources) == 1
    assert len(summary.lines) < 10
    assert "Skipped 2 files with only a header" in summary.lines[0]


def test_files_with_only_a_header_are_skipped_only_beside_others(store):
    store.refuses("no rows of data", archive({"a.csv": csv(PANEL[:0]), "b.csv": csv(PANEL[:0])}))
    store.load(archive({"a.csv": csv(PANEL[:0]), "b.csv": csv(PANEL)}))
    assert_holds(store)


def test_many_skipped_files_take_few_warnings(store):
    summary = store.load(
        archive(
            {"a.csv": csv(PANEL), "README.txt": csv(PANEL.assign(ret=0))}
            | {f"{n}.csv": "" for n in range(39)}
        )
    )
    assert len(summary.warnings) == 6
    assert "35 more" in summary.warnings[-1]


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y%m%d.csv",
        "2021/px_%Y_%m_%d_v2.txt",
        "cm%d%b%Ybhav.csv",
        "%d.%m.%Y.csv",
        "%Y年%m月%d日.csv",
    ],
)
def test_the_date_comes_from_the_files_name(store, pattern):
    store.load(archive(by_day(pattern)), map={"date": "file_date"})
    assert_holds(store)


def test_a_date_mapped_to_the_whole_name_is_the_date_in_it(store):
    store.load(archive(by_day("px_%Y%m%d.csv")), map={"date": "filename"})
    assert_holds(store)


def test_a_folder_of_unknown_files_gives_their_reason_once(store):
    for name, content in by_day().items():
        store.write(content.replace("stock_id", "code"), f"days/{name}")
    store.refuses(
        r"^[^']*'code', 'ret', 'market_cap'[^']* Skipped 13 more.$", store.directory / "days"
    )


def test_titles_and_totals_in_the_files_of_each_day(store):
    files = {name: f"Closing prices\n\n{text}Total,,12345\n" for name, text in by_day().items()}
    summary = store.load(archive(files), map={"date": "file_date"})
    assert_holds(store)
    assert "left out 14 lines" in " ".join(summary.lines)


@pytest.mark.parametrize("sql", ["file_stem", "replace(filename, '.csv.gz', '')"])
def test_the_identifier_comes_from_the_files_name(store, sql):
    for stock, rows in list(PANEL.groupby("stock_id"))[:3]:
        store.write(
            gzip.compress(csv(rows.drop(columns="stock_id")).encode()), f"d/{stock}.A.csv.gz"
        )
    store.load(store.directory / "d", map={"stock_id": sql})
    assert_holds(store, PANEL[:42].assign(stock_id=PANEL["stock_id"] + ".A"))


def test_a_worksheet_for_each_stock(store):
    with pd.ExcelWriter(path := store.directory / "stocks.xlsx") as workbook:
        for stock, rows in PANEL[:42].groupby("stock_id"):
            rows.drop(columns="stock_id").to_excel(workbook, sheet_name=stock, index=False)
    store.load(path, map={"stock_id": "file_stem"})
    assert_holds(store, PANEL[:42])


def test_a_fault_in_one_of_many_files_is_located(store):
    files, mapped = by_day(), {"date": "file_date"}
    broken = files | {"20210303.csv": files["20210303.csv"] + "000099,oops,5\n"}
    store.refuses("20210303.csv, line 14: 'oops' in 'ret'", archive(broken), map=mapped)
    undated = files | {"latest.csv": files["20210303.csv"]}
    store.refuses("latest.csv has no date in its name", archive(undated), map=mapped)


def test_many_files_may_each_spell_dates_their_own_way(store):
    files = {f"{stock}.csv": csv(rows) for stock, rows in PANEL.groupby("stock_id")}
    files["000001.csv"] = PANEL[:14].to_csv(index=False, date_format="%d/%m/%Y")
    files["000002.csv"] = PANEL[14:28].to_csv(index=False, date_format="%m/%d/%Y")
    store.load(archive(files))
    assert_holds(store)


@pytest.mark.parametrize("mark", ["'{}", '="{}"'])
def test_codes_that_are_marked_as_text_for_excel(store, mark):
    store.load(PANEL.assign(stock_id=PANEL["stock_id"].map(mark.format)))
    assert_holds(store)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
@pytest.mark.parametrize("form", ["csv", "partitions"])
def test_a_folder_whose_name_is_not_utf8(store, form):
    folder = store.directory / "plain"
    if form == "csv":
        store.write(PANEL, "plain/panel.csv")
    else:
        PANEL.to_parquet(folder, partition_cols=["stock_id"])
    store.load(folder.rename(store.directory / os.fsdecode("数据".encode("gbk"))))
    assert_holds(store)


def wide(column):
    return PANEL.pivot(index="date", columns="stock_id", values=column)


def test_wide_frames_with_stocks_that_start_late(store):
    returns, caps = wide("ret"), wide("market_cap")
    returns.iloc[:3, 0] = caps.iloc[:3, 0] = None
    store.load(
        wide={"ret": returns, "market_cap": caps[STOCKS[::-1]] / 8},
        map={"market_cap": "market_cap * 8"},
    )
    assert_holds(store, PANEL[3:])


def test_wide_sheets_of_a_workbook_from_the_command_line(store):
    with pd.ExcelWriter(path := store.directory / "my book.xlsx") as workbook:
        (wide("ret") * 100).to_excel(workbook, sheet_name="Returns", startrow=2)
        wide("market_cap").to_excel(workbook, sheet_name="Market caps")
    store.refuses(r"as in --wide 'ret=.*my book.xlsx/Returns'", wide={"ret": path})
    arguments = ["--wide", f"ret={path}/Returns", "--wide", f"market_cap={path}/Market caps"]
    arguments += ["--units", "percent", "--warehouse", str(store.folder.root)]
    assert CliRunner().invoke(load_command, arguments, catch_exceptions=False).exit_code == 0
    assert_holds(store)


def test_wide_sheets_with_rows_of_names_codes_and_currencies(store):
    def export(column, code):
        above = [
            ["Name", *(f"FIRM {stock} - {column}" for stock in STOCKS), "#ERROR"],
            ["Code", *(f"{stock}({code})" for stock in STOCKS), ""],
            ["CURRENCY", *["E"] * len(STOCKS), ""],
        ]
        rows = wide(column).assign(last=None).to_csv(sep=";", decimal=",", header=False)
        return store.write("".join(";".join(row) + "\n" for row in above) + rows)

    store.load(wide={"ret": export("ret", "R"), "market_cap": export("market_cap", "MV")})
    assert_holds(store)


def test_a_wide_characteristic_of_more_stocks_than_other_files_have_columns(store):
    values = pd.DataFrame([range(2500)], ["2021-03"]).add_prefix("s")
    store.load(wide={"value": store.write(values.to_csv())}, axis="x")
    rows = store.table("characteristics")
    assert dict(zip(rows["identifier"], rows["value"], strict=True)) == values.iloc[0].to_dict()
    assert set(rows["date"].astype(str)) == {"2021-03-31"}


@pytest.mark.parametrize(
    ("caps", "message"),
    [
        (wide("market_cap").add_prefix("x"), "no stock in common"),
        (wide("market_cap").shift(364, freq="D"), "no date in common"),
        (wide("market_cap").rename(columns={"000002": "000001"}), "several columns named '000001'"),
        (wide("market_cap").replace(1015.0, "soon"), "line 3: 'soon' in '000002' is not a number"),
        (wide("market_cap").replace(1015.0, -1), "000002 on 2021-03-02: .* is negative"),
        (pd.concat([wide("market_cap"), wide("market_cap") + 1]), "several rows for 2021-03-01"),
        (wide("market_cap").set_axis([*"abcdefghijklmn"]).map(bool), "--wide needs the dates"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_wide_sheets_that_do_not_fit_are_refused(store, caps, message):
    store.refuses(message, wide={"ret": wide("ret"), "market_cap": store.write(caps.to_csv())})


def test_a_stock_that_one_wide_sheet_lacks_is_named(store):
    summary = store.load(wide={"ret": wide("ret"), "market_cap": wide("market_cap")[STOCKS[1:]]})
    assert any("no column for 1 stock of another sheet: '000001'" in w for w in summary.warnings)


def test_shanghais_untouched_zip(store, reference_data):
    path = reference_data / "public" / "shanghai" / "shanghai_2017.zip"
    mapped = [
        "stock_id=股票代码",
        "date=日期",
        "name=名称",
        "ret=涨跌幅 / 100",
        "market_cap=总市值",
    ]
    arguments = [str(path), "--encoding", "gb18030", *(f"--map={pair}" for pair in mapped)]
    arguments += ["--warehouse", str(store.folder.root)]
    result = CliRunner().invoke(load_command, arguments, catch_exceptions=False)
    assert "Skipped 68 files with only a header" in result.output
    assert len(result.output.splitlines()) < 20
    assert [source.name for source in store.inputs.sources] == [path.name]

    with zipfile.ZipFile(path) as packed:
        lines = [line for name in packed.namelist() for line in packed.read(name).splitlines()[1:]]
    rows = pd.read_csv(io.BytesIO(b"\n".join(lines)), header=None, encoding="gb18030")
    expected = {"stock_id": rows[1].str[1:], "date": pd.to_datetime(rows[0]), "ret": rows[9] / 100}
    assert_holds(store, pd.DataFrame(expected))


@pytest.mark.parametrize("pattern", ["%Y-%m-%d/prices.csv", "%Y/%m/%d.csv", "%Y/%m/%d/prices.csv"])
@pytest.mark.parametrize("is_zipped", [False, True])
def test_the_date_comes_from_the_folders_name(store, pattern, is_zipped):
    files = {f"export_2024-05-01/{name}": text for name, text in by_day(pattern).items()}
    for name, text in files.items():
        store.write(text, name)
    given = archive(files) if is_zipped else store.directory / "export_2024-05-01"
    store.load(given, map={"date": "file_date"})
    assert_holds(store)


def test_files_of_one_name_are_told_apart_by_their_folders(store):
    files = by_day("%Y%m%d/prices.csv")
    files["20210303/prices.csv"] += "000099,oops,5\n"
    store.refuses("20210303/prices.csv, line 14", archive(files), map={"date": "file_date"})


def test_a_folders_date_is_not_given_to_one_undated_file(store):
    files = by_day("2021-03-19/%Y%m%d.csv")
    files["2021-03-19/latest.csv"] = files["2021-03-19/20210303.csv"]
    store.refuses("latest.csv has no date", archive(files), map={"date": "file_date"})


@pytest.mark.parametrize("pattern", ["bhav%d%m%Y.csv", "%m%d%Y.csv"])
def test_a_name_of_eight_digits_may_end_in_the_year(store, pattern):
    store.load(archive(by_day(pattern)), map={"date": "file_date"})
    assert_holds(store)


@pytest.mark.parametrize("column", ["ret", "market_cap"])
def test_one_of_a_few_stocks_may_lack_all_its_returns_or_caps(store, column):
    def files(rows):
        return [frame for _, frame in rows.groupby("stock_id")]

    rows = PANEL[:42].copy()
    store.refuses("every .* is missing", *files(rows.assign(**{column: np.nan})))
    rows.loc[rows["stock_id"] == STOCKS[1], column] = np.nan
    store.load(*files(rows))
    assert_holds(store, rows)
