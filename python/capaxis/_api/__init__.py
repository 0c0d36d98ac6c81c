"""The public API: a method for each command. `capaxis` exports these names."""

from capaxis._api.frames import diagnose, diagnose_panel
from capaxis._api.warehouse import Warehouse, open
from capaxis._render import Result

__all__ = ["Result", "Warehouse", "diagnose", "diagnose_panel", "open"]
