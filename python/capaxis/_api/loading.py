"""The methods of `Warehouse` that load a user's data, and take them out again."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from capaxis._api.account import Account, AnyPath
from capaxis._store.folder import Folder

if TYPE_CHECKING:
    import pandas as pd

    from capaxis._ingest.base.options import Given

Data: TypeAlias = "AnyPath | pd.DataFrame | pd.Series[Any]"


class Loading:
    _folder: Folder

    def load(
        self,
        paths: "Data | Iterable[Data]" = (),
        *,
        map: Mapping[str, str] | None = None,
        where: str | None = None,
        provider: str | None = None,
        units: str | None = None,
        axis: str | None = None,
        mode: str | None = None,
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
        wide: Mapping[str, Data] | None = None,
        field: Mapping[str, str] | None = None,
        header_line: int | None = None,
        rf_per: str | None = None,
        shift: Mapping[str, int] | None = None,
    ) -> Account:
        """Load stock, factor, portfolio or characteristic data from files or from pandas.

        CRSP's and the factor providers' files are recognized by their content. Everything in one
        call is one vintage (one download of the data). If anything is refused, nothing stored
        changes. Call `build` afterwards.

        Parameters
        ----------
        paths : path, DataFrame, Series, or a list of them
            Files, folders, zips or frames. A frame passes the same checks as a file. Its dates may
            be in a column or in the index: a DatetimeIndex, a PeriodIndex, integers such as
            199903, or a MultiIndex of stock and date.
        map : dict of str to str, optional
            How to make our columns from yours, in SQL: ``{"ret": "pctchange / 100"}``. A stock
            panel needs stock_id, date, market_cap, and ret or an adjusted price. The columns
            ``filename``, ``file_stem`` and ``file_date`` come from each file's name.
        where : str, optional
            Keep only the rows for which this SQL is true.
        provider : str, optional
            Load your own factors under this name. They need ``units``.
        units : {"percent", "fraction"}, optional
            What the returns are in. Stock returns are fractions by default.
        axis : str, optional
            Load a characteristic to order stocks by, under this name. It needs stock_id, date
            and value.
        mode : {"merge", "replace"}, optional
            "merge" adds and changes values, and removes nothing. After "replace", each series in
            the load, or the stocks' span of dates, holds only what the load has. By default a load
            merges, but stops and asks if it could as well be a new export.
        allow_gaps : bool, default False
            Accept a hole in the calendar, sparse dates, or many stocks that vanish at once.
        date_format : str, optional
            Where the file leaves it open: "day-first", "month-first" or "year-first" for 01/03/99;
            "excel", "sas", "stata" or "r" for 14304; "same-day" or "next-day" for a time in UTC
            that may be the next day's local midnight.
        decimal : {"point", "comma"}, optional
            The decimal mark, where the file leaves it open.
        sheet : str, optional
            The sheet to read from a workbook.
        encoding : str, optional
            The encoding of text files, such as "gb18030". By default it is UTF-8, or else a guess,
            which is reported.
        frequency : {"daily", "monthly"}, optional
            Whether a row is a day or a month. Stock data are daily by default.
        portfolios : str, optional
            Load your own sorted portfolios as this axis. They need date, bucket and ret, or a
            column for each bucket, and may have market_cap at the start of the period. A column
            axis names several sorts, and this is then their category.
        sort : str, optional
            What a file of deciles is sorted on, such as "size" or "value", if it does not say.
        region : str, optional
            The region of your portfolios, or of French's files that do not name it.
        overwrite : bool, default False
            Merge a series or a panel although it disagrees with the stored one of that name.
        wide : dict of str to path or DataFrame, optional
            Tables with a row for each date and a column for each stock, by what their cells
            hold, such as ``{"price": prices, "market_cap": caps}``. The path "book.xlsx/Caps"
            names one sheet of a workbook. The dates may also run across the top.
        field : dict of str to str, optional
            Which field of a ``wide`` table to take, if it has several: ``{"price": "RI"}``.
        header_line : int, optional
            The line, or the worksheet's row, that holds the column names. By default it is found.
        rf_per : {"year", "month", "day"}, optional
            What period your risk-free rate ``rf`` is for. A year's is divided by 12, or by 252.
        shift : dict of str to int, optional
            Move a column's values this many periods later, or earlier if negative, such as
            ``{"ret": 1}`` for next month's returns. The key "date" moves whole rows.

        Returns
        -------
        Account
            What was read, added, changed and removed in ``lines``, and doubts in ``warnings``.

        Examples
        --------
        >>> months = pd.period_range("2020-01", periods=4, freq="M")
        >>> factors = pd.DataFrame({"quality": [1.2, -0.4, 0.7, 2.1]}, index=months)
        >>> wh.load(factors, provider="lab", units="percent").lines[-1]
        'Factor returns: 4 added, 0 changed, 0 removed.'

        Files of your own load like these:

        >>> wh.load("crsp_daily.csv.gz")  # doctest: +SKIP
        >>> wh.load("by_day.zip", map={"date": "file_date", "stock_id": "code"})  # doctest: +SKIP
        >>> wh.load(wide={"ret": returns, "market_cap": caps})  # doctest: +SKIP
        """
        from capaxis._ingest import LoadOptions, load

        # A frame can be iterated too, but only frames and arrays have a shape.
        is_one = isinstance(paths, str | bytes | os.PathLike | Mapping) or hasattr(paths, "shape")
        is_one = is_one and not _is_array_of_paths(paths)
        listed = list(paths) if isinstance(paths, Iterable) and not is_one else [paths]
        options = LoadOptions(
            map=map or {},
            where=where,
            provider=provider,
            units=units,
            axis=axis,
            mode=mode,
            allow_gaps=allow_gaps,
            date_format=date_format,
            decimal=decimal,
            sheet=sheet,
            encoding=encoding,
            frequency=frequency,
            portfolios=portfolios,
            sort=sort,
            region=region,
            overwrite=overwrite or None,
            field=field or {},
            header_line=header_line,
            rf_per=rf_per,
            shift=shift or {},
            wide={column: _given(data) for column, data in (wide or {}).items()},
        )
        summary = load(self._folder, [_given(data) for data in listed], options)
        return Account(summary.lines, summary.warnings)

    def unload(
        self, *, axis: str | None = None, provider: str | None = None, portfolios: str | None = None
    ) -> Account:
        """Remove an axis, a provider's factors or sorted portfolios. `undo` takes it back.

        Parameters
        ----------
        axis, provider, portfolios : str
            The name that it was loaded under. Give one of them.

        Returns
        -------
        Account
            Its ``lines`` say what was removed. Call `build` next.

        Examples
        --------
        >>> wh.unload(axis="quality")  # doctest: +SKIP
        """
        from capaxis._ingest import unload

        summary = unload(self._folder, axis=axis, provider=provider, portfolios=portfolios)
        return Account(summary.lines, summary.warnings)

    def undo(self) -> Account:
        """Take back the last load or unload. The tables follow at the next build.

        Returns
        -------
        Account
            Its ``lines`` say which load was taken back.

        Examples
        --------
        >>> account = wh.undo()
        """
        from capaxis._ingest import undo

        summary = undo(self._folder)
        return Account(summary.lines, summary.warnings)

    def redo(self) -> Account:
        """Bring back what `undo` took back. This works until the next load.

        Returns
        -------
        Account
            Its ``lines`` say which load is back.

        Examples
        --------
        >>> account = wh.undo()
        >>> account = wh.redo()
        """
        from capaxis._ingest import redo

        summary = redo(self._folder)
        return Account(summary.lines, summary.warnings)


def _given(data: Any) -> "Given":
    """A path as a Path. The reader refuses anything else that is not pandas'."""
    given: Given = Path(os.fsdecode(data)) if isinstance(data, str | bytes | os.PathLike) else data
    return given


def _is_array_of_paths(data: Any) -> bool:
    """Whether this is an array or a Series of file names, which is a list like any other."""
    return (
        getattr(data, "ndim", None) == 1
        and len(data) > 0
        and all(isinstance(item, str | os.PathLike) for item in data)
        and Path(next(iter(data))).expanduser().exists()
    )
