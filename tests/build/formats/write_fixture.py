"""Write the current format's tiny synthetic warehouse. Never replace a released one.

Usage: PYTHONPATH=tests python tests/build/formats/write_fixture.py
"""

import tarfile
import tempfile
from datetime import date
from pathlib import Path

import capaxis
from capaxis._build import build
from capaxis._store.folder import Folder
from capaxis._version import FORMAT_VERSION
from support.awkward_market import AwkwardMarket, awkward_market
from support.exports import ciz_merged, ciz_tables, legacy_tables
from support.french_files import own_portfolios
from support.warehouses import load_tables

SEAM = date(2000, 12, 31)


def write(folder):
    """Legacy history continued in CIZ, an axis, portfolios and a factor, with a stored setting."""
    market = awkward_market(seed=7, start="2000-10-02", end="2001-02-28", n_stocks=48)
    history = AwkwardMarket(
        market.daily[market.daily.date <= SEAM], market.delistings[market.delistings.dlstdt <= SEAM]
    )
    ciz = ciz_merged(market)
    for tables in legacy_tables(history), ciz_tables(ciz[ciz.dlycaldt > SEAM]):
        load_tables(folder, {name: rows.assign(synthetic=True) for name, rows in tables.items()})
    score = market.daily.groupby("permno", as_index=False).agg(date=("date", "min"))
    score = score.rename(columns={"permno": "stock_id"}).assign(value=score.permno % 7)
    load_tables(folder, {"score": score.assign(synthetic=True)}, axis="score")
    own = own_portfolios([1, 2, 3]).assign(synthetic=True)
    load_tables(folder, {"own": own}, portfolios="quality")
    factor = market.daily.groupby("date").ret.median().rename("market").reset_index()
    load_tables(folder, {"lab": factor.assign(synthetic=True)}, provider="lab", units="fraction")
    capaxis.open(folder.root).settings(grid_points=5)
    build(folder, vars={"adv_days": 20})


def anonymous(member):
    return member.replace(uid=0, gid=0, uname="", gname="", deep=False)


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as directory,
        tarfile.open(Path(__file__).with_name(f"{FORMAT_VERSION}.tar.xz"), "x:xz") as archive,
    ):
        folder = Folder(Path(directory, "warehouse"))
        write(folder)
        for path in folder.manifest, folder.settings, folder.raw, folder.database:
            archive.add(path, path.name, filter=anonymous)
