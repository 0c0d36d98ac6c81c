"""The methods of `Warehouse` that build the tables and look after them."""

from collections.abc import Mapping, Sequence

from capaxis._api.account import Account
from capaxis._api.settings import settings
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
        """Build and test the tables that depend on whatever has changed since the last build.

        Parameters
        ----------
        vars
            Settings for this build only. Use `settings` to keep them.
        full_refresh
            Rebuild every table, changed or not. Tables that you made yourself are kept.
        target
            "duckdb" or "spark".

        Returns
        -------
        Account
            Its ``lines`` say what was built, and its ``warnings`` what is odd in the data.

        Examples
        --------
        >>> account = wh.build()
        """
        from capaxis._build import build

        summary = build(self._folder, vars=vars, full_refresh=full_refresh, target=target)
        return Account(summary.lines, summary.warnings)

    def settings(
        self,
        values: Mapping[str, object] | None = None,
        /,
        *,
        reset: str | Sequence[str] = (),
        **named: object,
    ) -> Result:
        """Show the settings that every build of this warehouse uses, or change some of them.

        A change takes effect at the next build.

        Parameters
        ----------
        values, named
            Settings to store, as a dict or as keywords.
        reset
            Settings to return to their defaults.

        Returns
        -------
        Result
            Its table has a row for each setting, with ``name``, ``value``, ``default`` and
            ``is_stored``.

        Examples
        --------
        >>> now = wh.settings(currency="CNY", days_per_year=244)
        >>> now = wh.settings(reset="days_per_year")
        """
        names = [reset] if isinstance(reset, str) else list(reset)
        return settings(self._folder, {**(values or {}), **named}, names)

    def status(self) -> Result:
        """Show what is loaded, what is built, and whether the build is up to date.

        Returns
        -------
        Result
            Its table has a row for each series of each loaded file.

        Examples
        --------
        >>> files = wh.status().table[["name", "series", "first_date", "last_date"]]
        """
        return status(self._folder)
