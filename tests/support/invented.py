"""Hold any implementation's tables against the reference answers for the invented market."""

import pandas as pd

from support.tables import KEYS, assert_same_rows

ANSWERS = ("universe", "rank_area_daily", "bridge_daily", "compound_monthly")


def assert_matches_answer(table_named, answer, reference_data):
    """``table_named`` takes the name of a warehouse table, and returns it."""
    expected = pd.read_parquet(reference_data / "expected" / f"invented_{answer}.parquet")
    if answer == "compound_monthly":
        name = "bridge_monthly"
        actual = table_named(name).merge(table_named("rank_area_monthly"), on=KEYS[name][:-1])
    else:
        name = answer
        actual = table_named(name)
    # The answers leave out most of the grid, and the last month-end.
    if "p" in expected:
        actual = actual[actual.p.round(12).isin(expected.p.round(12))]
    if "month_end" in expected:
        actual = actual[actual.month_end < actual.month_end.max()]
    assert_same_rows(actual, expected, [column for column in KEYS[name] if column != "axis"])
