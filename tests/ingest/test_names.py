"""A name means one thing, and so does an identifier."""

import pandas as pd
import pytest

from capaxis._ingest.base.spellings import respellings
from ingest.samples import SAMPLES, market, panel
from support.french_files import own_portfolios

ROWS = market()
PADDED = {10001: "009001", 10002: "000002", 10003: "600004"}
BARE = {10001: "9001", 10002: "2", 10003: "600004"}


def scores(labels=None, day="2000-01-03"):
    names = list((labels or {n: n for n in PADDED}).values())
    return pd.DataFrame({"stock_id": names, "date": day, "value": [1.5, 2.5, 3.5]})


def test_a_name_in_another_case_is_the_stored_name(store):
    store.load(panel(ROWS))
    store.load(scores(), axis="noise")
    assert (
        "Took --axis 'Noise' for 'noise'"
        in store.load(scores(day="2000-01-04"), axis="Noise").lines[0]
    )
    assert store.table("characteristics")["axis"].tolist() == ["noise"] * 6
    for name in ("Quality", "QUALITY", "Size", "NOISE"):
        store.load(own_portfolios([1, 2]), portfolios=name)
    assert set(store.table("portfolios")["axis"]) == {"Quality", "market_cap", "noise"}


def test_a_name_that_means_something_else_is_refused(store):
    store.load(panel(ROWS))
    assert "is panel.smb_axis" in store.load(scores(), axis="SMB").lines[0]
    assert "is panel.b_m" in store.load(scores(), axis="b+m").lines[0]
    store.refuses("'smb_axis' and 'SMB' would both give", scores(), axis="smb_axis")
    store.refuses("would both give the factor panel.b_m", scores(), axis="B_M")
    store.refuses("built-in axis", scores(), axis=" Size")
    for provider in ("Panel", "file", "signal"):
        store.refuses("is kept for", SAMPLES["own_wide"].frame, provider=provider, units="fraction")


@pytest.mark.parametrize("is_axis_first", [False, True])
@pytest.mark.parametrize(("stocks", "axis"), [(PADDED, BARE), (BARE, PADDED)])
def test_an_axis_matches_whatever_the_leading_zeros(store, stocks, axis, is_axis_first):
    loads = [(panel(ROWS, stocks), {}), (scores(axis), {"axis": "score"})]
    for frame, options in loads[:: -1 if is_axis_first else 1]:
        store.load(frame, **options)
    values = store.table("characteristics").set_index("identifier")["value"]
    assert values[list(stocks.values())].tolist() == [1.5, 2.5, 3.5]


@pytest.mark.parametrize(("stored", "given"), [(PADDED, BARE), (BARE, PADDED)])
def test_a_correction_matches_whatever_the_leading_zeros(store, stored, given):
    store.load(panel(ROWS, stored))
    summary = store.load(panel(ROWS[:40].assign(volume=7), given))
    assert summary.lines[-1] == "Stock-days: 0 added, 40 changed, 0 removed."


def test_two_stocks_never_become_one():
    assert respellings(["7", "08", "9", "009", "0A"], ["07", "007", "8", "09", "A"]) == {"08": "8"}
    assert respellings(["7", "07"], ["07"]) == {}
