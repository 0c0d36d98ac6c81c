"""pandas DataFrames and Series load as files do."""

import hashlib

import numpy as np
import pandas as pd
import pytest

import capaxis
from capaxis._ingest import LoadOptions, load, read_factor_file
from capaxis.errors import InputError
from ingest.samples import SAMPLES

MONTHS = pd.period_range("2011-01", periods=24, freq="M")
VALUES = np.round(np.sin(np.arange(24)) * 0.03 + 0.001, 5)
OWN = {"provider": "lab", "units": "fraction"}


def load_frames(store, *frames, **options):
    return load(store.folder, frames, LoadOptions(**options))


def panel():
    days = pd.bdate_range("2020-01-06", periods=5)
    index = pd.MultiIndex.from_product([["A", "007"], days])
    return pd.DataFrame({"ret": VALUES[:10], "market_cap": np.arange(100.0, 110)}, index)


@pytest.mark.parametrize("reader", SAMPLES)
def test_every_layout_loads_from_a_frame(store, reader):
    sample = SAMPLES[reader]
    load_frames(store, sample.frame, **sample.options)
    store.assert_holds(sample)


@pytest.mark.parametrize(
    "dates",
    [
        MONTHS,
        MONTHS.rename("ym"),
        MONTHS.to_timestamp(),
        MONTHS.to_timestamp(how="end"),
        MONTHS.to_timestamp().tz_localize("Asia/Tokyo"),
        pd.Index(MONTHS.year * 100 + MONTHS.month),
        pd.Index(MONTHS.to_timestamp().date),
        MONTHS.astype(str),
        pd.CategoricalIndex(MONTHS.astype(str)),
        pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month], names=["year", "month"]),
    ],
    ids=lambda dates: f"{dates.dtype} {dates.name}",
)
def test_months_in_any_index(store, dates):
    load_frames(store, pd.Series(VALUES, dates, name="Quality"), **OWN)
    rows = store.table("factors")
    assert rows["date"].tolist() == MONTHS.to_timestamp().tolist()
    assert rows["ret"].tolist() == VALUES.tolist()
    assert set(rows["factor"]) == {"quality"}


def test_the_row_numbers_of_a_filtered_frame_are_no_factor(store):
    frame = pd.DataFrame({"a": VALUES, "date": MONTHS}, index=range(5000, 5048, 2))
    load_frames(store, frame, **OWN)
    assert set(store.table("factors")["factor"]) == {"a"}


@pytest.mark.parametrize(
    ("names", "mapped"),
    [
        ((None, None), {}),
        (("ticker", "day"), {}),
        (("permno", "date"), {}),
        (("ticker", "day"), {"stock_id": "ticker", "date": "day"}),
    ],
)
@pytest.mark.parametrize("is_swapped", [False, True])
def test_a_panel_indexed_by_stock_and_date(store, names, mapped, is_swapped):
    store.load(panel().rename_axis(["stock_id", "date"]).reset_index())
    from_file = store.inputs.checksums
    store.start_afresh()
    frame = panel().rename_axis(names)
    load_frames(store, frame.swaplevel() if is_swapped else frame, map=mapped)
    assert store.inputs.checksums == from_file


def test_a_characteristic_by_quarter_is_known_at_the_quarters_end(store):
    index = pd.MultiIndex.from_product([["A"], pd.period_range("2020Q1", periods=2, freq="Q")])
    load_frames(store, pd.Series([1.5, 2.5], index, name="bm"), axis="bm")
    rows = store.table("characteristics")
    assert rows["date"].astype(str).tolist() == ["2020-03-31", "2020-06-30"]
    assert rows["value"].tolist() == [1.5, 2.5]


def test_mixed_and_nullable_columns(store):
    frame = pd.DataFrame(
        {"a": [0.01, "0.02", None, "NA"], "b": pd.array([0.03, None, 0.04, 0.05], "Float64")},
        MONTHS[:4],
    )
    load_frames(store, frame, **OWN)
    assert store.table("factors")["ret"].dropna().tolist() == [0.01, 0.02, 0.03, 0.04, 0.05]


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (panel().assign(ret=-1.5), {}, r"DataFrame\(ret, market_cap\), row 1: .*loss of over"),
        (panel()[:0], {}, "no rows of data"),
        (pd.Series(VALUES, MONTHS), OWN, r"series\.rename"),
        (pd.DataFrame(0.01, MONTHS, ["a", "a"]), OWN, "2 columns named 'a'"),
        (panel().unstack(0), OWN, "2 levels of column names"),
        (pd.DataFrame({"a": VALUES * 100}, MONTHS), OWN, "--units percent"),
        (np.zeros((3, 2)), OWN, "this is a ndarray"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_frame_is_refused_with_its_cause(store, frame, options, message):
    with pytest.raises(InputError, match=message):
        load_frames(store, frame, **options)
    assert not store.inputs.files


def test_the_checksum_follows_the_values_and_not_their_storage():
    def checksum(frame):
        return read_factor_file(frame, units="fraction").attrs["sha256"]

    days = pd.bdate_range("2020-01-06", periods=24)
    frame = pd.DataFrame({"date": days, "factor": "a", "ret": VALUES})
    stored_otherwise = frame.astype({"date": "datetime64[s]", "factor": object, "ret": "Float64"})
    assert checksum(frame) == checksum(stored_otherwise)
    assert checksum(frame) != checksum(frame.assign(ret=np.nextafter(VALUES, 1)))
    assert checksum(frame) != checksum(frame.assign(factor="b"))


def test_factors_for_one_call_carry_their_name_and_checksum(store):
    series = pd.Series(VALUES, MONTHS, name="a")
    path = store.write(series.rename_axis("date").reset_index(), "mine.csv")
    from_file, from_series = (read_factor_file(s, units="fraction") for s in (path, series))
    pd.testing.assert_frame_equal(from_file, from_series)
    assert from_file.attrs["sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()
    assert (from_file.attrs["name"], from_series.attrs["name"]) == ("mine.csv", "Series(a)")


def test_the_method_takes_a_frame_or_a_list_of_frames_and_paths(store):
    frame = pd.DataFrame({"a": VALUES}, MONTHS)
    untouched = frame.copy()
    path = store.write(pd.DataFrame({"date": MONTHS, "b": -VALUES}), "b.csv")
    warehouse = capaxis.open(store.folder.root)
    warehouse.load(frame, **OWN)
    warehouse.load([frame["a"].rename("c"), str(path)], **OWN)
    warehouse.load(pd.Series([str(path)]), **OWN)
    assert set(store.table("factors")["factor"]) == {"a", "b", "c"}
    assert {source.name for source in store.inputs.sources} == {
        "DataFrame(a)",
        "Series(c)",
        "b.csv",
    }
    pd.testing.assert_frame_equal(frame, untouched)
