"""The whole product on a simulated market, in a folder that holds nothing of the user's."""

import logging
import tempfile
from typing import TYPE_CHECKING

from capaxis._render import Result
from capaxis._store.folder import Folder
from capaxis._store.manifest import read_manifest
from capaxis.errors import InputError

if TYPE_CHECKING:
    from capaxis._api.warehouse import Warehouse

log = logging.getLogger("capaxis")

_ALPHA_BP, _ALPHA_AT = 250, 0.25
_FIRST_YEAR = 2005  # the sample starts a year later, once membership has settled


def run_demo(warehouse: "Warehouse") -> Result:
    _claim(Folder(warehouse.path))
    log.info(
        "Simulating a market in which the largest %.0f%% of cap earn %d bp a year unexplained.",
        100 * _ALPHA_AT,
        _ALPHA_BP,
    )
    with tempfile.TemporaryDirectory(prefix="capaxis-demo-") as files:
        warehouse.simulate(
            files,
            stocks=400,
            years=15,
            start_year=_FIRST_YEAR,
            alpha_bp=_ALPHA_BP,
            alpha_at=_ALPHA_AT,
            file_format="parquet",
        )
        log.info("Loading it into %s.", warehouse.path)
        warehouse.load(files)
    log.info("Building and testing the tables with dbt.")
    warehouse.build()
    log.info("Writing the report.")
    warehouse.report(out=warehouse.path / "report", start=_FIRST_YEAR + 1)
    return warehouse.diagnose(start=_FIRST_YEAR + 1)


def _claim(folder: Folder) -> None:
    """Mark a new or empty folder as the demo's. Refuse any other that is not so marked."""
    marker = folder.root / ".capaxis-demo"
    is_empty = not folder.root.exists() or not any(folder.root.iterdir())
    is_ours = marker.exists() and all(
        source.is_synthetic for source in read_manifest(folder).current.sources
    )
    if not (is_empty or is_ours):
        raise InputError(
            f"{folder.root} holds files or data that are not the demo's, so it is left alone. "
            "Name a new or empty folder with --warehouse."
        )
    folder.root.mkdir(parents=True, exist_ok=True)
    marker.touch()
