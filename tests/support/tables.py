"""Compare tables: keys, flags and counts exactly, and other numbers within one tolerance."""

import numpy as np
import pandas as pd

TOLERANCE = 1e-10  # absolute for returns and shares, and relative for dollars
KEYS = {
    "stock_days": ["date", "stock_id"],
    "universe": ["month_end", "stock_id"],
    "universe_coverage": ["month_end"],
    "cap_shares": ["schedule", "axis", "date", "stock_id"],
    "bridge_daily": ["schedule", "axis", "date", "p"],
    "rank_area_daily": ["schedule", "axis", "date"],
    "bridge_monthly": ["schedule", "axis", "month", "p"],
    "rank_area_monthly": ["schedule", "axis", "month"],
    "size_deciles": ["schedule", "axis", "month", "decile"],
    "decile_bridge_daily": ["schedule", "axis", "date", "largest_deciles"],
    "decile_bridge_monthly": ["schedule", "axis", "month", "largest_deciles"],
}


def assert_same_rows(actual, expected, key):
    """``actual`` has exactly ``expected``'s keys, and its values in each of its columns."""
    assert len(expected) > 0, "nothing to compare"
    actual, expected = (_indexed(table[list(expected)], key) for table in (actual, expected))
    if not actual.index.equals(expected.index):
        assert actual.index.is_unique, f"repeated keys: {actual[actual.index.duplicated()]}"
        missing, extra = (
            expected.index.difference(actual.index),
            actual.index.difference(expected.index),
        )
        raise AssertionError(
            f"{len(missing)} rows missing, from {list(missing[:3])}; "
            f"{len(extra)} rows too many, from {list(extra[:3])}"
        )
    for column in expected:
        pair = pd.DataFrame({"actual": actual[column], "expected": expected[column]})
        wrong = pair[~_agree(pair.actual, pair.expected)]
        assert wrong.empty, f"{column} differs in {len(wrong)} rows:\n{wrong.head()}"


def _indexed(table, key):
    table = table.copy()
    for column in {"date", "month", "month_end"} & set(table):
        table[column] = pd.to_datetime(table[column]).astype("datetime64[s]")
    if "p" in table:
        table["p"] = table.p.round(12)
    return table.set_index(key).sort_index()


def _agree(actual, expected):
    if pd.api.types.is_float_dtype(expected):
        actual, expected = (side.to_numpy(float, na_value=np.nan) for side in (actual, expected))
        allowed = TOLERANCE * np.maximum(1, np.abs(expected))
        return (np.abs(actual - expected) <= allowed) | (np.isnan(actual) & np.isnan(expected))
    return ((actual == expected).fillna(False) | (actual.isna() & expected.isna())).to_numpy(bool)
