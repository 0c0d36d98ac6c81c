"""The raw tables that hold series, in the terms that merging them needs."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SeriesTable:
    """A row is keyed by its ``series``, its date and its ``members``, such as a stock or a decile.

    ``family`` is SQL for the `Source.series` of the files that give a row, and ``title`` for the
    name of its series in a message. A row with no ``value`` is not stored.
    """

    noun: str
    series: tuple[str, ...]
    members: tuple[str, ...]
    value: str
    family: str
    title: str
    weight: str = "1"  # a member's part in its date
    has_stocks: bool = False  # as its members, of which a new vintage may drop a few
    has_frequency: bool = True

    @property
    def series_key(self) -> str:
        return ", ".join(self.series)

    @property
    def key(self) -> str:
        return ", ".join((*self.series, "date", *self.members))


_PORTFOLIO_SERIES = """concat_ws(
    ' ', if(region = 'us' and portfolio_set = 'market_cap', 'size', region || ' ' || portfolio_set),
    'portfolios', frequency
)"""
SERIES_TABLES = {
    "factors": SeriesTable(
        "factor returns",
        ("provider", "frequency", "factor"),
        (),
        "ret",
        family="provider || ' ' || frequency",
        title="concat_ws(' ', provider, frequency, factor)",
    ),
    "portfolios": SeriesTable(
        "portfolio returns",
        ("region", "portfolio_set", "frequency"),
        ("bucket", "second_bucket"),
        "ret",
        family=_PORTFOLIO_SERIES,
        title=_PORTFOLIO_SERIES,
        weight="coalesce(market_cap, 1)",
    ),
    "characteristics": SeriesTable(
        "axis values",
        ("axis",),
        ("identifier",),
        "value",
        family="'axis ' || axis",
        title="'axis ' || axis",
        has_stocks=True,
        has_frequency=False,
    ),
}
