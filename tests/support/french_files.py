"""Invented portfolios and factors, laid out as Kenneth French's files are."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

CRSP = "This file was created using the 202412 CRSP database.\n"
BLOOMBERG = "This file was created using the 202412 Bloomberg database.\n"
MONTHS = pd.date_range("1999-01", periods=30, freq="MS")
DAYS = pd.bdate_range("1999-01-01", "1999-03-31")
DECILES = ["Lo 10", *(f"Dec {n}" for n in range(2, 10)), "Hi 10"]
PRIOR_DECILES = ["Lo PRIOR", *(f"PRIOR {n}" for n in range(2, 10)), "Hi PRIOR"]


def formed_on(words):
    return (
        f"{CRSP}It contains value- and equal-weighted returns for portfolios formed on {words}.\n"
    )


def grid(first, second, rows, columns):
    """A two-way file's column names, by bucket. The corners have words, the rest numbers."""

    def end(code, bucket):
        return ("SMALL", "BIG")[bucket > 1] if code == "ME" else ("Lo", "Hi")[bucket > 1] + code

    return {
        (a, b): f"{end(first, a)} {end(second, b)}"
        if a in (1, rows) and b in (1, columns)
        else f"{first}{a} {second}{b}"
        for a in range(1, rows + 1)
        for b in range(1, columns + 1)
    }


def random_percent(names, dates, seed=0):
    spread = 4 if len(dates) > 1 and (dates[1] - dates[0]).days > 20 else 1
    values = np.random.default_rng(seed).normal(0, spread, (len(dates), len(names)))
    return pd.DataFrame(values.round(2), dates, list(names))


def block(frame, key="%Y%m", title=""):
    rows = frame.set_axis(frame.index.strftime(key)).to_csv(na_rep="-99.99", lineterminator="\n")
    return f"\n  {title}\n{rows}"


def factor_file(preamble, frame, key="%Y%m"):
    return preamble + "\nMissing data are indicated by -99.99.\n" + block(frame, key)


@dataclass
class Portfolios:
    """Returns in percent, numbers of firms and their average size, with a column a portfolio."""

    ret: pd.DataFrame
    firms: pd.DataFrame
    size: pd.DataFrame
    daily: pd.DataFrame

    @classmethod
    def invented(cls, names, seed=0, *, is_on_size=False):
        rng, names = np.random.default_rng([seed, 1]), list(names)
        shape = (len(MONTHS), len(names))
        size = rng.uniform(100, 150, shape) * (2 ** np.arange(len(names)) if is_on_size else 1)
        return cls(
            random_percent(names, MONTHS, seed),
            pd.DataFrame(rng.integers(5, 90, shape), MONTHS, names),
            pd.DataFrame(size.round(2), MONTHS, names),
            random_percent(names, DAYS, seed + 100),
        )

    def empty(self, name, month):
        self.ret.loc[month, name] = self.size.loc[month, name] = np.nan
        self.firms.loc[month, name] = 0
        self.daily.loc[self.daily.index.to_period("M") == month, name] = np.nan

    def monthly_file(self, preamble, months=slice(None)):
        ret = self.ret.iloc[months]
        return (
            preamble
            + block(ret, title="Average Value Weighted Returns -- Monthly")
            + block(ret + 1, title="Average Equal Weighted Returns -- Monthly")
            + block(ret[:1] + 2, "%Y", "Average Value Weighted Returns -- Annual")
            + block(self.firms.iloc[months], title="Number of Firms in Portfolios")
            + block(self.size.iloc[months], title="Average Firm Size")
            + block(ret + 3, title="Equally-Weighted Average of Prior Returns")
            + block(ret + 4, title="Value Weight Average of BE/ME\n  Sum[ME(Mth) * BE] / Sum[ME]")
            + "\nCopyright 2024\n"
        )

    def daily_file(self, preamble):
        return (
            preamble
            + block(self.daily, "%Y%m%d", "Average Value Weighted Returns -- Daily")
            + block(self.daily + 1, "%Y%m%d", "Average Equal Weighted Returns -- Daily")
            + block(self.daily * 0 + 7, "%Y%m%d", "Number of Firms in Portfolios")
        )


def own_portfolios(buckets, dates=MONTHS, seed=0):
    """A user's long file, whose opening caps grow by the period before's return."""
    ret = random_percent(buckets, dates, seed) / 100
    caps = (1 + ret).cumprod().shift(fill_value=1) * 100 * np.arange(1, len(buckets) + 1)
    frame = pd.DataFrame({"ret": ret.stack().round(4), "market_cap": caps.stack().round(3)})
    return frame.rename_axis(["date", "bucket"]).reset_index()
