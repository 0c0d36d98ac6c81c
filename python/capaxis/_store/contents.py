"""What a build holds, in the sentences that `build` and `status` print."""

from capaxis._store.database import Database


def describe_bridges(database: Database) -> list[str]:
    """One line on the bridges from stocks, and one on those from sorted portfolios."""
    portfolios = _portfolio_bridges(database) + _uncapped_portfolios(database)
    if database.info.has_stocks:
        return [_stock_bridges(database), *portfolios]
    return portfolios or ["No bridges: neither stocks nor sorted portfolios are loaded."]


def _stock_bridges(database: Database) -> str:
    table, date, unit, form = (
        ("rank_area_monthly", "month", "month", "%Y-%m")
        if database.info.is_monthly_panel
        else ("rank_area_daily", "date", "day", "%Y-%m-%d")
    )
    [(count, first, last, built)] = database.rows(
        f"select count(distinct {date}), min({date}), max({date}), list(distinct schedule) "
        f"from {table}"
    )
    if not count:
        return "No stock bridges: they begin after the data's first month-end."
    schedules = ", ".join(name for name in database.info.vars["schedules"] if name in built)
    periods = f"{count:,} {unit}{'s' * (count > 1)}"
    return f"Bridges: {periods} from {first:{form}} to {last:{form}}, for {schedules}."


def _portfolio_bridges(database: Database) -> list[str]:
    regions = database.rows(
        "select region, list(distinct axis order by axis), min(date), max(date) "
        "from sorted_portfolio_bridge group by region order by region != 'us', region"
    )
    return [
        f"Bridges from sorted portfolios ({region}): {', '.join(axes)}; "
        f"{first:%Y-%m} to {last:%Y-%m}."
        for region, axes, first, last in regions
    ]


def _uncapped_portfolios(database: Database) -> list[str]:
    regions = database.rows(
        "select region, list(distinct axis order by axis), min(date), max(date) "
        "from uncapped_portfolios group by region order by region != 'us', region"
    )
    return [
        f"Sorted portfolios without market caps ({region}): {', '.join(axes[:8])}"
        f"{f' and {len(axes) - 8:,} more' * (len(axes) > 8)}; {first:%Y-%m} to {last:%Y-%m}."
        for region, axes, first, last in regions
    ]
