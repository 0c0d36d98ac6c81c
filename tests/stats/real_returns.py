"""Providers' files in $CAPAXIS_REFERENCE_DATA, read with pandas alone. Returns are fractions."""

from functools import cache
from io import StringIO
from zipfile import ZipFile

import numpy as np
import pandas as pd

from capaxis._stats.implied_weights import implied_weights


def french_tables(path):
    """The monthly or daily tables of one of French's files, in order, by their date stamps."""
    if path.suffix == ".zip":
        with ZipFile(path) as archive:
            text = archive.read(archive.namelist()[0]).decode("latin-1")
    else:
        text = path.read_text("latin-1")
    tables = []
    for line in text.splitlines():
        stamp = line.split(",")[0].strip()
        if line.startswith(","):
            tables.append([line])
        elif stamp.isdigit() and len(stamp) >= 6:
            tables[-1].append(line)
    frames = [pd.read_csv(StringIO("\n".join(t)), index_col=0) for t in tables if len(t) > 1]
    return [frame.rename(columns=str.strip) for frame in frames]


@cache
def monthly_factors(public):
    """Each model's factors, and the market's total return."""
    three, five, momentum = (
        french_tables(public / "french" / f"F-F_{name}.csv")[0] / 100
        for name in ("Research_Data_Factors", "Research_Data_5_Factors_2x3", "Momentum_Factor")
    )
    q5 = pd.read_csv(public / "q5" / "q5_factors_monthly_2024.csv")
    ff3, ff5 = three.drop(columns="RF"), five.drop(columns="RF")
    models = {
        "CAPM": three[["Mkt-RF"]],
        "FF3": ff3,
        "Carhart": ff3.join(momentum),
        "FF5": ff5,
        "FF6": ff5.join(momentum),
        "q5": q5.set_index(q5.year * 100 + q5.month).loc[:, "R_MKT":] / 100,
    }
    return models, three["Mkt-RF"] + three["RF"]


@cache
def two_way_sorts(public):
    """Hou, Xue and Zhang's, by axis: the 15 portfolios, highest bucket first, in full months."""
    sorts = {}
    for path in sorted((public / "hxz").glob("*.zip")):
        with ZipFile(path) as archive:
            for name in (name for name in archive.namelist() if name.endswith(".csv")):
                rows = pd.read_csv(archive.open(name))
                rank = rows.columns[3]
                rows["stamp"] = rows.year * 100 + rows.month
                wide = rows.pivot(index="stamp", columns=[rank, "rank_ME"], values="ret_vw")
                wide = wide.sort_index(axis=1, ascending=False).dropna() / 100
                sorts[rank.removeprefix("rank_").lower()] = wide
    return sorts


def bridge_and_grid(returns, weights):
    """Of buckets' returns (T, N), with weights (N,) or (T, N)."""
    weights = np.broadcast_to(weights, returns.shape)
    shares, parts = (
        np.pad(np.cumsum(each, axis=1), [(0, 0), (1, 0)]) for each in (weights, weights * returns)
    )
    return parts - shares * parts[:, -1:], shares.mean(axis=0)


def implied_bridge(returns, market, per_bucket=3):
    """The bridge, its grid and the tracking R-squared of portfolios without caps."""
    fit = implied_weights(returns, market)
    bridge, grid = bridge_and_grid(returns, fit.weights)
    return bridge[:, ::per_bucket], grid[::per_bucket], fit.tracking_r2
