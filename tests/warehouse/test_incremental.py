"""After any history of loads, undos and builds, the warehouse equals one built from nothing."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from capaxis._build import build
from capaxis._ingest import undo
from capaxis._store.folder import Folder
from capaxis._store.manifest import read_manifest
from support.awkward_market import AwkwardMarket, awkward_characteristic, awkward_market
from support.exports import ciz_merged, legacy_merged
from support.plain_dbt import plain_dbt
from support.warehouses import assert_same_warehouses, copied, load_tables

VAR_CHOICES = {
    "cap_entry": [0.98, 0.995],
    "liquidity_entry": [0.05, 0.15],
    "adv_days": [20, 63, 100],
    "grid_points": [6, 11],
    "schedules": [["annual_jul", "daily"], ["annual_jul", "annual_jan", "quarterly", "monthly"]],
}


class History:
    """A researcher's warehouse. Each step changes its inputs at random."""

    def __init__(self, directory, seed):
        self.folder = Folder(directory / "warehouse")
        self.vars = {"grid_points": 11, "years_per_batch": 1}
        self.rng = np.random.default_rng(seed)
        self.market = awkward_market(seed, end="2004-06-10")
        self.calendar = self.market.calendar
        self.layout = "legacy"
        self._load(0, self.rng.integers(330, 420))
        self.reload_axis()

    def append(self):
        end = self._loaded_days()
        self._load(end, end + self.rng.choice([1, 8, 25, 130, 260]))

    def restate(self):
        """Other returns, caps and volumes for some stocks, and a delisting withdrawn or changed."""
        daily, delistings = (table.copy() for table in self.market)
        is_restated = daily.permno % 7 == self.rng.integers(7)
        daily.loc[is_restated & (daily.retx > -1), ["ret", "retx"]] *= 0.5
        daily.loc[is_restated, "shrout"] *= self.rng.choice([0.1, 2])
        daily.loc[is_restated & (daily.vol > 0), "vol"] //= 20
        delistings[["dlret", "dlretx"]] *= 0.9
        self.market = AwkwardMarket(daily, delistings.sample(frac=0.95, random_state=self.rng))
        self._reload_some_days()

    def change_layout(self):
        self.layout = "ciz" if self.layout == "legacy" else "legacy"
        self._reload_some_days()

    def change_var(self):
        name = self.rng.choice(list(VAR_CHOICES))
        others = [value for value in VAR_CHOICES[name] if value != self.vars.get(name)]
        self.vars[str(name)] = others[self.rng.integers(len(others))]

    def reload_axis(self):
        score = awkward_characteristic(self.market, self.rng.integers(1000))
        lasting = [
            pd.DataFrame({"stock_id": score.stock_id.unique()[:20], "date": date(year, 1, 1)})
            for year in range(1999, 2005)
        ]
        score = pd.concat([score, *lasting]).drop_duplicates(["stock_id", "date"]).fillna(0)
        load_tables(self.folder, {"score": score}, axis="score", mode="replace")

    def undo(self):
        earlier = read_manifest(self.folder).earlier
        if earlier and earlier[0].files:
            undo(self.folder)

    def _loaded_days(self):
        files = read_manifest(self.folder).current.files
        last = max(file.last_date for file in files if file.table.endswith("_daily"))
        return self.calendar.index(date.fromisoformat(last)) + 1

    def _reload_some_days(self):
        end = self._loaded_days()
        first = self.rng.integers(end // 3, end - 1)
        self._load(first, min(end, first + self.rng.choice([2, 30, 400])))

    def _load(self, first, end):
        if self.layout == "legacy":
            export, column = legacy_merged(self.market), "date"
        else:
            export, column = ciz_merged(self.market), "dlycaldt"
        if days := self.calendar[first:end]:
            load_tables(self.folder, {"export": export[export[column].isin(days)]}, mode="replace")


STEPS = ["append", "append", "restate", "change_layout", "change_var", "reload_axis", "undo"]


def assert_equals_a_full_rebuild(history, directory):
    fresh = copied(history.folder, directory)
    fresh.database.unlink()
    build(fresh, vars=history.vars | {"years_per_batch": None})
    assert_same_warehouses(history.folder, fresh)


def test_a_short_history(tmp_path):
    history = History(tmp_path, seed=0)
    history.restate()
    build(history.folder, vars=history.vars)
    history.undo()
    history.append()
    build(history.folder, vars=history.vars)
    history.change_layout()
    history.append()
    options = ("--vars", str(history.vars), "--exclude-resource-type", "unit_test")
    output, results = plain_dbt(history.folder.root, "build", *options)
    assert {r["status"] for r in results.values()} <= {"success", "pass", "warn", "no-op"}, output
    assert_equals_a_full_rebuild(history, tmp_path / "fresh")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 4))
def test_a_long_random_history(seed, tmp_path):
    history = History(tmp_path, seed)
    build(history.folder, vars=history.vars)
    for number, step in enumerate(history.rng.permutation(STEPS)):
        print(step)  # shown if the test fails
        getattr(history, step)()
        build(history.folder, vars=history.vars)
        assert_equals_a_full_rebuild(history, tmp_path / f"fresh-{number}")
