"""Hou, Xue and Zhang's sorted portfolios, alone or with size. They have no market caps."""

import re
from functools import partial

from capaxis._ingest.base.account import listed, printable
from capaxis._ingest.layouts import periods
from capaxis._ingest.layouts.layout import Extract, Layout, Returns, series_return
from capaxis._ingest.read.cells.fields import Date, Field, Number, Whole, select
from capaxis._ingest.read.cells.reader import CellReader
from capaxis._ingest.read.table import Header, NotDataError, Sheet
from capaxis._store.sorts import GLOBAL_Q, GLOBAL_Q_CATEGORIES, US
from capaxis._text import counted

KNOWN_NAMES = ("nstocks", "ret_vw")

_RANK = re.compile(r"rank[\W_]+(\S+)", re.IGNORECASE)
_CATEGORY = re.compile(rf"(?<![a-z])({'|'.join(GLOBAL_Q_CATEGORIES)})_(?:monthly|daily)")


def recognise(header: Header) -> Layout | None:
    ranks = {p: m[1].lower() for p, name in enumerate(header.names) if (m := _RANK.fullmatch(name))}
    if not (ranks and header.has("ret_vw")):
        return None
    *size, signal = sorted(ranks, key=lambda position: ranks[position] != "me")
    if [ranks[position] for position in size] not in ([], ["me"]):
        raise NotDataError(
            f"{header.file_name} is sorted on {listed(ranks.values())}. Load Hou, Xue and Zhang's "
            "sorts on one value, or on size and one value."
        )
    return Layout(
        f"Hou, Xue and Zhang's {'two' if size else 'one'}-way portfolios",
        "portfolios",
        periods.DATE_NAMES,
        partial(_read, signal, size[0] if size else None),
        takes=("frequency", "overwrite"),
        labels=partial(_labels, ranks[signal]),
        own_column=signal,
    )


def _labels(axis: str, sheet: Sheet) -> dict[str, str]:
    """Only the name of a file's zip or folder has its category, and a folder's may be misspelt."""
    archive = sheet.header.file_name.partition(".zip")[0] * (".zip" in sheet.header.file_name)
    codes = _CATEGORY.findall("/".join((*sheet.folders[-1:], archive)).lower())
    category = GLOBAL_Q_CATEGORIES[codes[-1]] if codes else ""
    return {"file_axis": printable(axis), "file_category": category}


def _read(signal: int, size: int | None, cells: CellReader) -> Returns:
    field, rank = series_return(cells, "percent"), Whole(is_key=True)
    fields = {
        "date": (Date(), periods.period_column(cells)),
        "axis": (Field(), cells.find("file_axis")),
        "category": (Field(), cells.find("file_category")),
        "bucket": (rank, cells.columns[signal]),
        "size": (rank, None if size is None else cells.columns[size]),
        "ret": (field, cells.find("ret_vw")),
        "n_firms": (Number(), cells.find("nstocks")),
    }
    rows = cells.workspace.keep(select(cells, fields))
    origin, prefix, second = ("one-way", "", "null") if size is None else ("two-way", "me_", "'me'")

    def at(frequency: str) -> Extract:
        axes = cells.workspace.values(f"select distinct axis from {rows} order by all")
        held = counted(len(axes), f"{frequency} sort")
        cells.notes.insert(0, f"{held} without market caps: {listed(axes, 8)}")
        return Extract(
            f"""select '{US}' as region, '{GLOBAL_Q}: {prefix}' || axis as portfolio_set,
                '{origin}' as origin, '{frequency}' as frequency, axis,
                {second}::varchar as second_axis, {periods.period_start(frequency)} as date, bucket,
                coalesce(size, 0) as second_bucket, ret, n_firms, null::double as market_cap,
                '{GLOBAL_Q}' as provider, category
            from {rows}""",
            f"{US} {GLOBAL_Q} portfolios {frequency}",
        )

    return Returns(rows, "axis", f"provider = '{GLOBAL_Q}' and origin = '{origin}'", field, at)
