"""The methods of `Warehouse` that download data, and store them in place of the last download."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from capaxis._api.account import Account
from capaxis._api.loading import Loading
from capaxis.errors import InputError


class Fetching(Loading):
    def fetch_factors(
        self,
        *,
        providers: Sequence[str] = ("french", "q5", "jkp"),
        legacy_vintage: bool = False,
        weighting: str = "vw_cap",
        regions: Sequence[str] = ("us",),
        overwrite: bool = False,
    ) -> Account:
        """Download the public factor files, then load them.

        Parameters
        ----------
        providers : list of str
            Any of "french", "q5" and "jkp" (Global Factor Data). Outside the US, only French's
            factors are fetched.
        legacy_vintage : bool
            Take French's last US release that was built on CRSP's legacy format.
        weighting : {"vw_cap", "vw", "ew"}
            Global Factor Data's weighting.
        regions : list of str
            Any of "us", "developed", "developed_ex_us", "europe", "japan",
            "asia_pacific_ex_japan", "north_america" and "emerging".
        overwrite : bool
            Store a series although it disagrees with the stored one of the same name.

        Returns
        -------
        Account
            What was loaded, and any warnings. Call `build` next.

        Examples
        --------
        >>> wh.fetch_factors(providers=["french"], regions=["us", "japan"])  # doctest: +SKIP
        """
        from capaxis._fetch import fetch_factors

        paths = fetch_factors(
            self._folder,
            providers=_listed(providers),
            legacy_vintage=legacy_vintage,
            weighting=weighting,
            regions=_listed(regions),
        )
        return self._load_downloads(paths, overwrite=overwrite)

    def fetch_portfolios(
        self,
        *,
        axes: Sequence[str] | None = None,
        provider: str = "french",
        regions: Sequence[str] = ("us",),
        overwrite: bool = False,
    ) -> Account:
        """Download sorted portfolios and the built-in models' factors, then load them.

        These files are free, and are all that `atlas` needs.

        Parameters
        ----------
        axes : list of str, optional
            What the portfolios are sorted on, such as "size", "value" or "momentum". By default,
            every sort that French publishes for the region; one that fails is left out.
        provider : {"french", "global-q"}
            Kenneth French's 15 sorts, or Hou, Xue and Zhang's, which are about 200, for the US.
        regions : list of str
            As for `fetch_factors`.
        overwrite : bool
            Store a series although it disagrees with the stored one of the same name.

        Returns
        -------
        Account
            What was loaded, and any warnings.

        Examples
        --------
        >>> wh.fetch_portfolios(regions=["europe"])  # doctest: +SKIP
        >>> wh.build()  # doctest: +SKIP
        >>> wh.atlas(region="europe")  # doctest: +SKIP
        """
        from capaxis._fetch import discard_downloads, fetch_portfolios, is_sort

        chosen = None if axes is None else _listed(axes)
        paths = fetch_portfolios(
            self._folder, axes=chosen, regions=_listed(regions), provider=provider
        )
        left_out: list[str] = []
        while True:
            try:
                account = self._load_downloads(paths, overwrite=overwrite)
                return Account(account.lines, (*left_out, *account.warnings))
            except InputError as error:  # which begins with the name of the file at fault
                sorts = list(filter(is_sort, paths))
                faulty = [path for path in sorts if str(error).startswith(path.name)]
                if chosen or not faulty or faulty == sorts:
                    raise
                left_out.append(f"Left out {faulty[0].name}, and loaded the other sorts. {error}")
                paths.remove(faulty[0])
                discard_downloads(faulty)

    def fetch_wrds(
        self,
        *,
        layout: str = "ciz",
        start: int = 1965,
        end: int | None = None,
        user: str | None = None,
        allow_gaps: bool = False,
        frequency: str = "daily",
        schema: str = "crsp",
    ) -> Account:
        """Download CRSP's stock data from WRDS, with names and delistings, then load them.

        Parameters
        ----------
        layout : {"ciz", "legacy"}
            CRSP's current format, or its old one, which ends with 2024.
        start, end : int
            The first and last years. By default, ``end`` is the last that WRDS has.
        user : str, optional
            Your WRDS user name. By default ``$PGUSER``, or the one in PostgreSQL's password file.
        allow_gaps : bool
            As for `load`.
        frequency : {"daily", "monthly"}
            The monthly file is about a twentieth of the size, but supports no daily analysis.
        schema : str
            "crsp_q_stock" or "crsp_m_stock" if your subscription has quarterly or monthly updates.

        Returns
        -------
        Account
            What was loaded, and any warnings. Call `build` next.

        Examples
        --------
        >>> wh.fetch_wrds(frequency="monthly", schema="crsp_q_stock")  # doctest: +SKIP
        """
        from capaxis._fetch import fetch_wrds

        paths = fetch_wrds(
            self._folder,
            layout=layout,
            start=start,
            end=end,
            user=user,
            frequency=frequency,
            schema=schema,
        )
        monthly = frequency if frequency == "monthly" else None
        return self._load_downloads(paths, allow_gaps=allow_gaps, frequency=monthly)

    def _load_downloads(self, paths: list[Path], **options: Any) -> Account:
        from capaxis._fetch import discard_downloads
        from capaxis._ingest import LoadOptions, load

        summary = load(self._folder, paths, LoadOptions(mode="replace", **options))
        discard_downloads(paths)  # only now, so that a refused load needs no second download
        return Account(summary.lines, summary.warnings)


def _listed(names: Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)
