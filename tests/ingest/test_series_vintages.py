"""What a load changes in stored factors, portfolios and characteristics."""

import numpy as np
import pandas as pd
import pytest

from support.french_files import (
    DECILES,
    Portfolios,
    formed_on,
    own_portfolios,
    random_percent,
)

MONTH_ENDS = pd.date_range("1995-01", periods=60, freq="ME")
DAYS = pd.bdate_range("1999-01-01", periods=120)
LAB = {"provider": "lab", "units": "percent"}


def factors(dates, seed=0):
    return random_percent(["a", "b"], dates, seed).rename_axis("date").reset_index()


def scores(seed=0):
    values = random_percent(range(1, 21), MONTH_ENDS[:24], seed)
    return values.stack().rename_axis(["date", "stock_id"]).reset_index(name="value")


KINDS = {
    "monthly factors": (factors(MONTH_ENDS), LAB),
    "daily factors": (factors(DAYS), LAB),
    "monthly portfolios": (own_portfolios([1, 2, 3], MONTH_ENDS), {"portfolios": "q"}),
    "daily portfolios": (own_portfolios([1, 2, 3], DAYS), {"portfolios": "q"}),
    "axis": (scores(), {"axis": "score"}),
}


def counts(summary):
    return summary.lines[-1].split(": ")[-1]


