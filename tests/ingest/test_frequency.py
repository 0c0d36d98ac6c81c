"""Every stretch of a panel has its frequency, and monthly panels load in each layout."""

import numpy as np
import pandas as pd
import pytest

from capaxis._ingest.checks.frequency import odd_stretches
from ingest.samples import ciz, legacy, market, panel

ROWS = market("1999-07-01", "2000-06-30", range(10001, 10007))
WEEKDAY, IS_EARLY = ROWS["date"].dt.day_of_week, ROWS["date"] < "1999-10-01"
MONTHS = ROWS.groupby(["id", ROWS["date"].dt.to_period("M")]).tail(1)
MONTHLY = {"frequency": "monthly"}


def ciz_monthly(rows):
    return ciz(rows).rename(columns=lambda name: name.replace("Dly", "Mth"))


@pytest.mark.parametrize(
    ("weekmask", "closed"),
    [
        ("Mon Tue Thu Fri", []),
        ("Sun Mon Tue Wed Thu", pd.date_range("2019-04-21", "2019-04-25")),
        ("Mon Tue Wed Thu Fri", pd.date_range("2019-04-27", "2019-05-06")),
        ("Mon Tue Wed Thu Fri", pd.date_range("2019-04-11", "2019-04-22").drop("2019-04-17")),
    ],
)
def test_holidays_and_other_working_weeks_are_daily(weekmask, closed):
    days = pd.bdate_range("2019-01-01", "2019-12-31", freq="C", weekmask=weekmask)
    assert odd_stretches(days.difference(closed).date, "daily") == []


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (ROWS[~IS_EARLY | (WEEKDAY == 4)], "from 1999-07-02 to 1999-10-01 the returns are weekly"),
        (ROWS[IS_EARLY | WEEKDAY.isin([0, 2, 4])], "about 2 days apart, not daily"),
        (ROWS[~IS_EARLY | ROWS.index.isin(MONTHS.index)], "hole in the calendar"),
        (ROWS.assign(ret=ROWS["ret"].where(~IS_EARLY | (WEEKDAY == 4)), retx=None), "weekly"),
        (MONTHS, "monthly, not daily. Give --frequency monthly"),
        (MONTHS.assign(date=MONTHS["date"].dt.strftime("%Y-%m")), "Give --frequency monthly"),
        (
            MONTHS.assign(date=MONTHS["date"] - pd.to_timedelta(MONTHS["id"] % 2 * 14, "D")),
            "Give --frequency monthly",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_stretch_that_is_not_daily_is_refused(store, rows, message):
    store.refuses(message, panel(rows))


def test_with_the_flag_a_weekly_stretch_warns_until_it_is_replaced(store):
    store.refuses("weekly, not daily", panel(ROWS[WEEKDAY == 4]), allow_gaps=True)
    store.load(panel(ROWS[~IS_EARLY | (WEEKDAY == 4)]), allow_gaps=True)
    assert "the returns are weekly" in store.inputs.warnings[0]
    store.load(panel(ROWS))
    assert store.inputs.warnings == ()


def test_weekly_rows_are_refused_across_files_and_loads(store):
    weekly = ROWS[IS_EARLY & (WEEKDAY == 4)]
    store.refuses("weekly", panel(ROWS[~IS_EARLY]), *(panel(w) for _, w in weekly.groupby("date")))
    store.load(panel(ROWS[~IS_EARLY]))
    store.load(panel(weekly[weekly["date"] > "1999-09-12"]))
    store.refuses("weekly", panel(weekly[weekly["date"] == "1999-09-10"]))


@pytest.mark.parametrize(
    ("layout", "table", "options"),
    [
        (panel, "panel_monthly", MONTHLY),
        (legacy, "crsp_legacy_monthly", MONTHLY),
        (ciz_monthly, "crsp_ciz_monthly", {}),
    ],
)
def test_monthly_rows_are_stored_on_the_months_last_day(store, layout, table, options):
    summary = store.load(layout(MONTHS), **options)
    assert summary.warnings == ()
    assert "Stock-months: 72 added, 0 changed, 0 removed." in summary.lines
    stored = store.table(table).rename(columns={"mthcaldt": "date", "mthret": "ret"})
    assert stored["date"].tolist() == (MONTHS["date"] + pd.offsets.MonthEnd(0)).tolist()
    assert stored["ret"].tolist() == MONTHS["ret"].tolist()

    rng = np.random.default_rng(0)
    any_day = MONTHS["date"] - pd.to_timedelta(rng.integers(0, 25, len(MONTHS)), "D")
    for share in (0.3, 0.6, 0.9, 1):
        chosen = MONTHS["date"].isin(
            MONTHS["date"].drop_duplicates().sample(frac=share, random_state=0)
        )
        assert not store.load(layout(MONTHS.assign(date=any_day)[chosen]), **options).has_changed


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (panel(ROWS), "load it without --frequency monthly"),
        (panel(ROWS[ROWS.index.isin(MONTHS.index) | (ROWS.index == 0)]), "one row for each stock"),
        (ciz(MONTHS), "columns of CRSP's daily file"),
        (panel(MONTHS[MONTHS["date"].dt.month % 3 == 0]), "quarterly, not monthly"),
        (panel(MONTHS[MONTHS["date"].dt.month != 3]), "hole in the calendar"),
        (panel(MONTHS.assign(ret=MONTHS["ret"].abs() + 1)), "in a month. None is negative"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_rows_are_refused_as_monthly(store, frame, message):
    store.refuses(message, frame, **MONTHLY)


def test_a_folder_holds_one_frequency(store):
    store.load(legacy(MONTHS), **MONTHLY)
    store.refuses("loaded stocks are monthly.*give --frequency monthly", legacy(MONTHS[:1]))
    store.start_afresh()
    store.refuses("both daily and monthly", ciz(ROWS), ciz_monthly(MONTHS))
    store.load(ciz(ROWS))
    store.refuses("loaded stocks are daily.*Load it into another folder", ciz_monthly(MONTHS))


def test_ciz_marks_monthly_delistings_with_letters(store):
    flags = np.where(MONTHS["date"] == "2000-06-30", [*np.repeat([*"APVGMN"], 12)], "N")
    summary = store.load(ciz_monthly(MONTHS).assign(MthDelFlg=flags))
    assert "  5 delisting rows, 2 with no return" in summary.lines


def test_a_monthly_export_replaces_the_event_of_its_month(store):
    store.load(legacy(MONTHS), "permno,dlstdt,dlstcd,dlret\n10001,2000-06-14,552,-0.3\n", **MONTHLY)
    merged = legacy(MONTHS).assign(DLSTCD=None, DLRET=None)
    assert not store.load(merged[merged["date"] < "2000-06"], **MONTHLY).has_changed
    store.load(merged, mode="replace", **MONTHLY)
    assert store.table("crsp_legacy_delistings").empty
