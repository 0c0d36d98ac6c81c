"""Whether factors' and portfolios' returns have the size of returns in the stated units."""

from capaxis._ingest.base.account import listed, quoted
from capaxis._ingest.layouts.periods import PERIODS_IN_A_YEAR
from capaxis._ingest.read.cells.fields import Number
from capaxis._ingest.read.cells.reader import CellReader
from capaxis._text import counted
from capaxis.errors import InputError

# Mean absolute returns. Those of real factors lie well inside, and 100 times off well outside.
_USUAL_SIZE = {"daily": (0.0002, 0.06), "monthly": (0.0007, 0.2)}
# A month's rate on average, and at its highest. The US bill paid 1.35% in its best month.
_USUAL_RISK_FREE, _DAYS_IN_A_MONTH = (0.008, 0.015), 21
_ENOUGH_TO_JUDGE = 12
_NEARLY_ALL_LOST = -0.95
_TOO_LONG_WITHOUT_A_LOSS = 36
_RATE_NAMES = "(^|_)r_?f|risk_?free|rate|bill|yield|bor($|_)"


def check_scale(cells: CellReader, rows: str, frequency: str, field: Number) -> tuple[str, ...]:
    """Refuse returns that are in other units than stated, or are no returns. Give lesser doubts.

    ``rows`` has `series`, `date` and `ret`, as ``field`` read it.
    """
    file_name, (smallest, largest) = cells.header.file_name, _USUAL_SIZE[frequency]
    in_percent = field.per_unit == 100
    sizes = cells.workspace.rows(
        f"""select series, avg(abs(ret)), count(ret) >= {_ENOUGH_TO_JUDGE}, median(abs(ret)),
            arg_max((date, ret), abs(ret))
        from {rows} where ret <> 0 group by all order by all"""
    )
    for name, size, is_long, median, (day, extreme) in sizes:
        limit = largest * (1 if is_long else 3)
        if size <= limit:
            continue
        if median <= limit and abs(extreme) > 100 * median:
            advice = (
                f"Most of that comes from values such as {extreme * (field.per_unit or 1):g}, on "
                f"{day}. If that is a code for a missing value, empty those cells."
            )
        else:
            advice = "If it holds prices, index levels or counts, give returns in their place."
            if in_percent:
                advice += " If it is in basis points, divide it by 100."
            else:
                advice = f"If the file is in percent, give --units percent. {advice}"
        raise InputError(
            f"{file_name}: {quoted(name)} would move by {size:,.1%} in an average {frequency} "
            f"period. {advice}"
        )

    if not in_percent:
        advice = "Check that the returns were not divided by 100 twice."
    elif cells.options.units:
        advice = "If the file is in fractions, give --units fraction."
    else:  # beside a user's own file, a provider's does not hear of --units
        advice = "If the file is in fractions, load it by itself with --units fraction."
    risky = {name: size for name, size, *_ in sizes if name != "rf"}
    tiny = [name for name, size in risky.items() if size < smallest]
    judged = {name for name, _, is_long, *_ in sizes if is_long} & risky.keys()
    if judged and judged <= set(tiny):
        raise InputError(
            f"{file_name}: {quoted(tiny[0])} would move by only {risky[tiny[0]]:.4%} in an average "
            f"{frequency} period. {advice}"
        )
    # One short series may be quiet by chance.
    if quiet := tiny if len(tiny) == len(risky) else sorted(judged.intersection(tiny)):
        return (f"{listed(map(quoted, quiet))} would barely move. {advice}",)
    return ()


def require_net_returns(cells: CellReader, rows: str, field: Number) -> None:
    """A gross return stays near 1, which is also the size of a return in percent."""
    for (name,) in cells.workspace.rows(
        f"""select series from (select series, ret * {field.per_unit} as written from {rows})
        where {field.per_unit} = 1 or not regexp_matches(series, '{_RATE_NAMES}') group by all
        having count(written) >= 5 and min(written) > 0.25 and abs(median(written) - 1) < 0.05
            and quantile_cont(abs(written - 1), 0.8) < 0.2
        order by all limit 1"""
    ):
        raise InputError(
            f"{cells.header.file_name}: {quoted(name)} stays near 1, so it holds gross returns "
            "(1 + r) or an index level. Give net returns. For gross ones that is "
            "--map 'NAME=COLUMN - 1' with --units fraction, where NAME is the factor's, or ret in "
            "a long file."
        )


def require_rate_per_period(cells: CellReader, rows: str, frequency: str, field: Number) -> None:
    """Rates are quoted for a year. But a few countries did pay that much in a month, so ask."""
    period, stated = "day" if frequency == "daily" else "month", cells.options.rf_per
    mean, high = cells.workspace.row(
        f"select avg(ret), quantile_cont(ret, 0.95) from {rows} where series = 'rf'"
    )
    name, months = cells.header.file_name, 1 / _DAYS_IN_A_MONTH if period == "day" else 1
    if stated not in (None, "year", period) and mean is not None:
        raise InputError(f"{name} is {frequency}. Give --rf-per year or --rf-per {period}.")
    if stated or mean is None:
        return
    if mean > _USUAL_RISK_FREE[0] * months or high > _USUAL_RISK_FREE[1] * months:
        units = " If the file is in percent, give --units percent." * (field.per_unit == 1)
        raise InputError(
            f"{name}: 'rf' averages {mean:.2%} and reaches {high:.2%}, which is high for one "
            f"{period}.{units} If it is a rate for a year, give --rf-per year, which divides it by "
            f"{PERIODS_IN_A_YEAR[frequency]}. If it really is for a {period}, give "
            f"--rf-per {period}."
        )


def doubt_levels(cells: CellReader, rows: str) -> tuple[str, ...]:
    """An index that starts at 1, or a gross return, has the size of a return in percent."""
    names = cells.workspace.values(
        f"""select series from {rows} where not regexp_matches(series, '{_RATE_NAMES}') group by all
        having min(ret) > 0 and count(ret) >= {_TOO_LONG_WITHOUT_A_LOSS} order by all"""
    )
    if not names:
        return ()
    return (
        f"every value of {listed(map(quoted, names))} is above zero, as with an index level "
        "or a count. Give net returns. If it is a risk-free rate, name it rf.",
    )


def doubt_extremes(cells: CellReader, rows: str, frequency: str) -> tuple[str, ...]:
    limit = 10 * _USUAL_SIZE[frequency][1]
    count, example = cells.workspace.row(
        f"select count(*), min((series, date, ret)) from {rows} "
        f"where abs(ret) > {limit} or ret < {_NEARLY_ALL_LOST}"
    )
    if not count:
        return ()
    name, day, ret = example
    return (
        f"{counted(count, 'extreme return')}, such as {ret:,.1%} for {quoted(name)} on {day}. "
        "If that is a code for a missing value, empty the cell.",
    )
