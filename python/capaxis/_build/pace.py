"""How far a build is, judged from dbt's events."""

import re
from collections.abc import Mapping
from typing import Any

from capaxis._progress import Update

NODE_ENDINGS = {"LogModelResult", "LogTestResult", "LogSeedResult", "LogSnapshotResult"}

# Rough shares of a full-size build. All other nodes share the rest.
_HEAVY_MODELS = {
    "int_stock_days": 0.22,
    "int_held_sums": 0.05,
    "int_held_cells": 0.25,
    "int_reformed_cells": 0.13,
    "bridge_daily": 0.07,
}


class Pace:
    """Feeds a progress bar."""

    def __init__(self, update: Update) -> None:
        self._update = update
        self._done: dict[str, float] = {}
        self._light_share = 0.0
        update("Starting dbt", 0.0)

    def read(self, name: str, message: str, data: Mapping[str, Any]) -> None:
        """Take in one of dbt's structured events."""
        if name == "LogStartLine":
            n_light = max(data["total"] - len(_HEAVY_MODELS), 1)
            self._light_share = (1 - sum(_HEAVY_MODELS.values())) / n_light
            self._advance(data["node_info"]["node_name"], 0.0)
        elif name in NODE_ENDINGS:
            self._advance(data["node_info"]["node_name"], 1.0)
        elif batch := re.fullmatch(r"Batch (\d+) of (\d+) of (\w+)", message):
            self._advance(batch[3], (int(batch[1]) - 1) / int(batch[2]))

    def _advance(self, node: str, fraction: float) -> None:
        self._done[node] = fraction * _HEAVY_MODELS.get(node, self._light_share)
        self._update(f"Building {node}", min(sum(self._done.values()), 1.0))
