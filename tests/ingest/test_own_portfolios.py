"""A user's own sorted portfolios."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from support.french_files import DAYS, DECILES, MONTHS, Portfolios, formed_on, own_portfolios

QUALITY = {"portfolios": "quality"}


@pytest.mark.parametrize(
    ("labels", "numbers"),
    [
        ([2, 10, 1], [2, 10, 1]),
        ([-1, 0, 1], [-1, 0, 1]),
        (["D2", "D10"], [2, 10]),
        (["decile-1", "decile-2"], [1, 2]),
        (["High", "Low", "mid"], [3, 1, 2]),
        (["Hi", "2", "3", "Lo"], [4, 2, 3, 1]),
        (list(range(40)), list(range(40))),
    ],
)
def test_buckets_are_ordered_by_their_numbers(store, labels, numbers):
    frame = own_portfolios(labels)
    summary = store.load(frame, **QUALITY)
    assert summary.warnings == ()
    assert f"from bucket {labels[numbers.index(max(numbers))]}, taken as the" in str(summary.lines)
    stored = store.table("portfolios").pivot(index="date", columns="bucket", values="ret")
    assert_allclose(stored[numbers], frame["ret"].to_numpy().reshape(-1, len(labels)), rtol=0)


@pytest.mark.parametrize("labels", [["A", "B"], [1, 2, "H-L"], ["Q1", "D2"], [1, "01"], [0.1, 0.2]])
def test_buckets_with_no_clear_order_are_refused(store, labels):
    store.refuses("order of the buckets", own_portfolios(labels), **QUALITY)


def test_map_units_region_and_a_name_that_stays_text(store):
    frame = own_portfolios(["growth", "value"], DAYS)
    theirs = pd.DataFrame(
        {"day": frame["date"], "leg": frame["bucket"], "r": frame["ret"] * 100, "me": 5}
    )
    columns = {
        "bucket": "case leg when 'growth' then 1 when 'value' then 2 end",
        **{"date": "day", "ret": "r", "market_cap": "me * 1000"},
    }
    options = {"portfolios": "it's {{ x }}", "map": columns, "region": "japan"}
    store.refuses("give --units percent", theirs, **options)
    store.load(theirs, units="percent", **options)
    stored = store.table("portfolios")
    assert_allclose(stored["ret"], frame["ret"], rtol=1e-14)
    described = stored[["region", "axis", "frequency", "origin", "market_cap"]].drop_duplicates()
    assert described.to_numpy().tolist() == [["japan", "it's {{ x }}", "daily", "user", 5000]]


def test_what_own_portfolios_must_have(store):
    frame = own_portfolios([1, 2, 3])
    store.refuses("no column bucket", frame.drop(columns="bucket"), **QUALITY)
    store.refuses("has one bucket", frame.query("bucket == 1"), **QUALITY)
    store.refuses("no market_cap above zero", frame.assign(market_cap=0), **QUALITY)
    store.refuses("is negative", frame.assign(market_cap=-1), **QUALITY)
    store.refuses("duplicate rows", pd.concat([frame, frame[:1].assign(ret=0.5)]), **QUALITY)
    store.refuses("are quarterly", frame[frame["date"].dt.month % 3 == 0], **QUALITY)
    frame.loc[4, "market_cap"] = None
    store.refuses("bucket 2 has a return on 1999-02-01, but no market_cap", frame, **QUALITY)


def test_a_missing_bucket_is_doubted_and_an_empty_one_is_not(store):
    frame = own_portfolios([1, 2, 3])
    (warning,) = store.load(frame.drop(index=4), **QUALITY).warnings
    assert "bucket 2 on 1999-02-01" in warning
    frame.loc[4, ["ret", "market_cap"]] = None, 0
    assert store.load(frame, **QUALITY).warnings == ()


def test_fewer_buckets_never_mix_with_the_stored_ones(store):
    four = own_portfolios([1, 2, 3, 4])
    store.load(four, **QUALITY)
    two = four.query("bucket < 3").assign(market_cap=lambda rows: rows["market_cap"] * 3.3)
    store.refuses("market_cap is 330 in the file and 100 in the warehouse", two, **QUALITY)
    store.refuses("lacks 60 of them", two, overwrite=True, **QUALITY)
    store.load(two, mode="replace", **QUALITY)
    assert len(store.table("portfolios")) == 2 * len(MONTHS)


def test_own_portfolios_on_one_of_frenchs_axes_say_that_they_win(store):
    french = Portfolios.invented(DECILES).monthly_file(formed_on("BE/ME"))
    (warning,) = store.load(french, own_portfolios([1, 2]), portfolios="value").warnings
    assert "results will use yours" in warning
    assert set(store.table("portfolios")["origin"]) == {"one-way", "user"}


@pytest.mark.parametrize("labels", [["High"], ["Low", "High"], ["2", "High"]])
def test_a_correction_of_the_high_bucket_goes_to_the_stored_top(store, labels):
    frame = own_portfolios(["Low", "2", "3", "4", "High"])
    store.load(frame, **QUALITY)
    fixed = frame["bucket"].isin(labels) & (frame["date"] == frame["date"].iloc[0])
    frame.loc[fixed, "ret"] = 0.0123
    summary = store.load(frame[fixed].drop(columns="market_cap"), **QUALITY)
    assert "no market_cap" not in str(summary.lines)
    stored = store.table("portfolios").sort_values(["date", "bucket"])
    assert_allclose(stored["ret"], frame["ret"], rtol=0)


def test_a_correction_of_a_cap_needs_no_return(store):
    frame = own_portfolios([1, 2, 3])
    fix = frame.iloc[[4]].drop(columns="ret").assign(market_cap=77.0)
    store.refuses("no column ret", fix, **QUALITY)
    store.load(frame, **QUALITY)
    store.refuses("no column ret", fix.assign(bucket=4), **QUALITY)
    store.refuses("no column ret", fix, mode="replace", **QUALITY)
    store.load(fix, **QUALITY)
    frame.loc[4, "market_cap"] = 77.0
    stored = store.table("portfolios").sort_values(["date", "bucket"])
    assert_allclose(stored[["ret", "market_cap"]], frame[["ret", "market_cap"]], rtol=0)
