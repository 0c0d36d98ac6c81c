"""A load removes stored values only with --mode replace, whatever kind of data it holds."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

from capaxis._cli import cli
from capaxis._ingest import LoadOptions, load, redo, undo, unload
from capaxis._store.folder import Folder
from capaxis._store.manifest import read_manifest
from capaxis.errors import InputError
from ingest.samples import ciz, legacy, market, panel

ROWS = market("1999-12-13", "2000-01-21", range(10001, 10011))
DAYS = ROWS["date"].unique()


def _named(**columns):
    return lambda rows: pd.DataFrame({name: rows[source] for name, source in columns.items()})


def _factors(rows):
    return _named(date="date", ret="ret")(rows).assign(factor="f" + rows["id"].astype(str))


# How each kind writes the rows, its options, its raw table, and the raw columns of id and ret.
KINDS = {
    "panel": (panel, {}, "panel_daily", "stock_id", "ret"),
    "legacy": (legacy, {}, "crsp_legacy_daily", "permno", "ret"),
    "axis": (
        _named(stock_id="id", date="date", value="ret"),
        *({"axis": "score"}, "characteristics", "identifier", "value"),
    ),
    "factors": (
        _factors,
        *(
            {"provider": "lab", "units": "fraction", "frequency": "daily"},
            "factors",
            "factor",
            "ret",
        ),
    ),
    "portfolios": (
        _named(date="date", bucket="id", ret="ret", market_cap="shares"),
        *({"portfolios": "q", "frequency": "daily"}, "portfolios", "bucket", "ret"),
    ),
}


class Kind:
    def __init__(self, name, store):
        self.write, self.options, self.table, self.member, self.value = KINDS[name]
        self.store, self.is_stocks = store, name in ("panel", "legacy")

    def load(self, rows, **options):
        return self.store.load(self.write(rows), **self.options, **options)

    def refuses(self, message, rows, **options):
        self.store.refuses(message, self.write(rows), **self.options, **options)

    def stored(self):
        rows = self.store.table(self.table)
        ids = rows[self.member].astype(str).str.lstrip("f").astype(int)
        return values(pd.DataFrame({"id": ids, "date": rows["date"], "ret": rows[self.value]}))


def values(rows):
    return rows.dropna(subset="ret").set_index(["id", "date"])["ret"].to_dict()


@pytest.fixture(params=KINDS)
def kind(request, store):
    return Kind(request.param, store)


def test_what_could_be_a_new_export_needs_a_mode(kind):
    kind.load(ROWS)
    most = ROWS[ROWS["id"] > 10004].assign(ret=ROWS["ret"] + 2**-14)
    blank = ROWS.assign(ret=ROWS["ret"].mask(ROWS.index == 1))
    kind.refuses(r"(?s)180 of the 300 .* lacks 120 .*10001.*--mode merge.*--mode replace", most)
    kind.refuses(r"blank in 1 cell .*10001 on 1999-12-14", blank, allow_gaps=True)

    summary = kind.load(blank, mode="merge")
    assert not summary.has_changed
    assert "Kept the stored value of 1 blank cell" in str(summary.lines)
    kind.load(most, mode="merge")
    assert kind.stored() == pytest.approx(values(ROWS) | values(most), abs=1e-15)
    assert "removed 120 stored" in str(kind.load(most, mode="replace").warnings)
    assert kind.stored() == pytest.approx(values(most), abs=1e-15)
    undo(kind.store.folder)
    assert len(kind.stored()) == 300


@pytest.mark.parametrize("name", ["panel", "axis"])
def test_other_identifiers_in_place_of_the_stored_ones_need_a_mode(store, name):
    kind, respelt = Kind(name, store), ROWS.assign(id=ROWS["id"] + 500)
    kind.load(ROWS)
    kind.refuses("brings 300 under other identifiers", respelt)
    kind.load(respelt, mode="replace")
    assert kind.stored() == values(respelt)


def test_an_export_of_every_date_may_replace_numbers_with_text(store):
    store.load(panel(ROWS))
    respelt = panel(ROWS).assign(stock_id=ROWS["id"].astype(str) + ".SS")
    store.refuses("by text.*--mode replace", respelt)
    store.load(respelt, mode="replace")
    assert store.table("stock_labels")["label"].tolist() == respelt["stock_id"].unique().tolist()
    assert len(store.table("panel_daily")) == len(ROWS)


def test_the_rest_of_a_day_that_was_cut_off_is_no_new_export(store):
    is_missing = (ROWS["date"] == DAYS[-1]) & (ROWS["id"] > 10001)
    store.load(panel(ROWS[~is_missing]))
    assert store.load(panel(ROWS[is_missing])).lines[-1].endswith("9 added, 0 changed, 0 removed.")


def test_random_histories_lose_a_value_only_to_a_replacement(kind, tmp_path):
    rng, expected, outcomes = np.random.default_rng(len(kind.table)), values(ROWS), set()
    kind.load(ROWS)
    for step, mode in enumerate([None, "merge", None, "replace", None, "merge", None, "replace"]):
        first, last = DAYS[rng.integers(12)], DAYS[rng.integers(18, 30)]
        rows = ROWS if step == 7 else ROWS[ROWS["date"].between(first, last)]
        stocks = rng.choice(ROWS["id"].unique(), 2 if step in (0, 4) else 9, replace=False)
        rows = rows[rows["id"].isin(stocks) & (rows["date"] != DAYS[rng.integers(13, 17)])]
        ret = (rows["ret"] + (step + 1) / 1e4).round(4)
        rows = rows.assign(ret=ret.mask(rng.random(len(rows)) < 0.05))
        try:
            kind.load(rows, mode=mode, allow_gaps=bool(rng.integers(2)))
        except InputError as error:
            assert mode is None, error
            outcomes.add("refused")
        else:
            outcomes.add(mode)
            if mode == "replace":  # of stocks, the span; and of anything else, the series
                start, end = rows["date"].min(), rows["date"].max()
                outside = {key for key in expected if kind.is_stocks and not start <= key[1] <= end}
                expected = {key: expected[key] for key in outside}
            expected |= values(rows)
        assert kind.stored() == expected
    assert outcomes == {None, "merge", "replace", "refused"}
    fresh = Folder(tmp_path / "fresh")
    load(fresh, [kind.store.write(kind.write(rows))], LoadOptions(**kind.options))
    assert kind.store.inputs.checksums == read_manifest(fresh).current.checksums
    assert len(kind.store.inputs.sources) == 1


def vintage(layout, stocks, delisted_on, restated):
    """An export in which 10002 delists, with the tables that go with it."""
    rows = ROWS[ROWS["id"].isin(stocks) & ((ROWS["id"] != 10002) | (ROWS["date"] <= delisted_on))]
    rows = rows.assign(ret=rows["ret"].mask(rows["date"].dt.year == 1999, rows["ret"] + restated))
    is_last = (rows["id"] == 10002) & (rows["date"] == delisted_on)
    events = pd.DataFrame({"permno": [10002, 10001], "day": [delisted_on, DAYS[-1]], "ret": -0.3})
    events = events[events["permno"].isin(stocks)]
    if layout == "merged":
        code = pd.Series(552, rows.index).where(is_last)
        return [legacy(rows).assign(DLSTCD=code, DLRET=code * 0 - 0.3, TICKER="T")]
    if layout == "legacy":
        return [
            legacy(rows),
            events.set_axis(["permno", "dlstdt", "dlret"], axis=1).assign(dlstcd=552),
        ]
    flagged = ciz(rows).assign(DlyDelFlg=np.where(is_last, "Y", "N"))
    return [flagged, events.set_axis(["permno", "delistingdt", "delret"], axis=1)]


@pytest.mark.parametrize("layout", ["merged", "legacy", "ciz"])
def test_the_advised_command_makes_a_new_vintage_equal_a_fresh_warehouse(store, tmp_path, layout):
    store.load(*vintage(layout, range(10001, 10011), DAYS[22], 0))
    newer = [
        store.write(frame, f"new vintage {number}.csv")
        for number, frame in enumerate(vintage(layout, range(10002, 10011), DAYS[19], 0.001))
    ]
    with pytest.raises(InputError) as refusal:
        store.load(*newer, where="permno > 0")
    merge, replace = re.findall(r"`capaxis (load .*?)`", str(refusal.value))
    assert merge.endswith("--mode merge")
    cli(shlex.split(replace), standalone_mode=False)
    fresh = Folder(tmp_path / "fresh")
    load(fresh, newer, LoadOptions())
    assert store.inputs.checksums == read_manifest(fresh).current.checksums


@pytest.mark.parametrize(
    ("name", "option"), [("axis", "axis"), ("factors", "provider"), ("portfolios", "portfolios")]
)
def test_unload_removes_one_name_and_undo_takes_it_back(store, name, option):
    kind = Kind(name, store)
    store.load(kind.write(ROWS), **kind.options | {option: "other"})
    other = store.inputs
    kind.load(ROWS)
    both = store.inputs
    with pytest.raises(InputError, match=r"'none' is not loaded.*'other'"):
        unload(store.folder, **{option: "none"})
    summary = unload(store.folder, **{option: kind.options[option].upper()})
    assert "Removed 300" in summary.lines[0]
    assert store.inputs == other
    assert "the unloading of" in undo(store.folder).lines[0]
    assert (store.inputs, len(store.table(kind.table))) == (both, 600)
    redo(store.folder)
    unload(store.folder, **{option: "other"})
    assert store.inputs.files == store.inputs.sources == ()
