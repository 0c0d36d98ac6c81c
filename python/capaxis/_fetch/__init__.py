"""Download factor files and CRSP tables into the warehouse folder, ready for `load`."""

from collections.abc import Iterable
from pathlib import Path

from capaxis._fetch.factors import PROVIDERS, WEIGHTINGS, fetch_factors
from capaxis._fetch.wrds import fetch_wrds

__all__ = ["PROVIDERS", "WEIGHTINGS", "discard_downloads", "fetch_factors", "fetch_wrds"]


def discard_downloads(paths: Iterable[Path]) -> None:
    """Delete downloads once they are loaded. Until then they let a stopped fetch resume."""
    for path in paths:
        path.unlink(missing_ok=True)
