"""What a later load replaces and keeps, and `undo`."""

import random

import pandas as pd
import pytest

from capaxis._ingest import redo, undo
from capaxis._ingest.store.history import UNDO_DEPTH
from capaxis._store.manifest import read_manifest
from capaxis.errors import InputError
from ingest.samples import SAMPLES, ciz, legacy, market, panel

TWENTY = range(10001, 10021)


def stored_returns(store):
    """Each stock-day's return, over both of CRSP's layouts."""
    old = store.table("crsp_legacy_daily")[["permno", "date", "ret"]].to_numpy().tolist()
    new = store.table("crsp_ciz_daily")[["permno", "dlycaldt", "dlyret"]].to_numpy().tolist()
    found = {(permno, day): ret for permno, day, ret in old + new}
    assert len(found) == len(old + new)
    return found


def delisting_row(permno, day):
    return ciz(market(day, day, [permno])).assign(DlyDelFlg="Y", DlyRet=-0.5, DlyRetx=-0.5)


@pytest.mark.parametrize("seed", range(3))
def test_random_loads_and_undos_equal_a_dictionary(store, seed):
    chance, days = random.Random(seed), pd.bdate_range("1999-12-20", "2000-01-12")
    states = [{}]
    for step in range(7):
        if len(states) > 1 and read_manifest(store.folder).earlier and chance.random() < 0.3:
            undo(store.folder)
            states.pop()
        else:
            first, last = sorted(chance.sample(list(days), 2))
            rows = market(first, last, seed=step)
            store.load(chance.choice([legacy, ciz])(rows), mode="replace", allow_gaps=True)
            kept = {key: ret for key, ret in states[-1].items() if not first <= key[1] <= last}
            states.append(kept | rows.set_index(["id", "date"])["ret"].to_dict())
        assert stored_returns(store) == states[-1]


def test_only_the_restated_year_gets_a_new_checksum(store):
    rows = market()
    store.load(legacy(rows))
    before = store.inputs.checksums
    rows.loc[rows.index[-1], "ret"] += 1e-12
    store.load(legacy(rows))
    changed = {
        part for part, checksum in store.inputs.checksums.items() if checksum != before[part]
    }
    assert changed == {"crsp_legacy_daily/2000"}
    assert len(store.inputs.sources) == 1


def test_a_delisting_row_after_the_cover_leaves_that_dates_other_rows(store):
    store.load(ciz(market()))
    store.load(
        pd.concat([ciz(market(end="2000-01-06", seed=1)), delisting_row(10001, "2000-01-07")])
    )
    that_day = store.table("crsp_ciz_daily").set_index("dlycaldt").loc["2000-01-07"]
    assert that_day["dlydelflg"].tolist() == ["Y", "N", "N"]


@pytest.mark.parametrize(("stocks", "is_kept"), [([10002, 10003], True), ([10001, 10002], False)])
def test_a_delisting_row_at_the_seam(store, stocks, is_kept):
    store.load(pd.concat([ciz(market(end="2000-01-06")), delisting_row(10001, "2000-01-07")]))
    store.load(legacy(market("2000-01-07", stocks=stocks)))
    assert (stored_returns(store)[10001, pd.Timestamp("2000-01-07")] == -0.5) == is_kept


def test_a_merged_export_replaces_the_events_that_it_covers(store):
    store.load("permno,dlstdt,dlstcd,dlret\n1,1990-01-15,233,0.1\n10001,2000-01-14,552,-0.3\n")
    store.load(legacy(market()))
    assert len(store.table("crsp_legacy_delistings")) == 2
    without = legacy(market()).assign(DLSTCD=None, DLRET=None)
    store.refuses("blank in 1 cell.*the delisting of stock 10001", without)
    assert not store.load(without, mode="merge").has_changed
    store.load(without, mode="replace")
    assert store.table("crsp_legacy_delistings")["permno"].tolist() == [1]


