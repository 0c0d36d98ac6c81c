"""A synthetic stock market with a known cap-axis alpha, written in its vendors' file formats."""

import tempfile
from pathlib import Path

from capaxis._simulate.options import FILE_FORMATS, LAYOUTS, MarketOptions
from capaxis.errors import BuildError, InputError

__all__ = ["FILE_FORMATS", "LAYOUTS", "MarketOptions", "simulate"]


def simulate(directory: Path, options: MarketOptions) -> list[Path]:
    """Write one stock file a year, and the factor files, into a new or empty ``directory``."""
    import duckdb

    _prepare(directory)
    try:
        # A market cut short would load without complaint, so files appear only once all exist.
        with tempfile.TemporaryDirectory(prefix=".unfinished-", dir=directory) as draft:
            files = _write_market(Path(draft), options)
            return [file.replace(directory / file.name) for file in files]
    except (OSError, duckdb.IOException) as error:
        raise BuildError(
            f"Cannot write the market to {directory} ({error}). "
            "Free some space, or choose another folder."
        ) from error


def _prepare(directory: Path) -> None:
    try:
        directory.mkdir(parents=True, exist_ok=True)
        is_empty = all(path.name.startswith(".") for path in directory.iterdir())
    except OSError as error:
        raise InputError(
            f"Cannot use {directory} as a folder: {error.strerror}. Choose another."
        ) from error
    if not is_empty:
        raise InputError(
            f"{directory} already holds files, which `capaxis load` would mix with the synthetic "
            "ones. Name a new or empty folder."
        )


def _write_market(directory: Path, options: MarketOptions) -> list[Path]:
    from capaxis._progress import progress_bar
    from capaxis._simulate.crsp_files import write_stock_year
    from capaxis._simulate.factor_files import write_factor_files
    from capaxis._simulate.market import Market
    from capaxis._simulate.portfolios import Portfolios, form_portfolios

    market = Market(options)
    files = []
    portfolios: list[Portfolios] = []
    with progress_bar() as update:
        for done in range(options.years):
            year = options.start_year + done
            update(f"Simulating {year}", done / options.years)
            months = market.trade_year(year)
            files.append(write_stock_year(directory, year, months, options))
            portfolios += map(form_portfolios, months)
    return files + write_factor_files(directory, portfolios)
