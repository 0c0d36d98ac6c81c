"""Finding the table: under a preamble, in a workbook's sheets, and with the right dates."""

import pandas as pd
import pytest

from capaxis._ingest.base.options import LoadOptions
from capaxis._ingest.layouts.recognition import known_keys
from capaxis._ingest.read.dialect import Dialects

OWN = {"provider": "lab", "units": "percent"}
MONTHS = pd.date_range("2011-01", periods=14, freq="MS")
RETURNS = [(-1) ** number * (1 + number / 4) for number in range(14)]
ROWS = "".join(f"{month:%Y%m},{value}\n" for month, value in zip(MONTHS, RETURNS, strict=True))


def names_found(text):
    return Dialects(known_keys(LoadOptions())).find(text.splitlines(keepends=True)).names


def stored(store):
    rows = store.table("factors")
    return rows["date"].tolist(), (rows["ret"] * 100).round(10).tolist()


@pytest.mark.parametrize(
    "preamble",
    [
        "Momentum\n",
        "Momentum factor\n\n",
        "Momentum factor, Japan\n",
        "Made from invented numbers, for a test.\nMissing data are -99.99, or blank.\n\n",
        "Name,Momentum\nUnits,Percent\n",
        "Source,Lab\nUpdated,2024-01-31\n\n",
        "Factor returns,\n,\n",
        "Date of release: see below\n",
        "# a comment\n# one more, with a comma\n",
    ],
)
@pytest.mark.parametrize("first", ["", "Date", "Monat"])
def test_one_factor_under_a_preamble(preamble, first):
    assert names_found(f"{preamble}{first},WML\n{ROWS}") == (first, "WML")


@pytest.mark.parametrize(
    "text",
    [
        f"Monat,WML\nyyyymm,percent\n{ROWS}",
        f"Monat,WML\n\n,(in %)\n{ROWS}",
        f"Monat,WML\n{ROWS}\n Annual factors\nJahr,Other\n2011,3.5\n",
        f"% Monat,WML\n{ROWS}",
        f"# Monat WML\n{ROWS.replace(',', ' ')}",
    ],
)
def test_rows_below_the_header_and_comment_marks(text):
    assert names_found(text) == ("Monat", "WML")


def test_an_annual_block_without_its_header_is_left_out(store):
    store.load(f",WML\n{ROWS}\n Annual Factors: January-December\n2011,12.5\n2012,-3\n", **OWN)
    assert stored(store) == (MONTHS.tolist(), RETURNS)


def workbook(store, **sheets):
    with pd.ExcelWriter(path := store.directory / "book.xlsx") as writer:
        for title, rows in sheets.items():
            rows.to_excel(writer, sheet_name=title.replace("_", " "), index=False, startrow=1)
    return path


def factor(name="USA", sign=1):
    return pd.DataFrame({"DATE": MONTHS, name: [sign * value for value in RETURNS]})


NOTES = pd.DataFrame({"Item": ["Updated", "Contact"], "Text": ["2024-01-31", "the lab"]})


def test_notes_are_skipped_and_sheets_that_complete_each_other_load_together(store):
    path = workbook(store, Read_me=NOTES, Early=factor()[:7], Late=factor()[7:], Empty=NOTES[:0])
    assert "'Read me', 'Empty'" in store.load(path, **OWN).lines[0]
    assert stored(store) == (MONTHS.tolist(), RETURNS)


def test_sheets_that_disagree_are_offered_by_name(store):
    path = workbook(store, Value_factor=factor(sign=-1), Notes=NOTES, Size=factor())
    store.refuses("sheets of data: 'Value factor', 'Size'. .* --sheet 'Value factor'", path, **OWN)
    store.refuses(
        "no sheet 'Sise'. Choose from: 'Value factor', 'Notes', 'Size'", path, sheet="Sise"
    )
    store.load(path, sheet="size", **OWN)
    assert stored(store) == (MONTHS.tolist(), RETURNS)
    assert store.inputs.sources[0].name == "book.xlsx/Size"


def test_a_fault_in_one_sheet_offers_the_others(store):
    path = workbook(store, Returns=factor(), Rates=factor("RF"))
    store.refuses("book.xlsx/Rates lacks.* --sheet Returns", path, map={"a": "USA"}, **OWN)


def midnights(zone, days=MONTHS):
    return pd.DataFrame({"date": days.tz_localize(zone).tz_convert("UTC"), "a": RETURNS})


