"""The methods of `Warehouse` that build the tables and look after them."""

from collections.abc import Mapping

from capaxis._api.account import Account
from capaxis._api.status import status
from capaxis._render import Result
from capaxis._store.folder import Folder


class Building:
    _folder: Folder

    def build(
        self,
        *,
        vars: Mapping[str, object] | None = None,
        full_refresh: bool = False,
        target: str = "duckdb",
    ) -> Account:
        """Run `dbt build`, tests included, on what has changed. ``vars`` last for this build."""
        from capaxis._build import build

        summary = build(self._folder, vars=vars, full_refresh=full_refresh, target=target)
        return Account(summary.lines, summary.warnings)

    def status(self) -> Result:
        """What is loaded, what is built, and whether the build is stale."""
        return status(self._folder)

    def undo(self) -> Account:
        """Take back the last load. The tables follow at the next build."""
        from capaxis._ingest import undo

        summary = undo(self._folder)
        return Account(summary.lines, summary.warnings)
