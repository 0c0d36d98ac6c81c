"""Download factors, portfolios and CRSP's tables into the warehouse folder, ready for `load`."""

from collections.abc import Iterable
from pathlib import Path

from capaxis._fetch.providers import fetch_factors, fetch_portfolios, is_sort
from capaxis._fetch.wrds import fetch_wrds

__all__ = ["discard_downloads", "fetch_factors", "fetch_portfolios", "fetch_wrds", "is_sort"]


def discard_downloads(paths: Iterable[Path]) -> None:
    """Delete downloads once they are loaded. Until then they let a stopped fetch resume."""
    for path in paths:
        path.unlink(missing_ok=True)
