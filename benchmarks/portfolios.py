"""The parts that time an atlas and a zoo, on invented portfolios laid out as providers' are."""

from collections.abc import Iterator
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd

from benchmarks.measure import Row, timed, total
from benchmarks.workbench import Workbench, capaxis

_SORTS = ["BE/ME", "OP", "INV", "BETA", "NI", "AC/B", "VAR", "RESVAR", "E/P", "CF/P", "D/P"]
_BELOW_THE_DECILES = {"NI": ["< 0", "ZERO"], "D/P": ["<= 0"]}
_PRIOR_RETURNS = ["-12 to -2", "-1 to -1", "-60 to -13"]
_MONTHS = pd.period_range("1926-07", "2024-12", freq="M").strftime("%Y%m")


def atlas(bench: Workbench) -> Iterator[Row]:
    """From an empty folder to an atlas of 14 axes and six models"""
    files, warehouse = bench.empty_folder("sorts"), bench.empty_folder("atlas")
    deciles = ["Lo 10", *(f"Dec {n}" for n in range(2, 10)), "Hi 10"]
    priors = ["Lo PRIOR", *(f"PRIOR {n}" for n in range(2, 10)), "Hi PRIOR"]
    sorts = [
        (f"It holds portfolios formed on {sort}.", [*_BELOW_THE_DECILES.get(sort, []), *deciles])
        for sort in _SORTS
    ]
    sorts += [(f"PRIOR_RET is from {months}.", priors) for months in _PRIOR_RETURNS]
    for seed, (sentence, names) in enumerate(sorts):
        _write_sort(files / f"sort_{seed}.csv", sentence, names, seed)
    market = bench.market(bench.size.market)
    load = capaxis(warehouse, "load", files, *market.glob("F-F*"), *market.glob("q5*"))
    build, run = capaxis(warehouse, "build"), capaxis(warehouse, "atlas", "--format", "csv")
    yield timed("`load`", load)
    yield timed("`build`, with no stocks", build, 8)
    yield timed(f"`atlas`, {len(run.output.splitlines()) - 1} tests", run, 5)
    yield total("All three", [load, build, run], 30)


def zoo(bench: Workbench) -> Iterator[Row]:
    """From an empty folder to a zoo of 194 axes without caps and six models"""
    files, warehouse = bench.empty_folder("anomalies"), bench.empty_folder("zoo")
    with ZipFile(files / "me_mom_monthly_2023.zip", "w", ZIP_DEFLATED) as archive:
        for seed in range(194):
            archive.writestr(f"portf_me_x{seed}_monthly_2023.csv", _two_way_sort(f"x{seed}", seed))
    market = bench.market(bench.size.market)
    load = capaxis(warehouse, "load", files, *market.glob("F-F*"), *market.glob("q5*"))
    build, run = capaxis(warehouse, "build"), capaxis(warehouse, "zoo", "--format", "csv")
    yield timed("`load`", load)
    yield timed("`build`, with no stocks", build)
    yield timed(f"`zoo`, {len(run.output.splitlines()) - 1:,} tests", run, 15)
    yield total("All three", [load, build, run], 60)
    pooled = capaxis(warehouse, "compare", "FF5", "q5", "--axis", "all")
    yield timed("`compare --axis all`", pooled, 20)


def _two_way_sort(name: str, seed: int) -> str:
    """As Hou, Xue and Zhang's: three sizes by five buckets, in percent."""
    rows = pd.MultiIndex.from_product(
        [range(1967, 2024), range(1, 13), range(1, 4), range(1, 6)],
        names=["year", "month", "rank_ME", f"rank_{name}"],
    )
    returns = np.random.default_rng(seed).normal(1, 5, len(rows)).round(4)
    return str(pd.DataFrame({"nstocks": 200, "ret_vw": returns}, rows).to_csv())


def _write_sort(path: Path, sentence: str, names: list[str], seed: int) -> None:
    rng, shape = np.random.default_rng(seed), (len(_MONTHS), len(names))
    blocks = {
        "Average Value Weighted Returns -- Monthly": rng.normal(1, 5, shape),
        "Number of Firms in Portfolios": rng.integers(100, 400, shape),
        "Average Firm Size": rng.uniform(1000, 1500, shape),
    }
    text = f"SYNTHETIC. This file was created using the 202412 CRSP database.\n{sentence}\n"
    for title, values in blocks.items():
        text += f"\n  {title}\n{pd.DataFrame(values, _MONTHS, names).round(2).to_csv()}"
    path.write_text(text, encoding="utf-8")