def subsets(dates, seed):
    """One date, a few, half, and all but one or two; and the last date of each month."""
    rng = np.random.default_rng(seed)
    for size in (1, 2, 5, len(dates) // 2, len(dates) - 2, len(dates) - 1):
        yield np.sort(rng.choice(dates, size, replace=False))
    yield pd.Series(dates).groupby(pd.DatetimeIndex(dates).to_period("M")).max().to_numpy()


@pytest.mark.parametrize("kind", KINDS)
def test_reloading_any_subset_of_whole_dates_changes_nothing(store, kind):
    for frame, options in KINDS.values():  # so that each name has both frequencies
        store.load(frame, **options)
    frame, options = KINDS[kind]
    for dates in subsets(frame["date"].unique(), seed=len(kind)):
        summary = store.load(frame[frame["date"].isin(dates)], **options)
        assert not summary.has_changed, dates
        assert counts(summary) == "0 added, 0 changed, 0 removed."


def test_reloading_any_subset_of_frenchs_months_changes_nothing(store):
    portfolios = Portfolios.invented(DECILES, is_on_size=True)
    for sort in ("ME", "OP"):
        store.load(portfolios.monthly_file(formed_on(sort)))
        for months in ([3], [0, 9, 29], [*range(14), *range(15, 30)]):
            assert not store.load(portfolios.monthly_file(formed_on(sort), months)).has_changed


@pytest.mark.parametrize("rows", [[3, 4, 5, 6, 7, 30, 31, 55], range(0, 60, 3), [17]])
def test_a_correction_of_scattered_months(store, rows):
    frame, rows = factors(MONTH_ENDS), list(rows)
    store.load(frame, **LAB)
    frame.loc[rows, "a"] += 2
    summary = store.load(frame.loc[rows, ["date", "a"]], **LAB)
    assert summary.warnings == ()
    assert counts(summary) == f"0 added, {len(rows)} changed, 0 removed."
    assert store.table("factors")["ret"].tolist() == pytest.approx(
        [*frame["a"] / 100, *frame["b"] / 100]
    )
    assert len(store.inputs.sources) == 2


def test_a_correction_of_one_stock_or_of_some_buckets(store):
    axis, portfolios = scores(), own_portfolios(range(1, 11))
    store.load(axis, axis="score")
    summary = store.load(axis.query("stock_id == 7").assign(value=50), axis="score")
    assert counts(summary) == "0 added, 24 changed, 0 removed."
    assert len(store.table("characteristics")) == len(axis)
    store.load(portfolios, portfolios="q")
    most = portfolios.query("bucket < 10").assign(ret=lambda rows: rows["ret"] + 0.0001)
    assert (
        counts(store.load(most, portfolios="q", mode="merge")) == "0 added, 270 changed, 0 removed."
    )
    one = portfolios.query("bucket == 3").assign(ret=0.2 - portfolios["ret"].abs())
    assert counts(store.load(one, portfolios="q")) == "0 added, 30 changed, 0 removed."


def test_a_replacement_takes_the_place_of_the_whole_series_and_of_no_other(store):
    frame = factors(MONTH_ENDS)
    store.load(frame, **LAB)
    store.load(factors(DAYS), **LAB)
    summary = store.load(frame.loc[10:, ["date", "a"]], mode="replace", **LAB)
    assert counts(summary) == "0 added, 0 changed, 70 removed."
    assert store.table("factors")["frequency"].value_counts().to_dict() == {
        "daily": 240,
        "monthly": 50,
    }
    assert len(store.inputs.sources) == 2


def test_other_portfolios_under_a_stored_name_need_a_mode(store):
    store.load(own_portfolios(range(1, 11)), portfolios="q")
    terciles = own_portfolios([1, 2, 3], seed=1).assign(market_cap=2000)
    store.refuses("lacks 210 of them", terciles, portfolios="q", overwrite=True)
    store.load(terciles, portfolios="q", mode="replace")
    assert len(store.table("portfolios")) == 90


def test_another_series_is_refused_with_both_values(store):
    old, new = factors(MONTH_ENDS), factors(MONTH_ENDS, seed=1)[20:]
    old.loc[20, ["a", "b"]], new.loc[20, ["a", "b"]] = 1.25, -7.5
    store.load(old, **LAB)
    both = r"on 1996-09-01 ret is -7.5000% in the file and 1.2500% in the warehouse"
    store.refuses(f"{both}.*--provider another name.*--overwrite", new, **LAB)
    (warning,) = store.load(new, overwrite=True, **LAB).warnings
    assert "mixes the two" in warning
    stored = store.table("factors").query("factor == 'a'")["ret"] * 100
    assert stored.tolist() == pytest.approx([*old["a"][:20], *new["a"]])


def test_a_file_that_is_partly_another_series_warns(store):
    old = factors(MONTH_ENDS)
    store.load(old, **LAB)
    spliced = old.assign(a=old["a"] + 5 * (old.index >= 40))
    (warning,) = store.load(spliced, **LAB).warnings
    assert "changed 20 of 60 values of 'lab monthly a'" in warning


def test_another_characteristic_is_refused_and_a_revision_is_not(store):
    store.load(scores(), axis="score")
    store.refuses("far beyond a revision.*--axis another name", scores(seed=1), axis="score")
    revised = scores().assign(value=lambda rows: rows["value"] * 1.05 + 0.01)
    assert store.load(revised, axis="score").has_changed
    assert store.load(scores(seed=1), axis="score", overwrite=True).has_changed


@pytest.mark.parametrize(
    ("dates", "message"),
    [
        (DAYS[:40:5].append(DAYS[40:]), "from 1999-01-01 to 1999-02-26 are weekly"),
        (MONTH_ENDS[:48].append(DAYS), "are monthly"),
        (MONTH_ENDS[:48].append(DAYS[:10]), "are monthly"),
        (MONTH_ENDS[:24:3].append(MONTH_ENDS[24:]), "are quarterly"),
    ],
)
def test_every_stretch_has_one_frequency(store, dates, message):
    frame = random_percent(["a"], DAYS.append(DAYS))[: len(dates)].set_axis(dates)
    frame = frame.rename_axis("date").reset_index()
    store.refuses(message, frame, **LAB)
    assert message in str(store.load(frame, allow_gaps=True, **LAB).warnings)


def test_one_weekly_factor_among_daily_ones_and_weeks_after_stored_days(store):
    frame = factors(DAYS)
    weekly_b = frame.assign(b=frame["b"].where((frame.index % 5 == 0) | (frame.index > 60)))
    store.refuses("'b' is not daily throughout", weekly_b, **LAB)
    store.load(frame[:60], **LAB)
    store.refuses("are weekly", frame[60::5], **LAB)


def test_a_months_last_day_is_a_day_or_a_month_as_the_stored_series_is(store):
    frame = factors(DAYS)
    last = frame.index[frame["date"] == "1999-03-31"][0]
    store.refuses("--frequency daily or --frequency monthly", frame.loc[[last]], **LAB)
    store.load(frame[:last], **LAB)
    store.load(factors(MONTH_ENDS), **LAB)
    store.refuses("--frequency daily or --frequency monthly", frame.loc[[last]], **LAB)
    summary = store.load(frame.loc[[last]], frequency="daily", **LAB)
    assert counts(summary) == "2 added, 0 changed, 0 removed."


def test_a_wild_year_may_be_revised_by_more_than_a_calm_one(store):
    frame = factors(MONTH_ENDS)
    frame.loc[:11, "a"] *= 6
    store.load(frame, **LAB)
    revised = frame[:12].assign(a=frame["a"] + 0.5 * frame["b"].abs().median())
    assert counts(store.load(revised, **LAB)) == "0 added, 12 changed, 0 removed."
    store.refuses("far beyond a revision", revised.assign(a=-revised["a"]), **LAB)


def test_a_correction_of_most_stocks_of_an_axis_keeps_the_rest(store):
    store.load(scores(), axis="score")
    most = scores().query("stock_id > 3").assign(value=lambda rows: rows["value"] + 0.01)
    assert (
        counts(store.load(most, axis="score", mode="merge"))
        == f"0 added, {17 * 24} changed, 0 removed."
    )


def test_an_index_level_among_factors_is_doubted_and_a_rate_is_not(store):
    frame = factors(MONTH_ENDS).assign(b=lambda rows: (1 + rows["b"] / 100).cumprod(), tbill=0.3)
    (warning,) = store.load(frame, **LAB).warnings
    assert "every value of 'b' is above zero" in warning


def test_columns_that_make_the_date_are_no_factors(store):
    frame = factors(MONTH_ENDS)
    parts = frame.drop(columns="date").assign(yr=MONTH_ENDS.year, mo=MONTH_ENDS.month)
    store.load(frame, **LAB)
    for columns in (["yr", "mo", "a", "b"], ["a", "b", "mo", "yr"]):
        mapped = {"date": "make_date(yr, mo, 1)"}
        assert not store.load(parts[columns], map=mapped, **LAB).has_changed


def test_portfolios_keep_their_caps_and_take_no_new_date_without_one(store):
    frame = own_portfolios([1, 2, 3], MONTH_ENDS)
    early = frame[frame["date"] < MONTH_ENDS[-1]]
    store.load(early, portfolios="q")
    assert not store.load(early.drop(columns="market_cap"), portfolios="q").has_changed
    blank = early.assign(market_cap=early["market_cap"].mask(early.index == 0))
    assert not store.load(blank, portfolios="q", mode="merge").has_changed
    store.refuses("1999-12-01, but no market_cap", frame.drop(columns="market_cap"), portfolios="q")