@pytest.mark.parametrize("save", [pd.DataFrame.to_csv, pd.DataFrame.to_parquet])
@pytest.mark.parametrize("zone", ["Europe/Berlin", "Europe/London", "America/New_York"])
def test_month_starts_written_in_utc_keep_their_month(store, zone, save):
    summary = store.load(save(midnights(zone), index=False), **OWN)
    assert stored(store) == (MONTHS.tolist(), RETURNS)
    assert ("local midnights" in " ".join(summary.warnings)) == zone.startswith("Europe")


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "Asia/Kolkata", "Europe/Moscow"])
@pytest.mark.parametrize("days", [MONTHS, pd.bdate_range("2021-03-01", periods=14)])
def test_a_midnight_that_could_be_a_close_needs_the_option(store, zone, days):
    frame = midnights(zone, days)
    store.refuses(
        rf"--date-format same-day .* --date-format next-day \({days[0]:%F}\)", frame, **OWN
    )
    store.load(frame, date_format="next-day", **OWN)
    assert stored(store) == (days.tolist(), RETURNS)


@pytest.mark.parametrize(
    ("days", "time", "options"),
    [
        (MONTHS + pd.offsets.MonthEnd(), "T23:59:59Z", {}),
        (MONTHS + pd.offsets.BMonthEnd(), " 16:00:00", {}),
        (MONTHS + pd.offsets.MonthEnd(), "T23:00:00Z", {"date_format": "same-day"}),
        (MONTHS + pd.offsets.BMonthEnd(), "T21:00:00Z", {}),
    ],
)
def test_the_close_of_a_months_last_day_stays_in_its_month(store, days, time, options):
    frame = pd.DataFrame({"date": days.strftime("%Y-%m-%d") + time, "a": RETURNS})
    assert store.load(frame, **OWN, **options).warnings == ()
    assert stored(store) == (MONTHS.tolist(), RETURNS)


@pytest.mark.parametrize(
    ("time", "months", "option"),
    [(" 11:00 PM", MONTHS, "same-day"), (" 15:00", MONTHS.shift(-1), "next-day")],
)
def test_a_late_time_with_no_zone_is_read_with_a_notice(store, time, months, option):
    eves = (MONTHS - pd.Timedelta(days=1)).strftime("%m/%d/%Y") + time
    (notice,) = store.load(pd.DataFrame({"date": eves, "a": RETURNS}), **OWN).warnings
    assert f"--date-format {option}" in notice
    assert stored(store) == (months.tolist(), RETURNS)


def test_a_sheet_whose_series_starts_late_is_not_taken_for_notes(store):
    late = factor().assign(USA=[None] * 11 + RETURNS[11:])
    store.load(workbook(store, Notes=NOTES, Data=late), **OWN)
    assert stored(store) == (MONTHS[11:].tolist(), RETURNS[11:])


def test_a_bad_cell_in_a_very_wide_file_is_named(store):
    frame = pd.DataFrame({f"f{number}": RETURNS for number in range(300)}, MONTHS, dtype=object)
    frame.iloc[5, 250] = "1.2.3"
    store.refuses("line 7: '1.2.3' in 'f250' is not a number", frame.to_csv(), **OWN)


def test_the_header_line_can_be_named(store):
    text = f"Monat,low risk\nCode,X1\n{ROWS}"
    store.load(text, header_line=1, **OWN)
    assert set(store.table("factors")["factor"]) == {"low_risk"}
    store.refuses("no column names on line 99", text, header_line=99, **OWN)

    far_down = "A note\n" * 300 + text
    store.refuses("give its number with --header-line", far_down, **OWN)
    store.load(far_down, header_line=302, **OWN)
    assert set(store.table("factors")["factor"]) == {"low_risk", "x1"}


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize("header_line", [None, 2])
def test_a_name_with_a_line_break(store, form, header_line):
    frame = factor("Low\nrisk")
    given = workbook(store, Data=frame) if form == "xlsx" else "Title\n" + frame.to_csv(index=False)
    store.load(given, header_line=header_line, **OWN)
    assert stored(store) == (MONTHS.tolist(), RETURNS)
    assert set(store.table("factors")["factor"]) == {"low_risk"}


@pytest.mark.parametrize("preamble", ["Momentum\n", "An empty month would read -99.99.\n\n"])
def test_an_unnamed_date_column_may_come_last(preamble):
    rows = "".join(",".join(row.split(",")[::-1]) + "\n" for row in ROWS.splitlines())
    assert names_found(f"{preamble}WML,\n{rows}") == ("WML", "")


def test_frenchs_padded_dates_show_another_region_in_any_column(store):
    rows = "".join(f"0.1,{r},{-r},{r},{m:%Y%m}    \n" for m, r in zip(MONTHS, RETURNS, strict=True))
    store.refuses("not for the US", f"RF,HML,SMB,Mkt-RF,\n{rows}")