def test_files_far_apart_leave_what_lies_between(store):
    store.load(legacy(market("2000-01-03", "2000-06-30")))
    before = stored_returns(store)
    store.load(
        legacy(market("2000-01-03", "2000-01-31", seed=1)),
        legacy(market("2000-06-01", "2000-06-30", seed=1)),
    )
    after = stored_returns(store)
    assert after.keys() == before.keys()
    assert {key[1].month for key in after if after[key] != before[key]} == {1, 6}


def test_a_hole_needs_the_flag_and_is_forgotten_once_filled(store):
    store.load(legacy(market()))
    later = legacy(market("2000-03-01", "2000-03-10"))
    store.refuses("between 2000-01-21 and 2000-03-01.*--allow-gaps", later)
    store.load(later, allow_gaps=True)
    store.load(legacy(market("2000-03-13", "2000-03-17")))
    assert store.inputs.allows_gaps
    store.load(legacy(market("2000-01-24", "2000-02-29")))
    assert not store.inputs.allows_gaps


def test_half_of_an_export_split_by_stocks_cannot_extend_the_market(store):
    store.load(legacy(market(stocks=TWENTY)))
    store.refuses("lacks 11 of the 20", legacy(market("2000-01-24", "2000-02-04", TWENTY[:9])))
    store.refuses("lacks 11 of the 20", legacy(market("2000-01-03", "2000-02-04", TWENTY[:9])))
    store.refuses("lacks 11 of the 20", legacy(market("1999-12-01", "1999-12-10", TWENTY[:9])))
    store.load(legacy(market(stocks=TWENTY[:9])), mode="replace")
    assert store.table("crsp_legacy_daily")["permno"].nunique() == 9


def test_a_folder_holds_one_market(store):
    rows = market()
    store.load(panel(rows))
    store.refuses("mix CRSP's files with a mapped panel", legacy(rows))
    store.refuses("by text, such as 'A'", panel(rows, {10001: "A", 10002: "B", 10003: "C"}))
    store.refuses("is synthetic and", panel(rows).assign(synthetic=True))


def test_a_text_identifiers_number_is_never_given_to_another(store):
    def load(*labels):
        store.load(panel(market(), dict(zip(TWENTY, labels, strict=False))), mode="replace")
        return store.table("stock_labels").set_index("label")["stock_id"].to_dict()

    first = load("M", "N", "O")
    checksums = store.inputs.checksums
    second = load("A", "M", "N")
    undo(store.folder)
    assert store.inputs.checksums == checksums
    assert load("B", "M", "N") == {"B": 5, "M": first["M"], "N": first["N"]}
    assert load("A", "M", "N") == second


def test_undo_goes_a_few_loads_back_and_old_files_go(store):
    with pytest.raises(InputError, match="nothing to undo"):
        undo(store.folder)
    frame = SAMPLES["french"].frame
    for step in range(6):
        store.load(frame.assign(RF=step / 100))
    assert len(list(store.folder.raw.rglob("*.parquet"))) == UNDO_DEPTH + 1
    for _ in range(UNDO_DEPTH):
        undo(store.folder)
    assert set(store.table("factors").query("factor == 'rf'")["ret"]) == {0.0002}
    with pytest.raises(InputError, match="no load left to undo"):
        undo(store.folder)
    store.load(frame)
    assert len(list(store.folder.raw.rglob("*.parquet"))) == 2


def test_undo_names_its_load_and_redo_brings_it_back_until_the_next(store):
    store.load(store.write(legacy(market()), "only_copy.csv"))
    loaded, rows = store.inputs, stored_returns(store)
    store.refuses("mix CRSP", panel(market()))
    assert "the load of only_copy.csv" in undo(store.folder).lines[0]
    store.refuses("not a CRSP or factor file", "a,b\n1,2\n")
    assert "the load of only_copy.csv" in redo(store.folder).lines[0]
    assert (store.inputs, stored_returns(store)) == (loaded, rows)
    undo(store.folder)
    store.load(SAMPLES["french"].frame)
    with pytest.raises(InputError, match="nothing to redo"):
        redo(store.folder)
