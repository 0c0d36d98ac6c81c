"""Numbers and dates, in each spelling."""

from datetime import date

import pandas as pd
import pytest

from capaxis._ingest.read.cells.dates import read_dates
from capaxis.errors import InputError


def values_file(cells, delimiter="\t"):
    rows = [("stock_id", "date", "value")]
    rows += [(f"s{number:02}", "2000-01-03", cell) for number, cell in enumerate(cells)]
    return "".join(delimiter.join(row) + "\n" for row in rows)


@pytest.mark.parametrize(
    "spellings",
    [
        {"1,234.5": 1234.5, "1,234": 1234, "(2.5)": -2.5, "2.5-": -2.5, "\u22120.5": -0.5},
        {".5": 0.5, "1E-3": 0.001, "+4": 4, "$12.50": 12.5, "1.5%": 0.015, "1'234.5": 1234.5},
        {"\uff0d\uff10\uff0e\uff13\uff15": -0.35, "1.5": 1.5},
        {"1.234,5": 1234.5, "1.234": 1234, "-0,25": -0.25, "1\u00a0234,5": 1234.5, "1,5e2": 150},
    ],
)
def test_spellings_of_numbers(store, spellings):
    missing = ["", "NA", "n/a", ".", ".b", "NaN", "#N/A", "inf", "NULL"]
    store.load(values_file([*spellings, *missing]), axis="x")
    assert store.table("characteristics")["value"].tolist() == list(spellings.values())


@pytest.mark.parametrize("cell", ["about 5", "#DIV/0!", "1,23", "1.2.3", "(5", "--5", "5 6"])
def test_what_is_no_number_is_refused(store, cell):
    store.refuses("line 4: .* is not a number", values_file(["0.5", "1.25", cell]), axis="x")


@pytest.mark.parametrize(("cell", "delimiter"), [("1,234", "\t"), ("1.234", ";")])
def test_an_ambiguous_mark_needs_the_option(store, cell, delimiter):
    text = values_file([cell, "7"], delimiter)
    store.refuses("ambiguous.*--decimal", text, axis="x")
    store.load(text, axis="x", decimal="comma")
    assert store.table("characteristics")["value"][0] == (1.234 if "," in cell else 1234)


def read(texts, date_format=None):
    days = read_dates(texts, date_format, "f").days
    return [days[text].first for text in texts]


@pytest.mark.parametrize(
    "text",
    [
        *("1999-03-01", "19990301", "19990301.0", "19,990,301", "1999/3/1", "01MAR1999"),
        *("1-Mar-99", "March 1st, 1999", "01mar1999:00:00:00", "1999-03-01T23:30:00-05:00"),
        *("1999.03", "01.Mar.1999"),
        *("1999-03-01 16:00:00.000 UTC", "199903", "1999-03", "1999m3", "Mar-99", "03/1999"),
    ],
)
def test_dates_with_one_meaning(text):
    assert read([text]) == [date(1999, 3, 1)]


def test_the_order_is_settled_by_the_whole_file(store):
    rows = [f"{n},0{n % 9 + 1}/03/1967,1\n" for n in range(3000)]
    text = "stock_id,date,value\n" + "".join(rows)
    store.refuses(
        r"day-first \(1967-03-01\) or --date-format month-first \(1967-01-03\)", text, axis="x"
    )
    store.load(text + "1,13/03/1967,1\n", axis="x")
    assert set(store.table("characteristics")["date"].dt.month) == {3}
    store.refuses(
        "written like the file's others", text + "1,13/03/1967,1\n1,03/14/1967,1\n", axis="x"
    )


@pytest.mark.parametrize("pattern", ["%d/%m/%Y", "%m/%d/%Y"])
def test_month_starts_settle_the_order(pattern):
    months = pd.date_range("2000-01", periods=24, freq="MS")
    assert read(list(months.strftime(pattern))) == list(months.date)


@pytest.mark.parametrize(("start", "end"), [("1926", "1990"), ("1967", "2024"), ("2001", "2020")])
def test_two_digit_years(start, end):
    days = pd.bdate_range(start, end)[::37]
    assert read(list(days.strftime("%d/%m/%y"))) == list(days.date)


@pytest.mark.parametrize("epoch", ["1899-12-30", "1960-01-01", "1970-01-01"])
@pytest.mark.parametrize("start", ["1962-07-02", "1981-01-02", "1999-12-13", "2020-03-02"])
def test_weekends_tell_the_epoch_of_day_counts(epoch, start):
    days = pd.bdate_range(start, periods=40)
    assert read([str(count) for count in (days - pd.Timestamp(epoch)).days]) == list(days.date)


def test_a_few_day_counts_need_the_option():
    with pytest.raises(InputError, match="--date-format sas"):
        read(["14304"])
    assert read(["14304"], "stata") == [date(1999, 3, 1)]


def test_excels_fraction_of_a_day_is_a_time():
    assert read(["36220.99", "36221,5"], "excel") == [date(1999, 3, 1), date(1999, 3, 2)]


@pytest.mark.parametrize(
    ("numbers", "date_format"), [(range(1999, 2002), None), (range(468, 490), "stata")]
)
def test_years_and_counts_of_months_are_not_taken_for_days(numbers, date_format):
    with pytest.raises(InputError, match="years, or counts of months"):
        read(list(map(str, numbers)), date_format)


def test_a_month_that_lost_its_zero_is_not_taken_for_january(store):
    store.refuses("'1999.1'", "stock_id,date,value\n1,1999.1,5\n1,1999.11,6\n", axis="x")


def test_spellings_of_identifiers(store):
    spellings = {"007": "007", "10,000": "10000", "10001.0": "10001", "10002,0": "10002"}
    store.load(values_file([]) + "".join(f"{s}\t2000-01-03\t1\n" for s in spellings), axis="x")
    assert store.table("characteristics")["identifier"].tolist() == list(spellings.values())


def test_a_year_and_a_month_that_are_padded_floats(store):
    text = "year,month,a\n 1999.0 , 10.0 ,1\n 1999.0 , 11.0 ,2\n"
    store.load(text, provider="lab", units="percent")
    assert store.table("factors")["date"].astype(str).tolist() == ["1999-10-01", "1999-11-01"]


@pytest.mark.parametrize("cell", ["2000-02-30", "03-01-00", "0200-01-03", "infinity", ""])
def test_a_bad_date_is_refused(store, cell):
    rows = "".join(f"{n},2000-01-03,1\n" for n in range(1500))
    store.refuses("line 1502: .* in 'date'", f"stock_id,date,value\n{rows}7,{cell},1\n", axis="x")
