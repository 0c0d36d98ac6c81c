"""The methods of `Warehouse` that download data and load them."""

from collections.abc import Sequence
from pathlib import Path

from capaxis._api.account import Account
from capaxis._api.loading import Loading


class Fetching(Loading):
    def fetch_factors(
        self,
        *,
        providers: Sequence[str] = ("french", "q5", "jkp"),
        legacy_vintage: bool = False,
        weighting: str = "vw_cap",
    ) -> Account:
        """Download the public factor files, then load them.

        ``legacy_vintage`` takes French's last release built on CRSP's legacy format, and
        ``weighting`` is Global Factor Data's.
        """
        from capaxis._fetch import fetch_factors

        paths = fetch_factors(
            self._folder,
            providers=[providers] if isinstance(providers, str) else providers,
            legacy_vintage=legacy_vintage,
            weighting=weighting,
        )
        return self._load_downloads(paths, allow_gaps=False)

    def fetch_wrds(
        self,
        *,
        layout: str = "ciz",
        start: int = 1965,
        end: int | None = None,
        user: str | None = None,
        allow_gaps: bool = False,
    ) -> Account:
        """Download and load CRSP's daily data from WRDS, for the years ``start`` to ``end``."""
        from capaxis._fetch import fetch_wrds

        paths = fetch_wrds(self._folder, layout=layout, start=start, end=end, user=user)
        return self._load_downloads(paths, allow_gaps)

    def _load_downloads(self, paths: list[Path], allow_gaps: bool) -> Account:
        from capaxis._fetch import discard_downloads

        account = self.load(paths, allow_gaps=allow_gaps)
        discard_downloads(paths)  # only now, so that a refused load needs no second download
        return account
