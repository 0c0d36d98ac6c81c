"""Shin's cap-axis diagnostic of factor models, on a dbt and DuckDB warehouse.

`capaxis.open` gives a `Warehouse`, which has a method for each command. With no warehouse,
`capaxis.diagnose_panel` tests a DataFrame of stocks, and `capaxis.diagnose` a bridge of your own.
"""

from typing import TYPE_CHECKING

from capaxis import errors
from capaxis._version import VERSION as __version__

if TYPE_CHECKING:
    from capaxis._api import Result, Warehouse, diagnose, diagnose_panel, open

__all__ = ["Result", "Warehouse", "__version__", "diagnose", "diagnose_panel", "errors", "open"]


def __getattr__(name: str) -> object:
    # pandas and DuckDB load on first use, so that `capaxis --help` is quick.
    if name not in __all__:
        raise AttributeError(f"module 'capaxis' has no attribute {name!r}")
    from capaxis import _api

    return getattr(_api, name)


def __dir__() -> list[str]:
    return __all__
