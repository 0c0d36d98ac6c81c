"""The method of `Warehouse` that reads a user's data."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from capaxis._api.account import Account, AnyPath
from capaxis._store.folder import Folder


class Loading:
    _folder: Folder

    def load(
        self,
        paths: AnyPath | Iterable[AnyPath],
        *,
        map: Mapping[str, str] | None = None,
        where: str | None = None,
        provider: str | None = None,
        units: str | None = None,
        axis: str | None = None,
        allow_gaps: bool = False,
        date_format: str | None = None,
        decimal: str | None = None,
        sheet: str | None = None,
        encoding: str | None = None,
        frequency: str | None = None,
        portfolios: str | None = None,
        sort: str | None = None,
        region: str | None = None,
        overwrite: bool = False,
    ) -> Account:
        """Load a file, a folder or a list of them, as one vintage.

        CRSP's and the factor providers' files are recognised by their content. Any other stock
        panel needs ``map``, from our column names to SQL over the file's. Your own factors need
        ``provider`` and ``units``, and a characteristic to order by needs ``axis``.
        ``date_format`` and ``decimal`` settle what a file leaves ambiguous.
        """
        from capaxis._ingest import LoadOptions, load

        listed = [paths] if isinstance(paths, str | os.PathLike) else paths
        options = LoadOptions(
            map=map or {},
            where=where,
            provider=provider,
            units=units,
            axis=axis,
            allow_gaps=allow_gaps,
            date_format=date_format,
            decimal=decimal,
            sheet=sheet,
            encoding=encoding,
            frequency=frequency,
            portfolios=portfolios,
            sort=sort,
            region=region,
            overwrite=overwrite,
        )
        summary = load(self._folder, [Path(path).expanduser() for path in listed], options)
        return Account(summary.lines, summary.warnings)
