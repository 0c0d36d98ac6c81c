"""The raw tables that hold series, in the terms that merging them needs."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SeriesTable:
    """A row is keyed by its ``series``, its date and its ``members``, such as a stock or a decile.

    ``family`` is SQL for the `Source.series` of the files that give a row, ``title`` for the name
    of its series in a message, and ``member`` for its name among its family's rows of a date. The
    rows that agree in ``scope`` are replaced together. A row with no ``value`` is not stored.
    """

    noun: str
    series: tuple[str, ...]
    members: tuple[str, ...]
    value: str
    family: str
    title: str
    member: str
    scope: str
    weight: str = "1"  # a member's part in its date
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
# Sets such as 'osap: bm' and 'osap: ep' are one family, as a provider's factors are.
_PORTFOLIO_FAMILY = _PORTFOLIO_SERIES.replace(
    "|| portfolio_set", "|| split_part(portfolio_set, ': ', 1)"
)
SERIES_TABLES = {
    "factors": SeriesTable(
        "factor returns",
        ("provider", "frequency", "factor"),
        (),
        "ret",
        family="provider || ' ' || frequency",
        title="concat_ws(' ', provider, frequency, factor)",
        member="factor",
        scope="provider, frequency, is_theme",
    ),
    "portfolios": SeriesTable(
        "portfolio returns",
        ("region", "portfolio_set", "frequency"),
        ("bucket", "second_bucket"),
        "ret",
        family=_PORTFOLIO_FAMILY,
        title=_PORTFOLIO_SERIES,
        member="concat_ws('/', 'bucket ' || bucket, nullif(second_bucket, 0))",
        scope="region, portfolio_set, frequency",
        weight="coalesce(market_cap, 1)",
    ),
    "characteristics": SeriesTable(
        "axis values",
        ("axis",),
        ("identifier",),
        "value",
        family="'axis ' || axis",
        title="'axis ' || axis",
        member="'stock ' || identifier",
        scope="axis",
        has_frequency=False,
    ),
}
