"""`python -m benchmarks [--size quick|full] [PART ...]` prints its results as Markdown."""

import argparse
import logging
import os
import platform
import tempfile
from importlib.metadata import version
from pathlib import Path

import psutil

from benchmarks import bad_input, building, portfolios, signals, using
from benchmarks.measure import markdown
from benchmarks.workbench import SIZES, Workbench

USUAL = {
    "build": building.beside_numpy,
    "pandas": building.beside_pandas,
    "monthly": building.monthly_panel,
    "atlas": portfolios.atlas,
    "zoo": portfolios.zoo,
    "analyses": using.analyses,
    "signals": signals.signals,
    "replicate": using.replication,
    "queries": using.queries,
    "report": using.report,
    "demo": using.demo,
    "startup": using.startup,
}
ON_REQUEST = {
    "memory": building.in_little_memory,
    "wrds": building.as_from_wrds,
    "scaling": building.scaling,
    "bad-input": bad_input.bad_input,
    "csv": building.csv_load,
    "statistics": using.statistics,
    "spark": building.on_spark,
}
PARTS = USUAL | ON_REQUEST


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "parts",
        nargs="*",
        metavar="PART",
        help=f"by default {', '.join(USUAL)}; or {', '.join(ON_REQUEST)}",
    )
    parser.add_argument("--size", choices=SIZES, default="quick")
    parser.add_argument(
        "--work",
        type=Path,
        default=Path(tempfile.gettempdir(), "capaxis-benchmarks"),
        help="keeps markets and warehouses between runs (default: %(default)s)",
    )
    parser.add_argument(
        "--beside", type=Path, metavar="PYTHON", help="also build with the release installed there"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - PARTS.keys():
        parser.error(f"no such part: {', '.join(sorted(unknown))}")

    logging.getLogger("capaxis").setLevel(logging.ERROR)  # the heading says that all is synthetic
    bench = Workbench(arguments.work.resolve(), SIZES[arguments.size], arguments.beside)
    print(_setting(arguments.size))
    for name in arguments.parts or USUAL:
        part = PARTS[name]
        print(f"\n### {part.__doc__}\n\n{markdown(part(bench))}", flush=True)


def _setting(size: str) -> str:
    libraries = ", ".join(f"{x} {version(x)}" for x in ("duckdb", "dbt-core", "numpy", "pandas"))
    caveat = " The targets are set for the full size." if size != "full" else ""
    return (
        f"Size `{size}`, on synthetic data. {os.cpu_count()} cores ({platform.machine()}), "
        f"{psutil.virtual_memory().total / 1e9:.0f} GB; {platform.system()}, "
        f"Python {platform.python_version()}, {libraries}. Times are of whole processes unless "
        f"stated; memory is the resident total of a process and its children.{caveat}"
    )


if __name__ == "__main__":
    main()
