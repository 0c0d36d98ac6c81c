"""Say why a bridge is not in the warehouse, and how to get it."""

from capaxis._analyses.inputs.bridges import BridgeKey, has_bridge
from capaxis._analyses.inputs.factors import FRENCH_LIBRARY, HOW_TO_LOAD
from capaxis._analyses.wording import listed, suggestion
from capaxis._store.database import Database
from capaxis.errors import InputError


def require_bridge(database: Database, key: BridgeKey) -> None:
    if not has_bridge(database, key):
        raise InputError(_public(database, key) if key.is_public else _from_stocks(database, key))


def axis_as_built(database: Database, axis: str) -> str:
    """The axis's name in the case that it was loaded with."""
    if axis == "market_cap":
        return axis
    built = [name for (name,) in database.rows("select distinct axis from rank_area_daily")]
    return axis if axis in built else {name.lower(): name for name in built}.get(axis.lower(), axis)


def _public(database: Database, key: BridgeKey) -> str:
    file = "Portfolios_Formed_on_ME" + "_daily" * has_bridge(database, key.at("monthly"))
    return (
        f"Public deciles need French's {key.frequency} size portfolios, which are not "
        f"loaded. Get {file}, from {FRENCH_LIBRARY}. {HOW_TO_LOAD}"
    )


def _from_stocks(database: Database, key: BridgeKey) -> str:
    built = database.rows("select distinct schedule, axis from rank_area_daily order by all")
    if not built:
        return (
            "No stock's returns are in a bridge here. Run `capaxis load` on CRSP's daily stock "
            "file from WRDS, or on another panel with --map, that runs past its first month-end; "
            "then `capaxis build`. Without stock data, try `--bridge public-deciles`."
        )
    schedules, axes = (list(dict.fromkeys(column)) for column in zip(*built, strict=True))
    if key.is_coarse and key.schedule == "daily":
        return "Size deciles are not formed daily. Choose another --schedule, such as monthly."
    if key.schedule not in schedules:
        return (
            f"The last build made only {listed(schedules)}, not the {key.schedule} schedule. Name "
            "one of them with --schedule, or run `capaxis build` without the `schedules` var."
        )
    if key.axis not in axes:
        return _missing_axis(database, str(key.axis), axes)
    if key.is_coarse and not has_bridge(database, key.at("daily")):
        return (
            "This market has no size deciles, whose breakpoints need ten NYSE members or more. "
            "If the panel names exchanges, load it with --map exchange=COLUMN. "
            "Otherwise try `--bridge public-deciles`."
        )
    return "The bridge has no complete month. Load more dates, or use --frequency daily."


def _missing_axis(database: Database, axis: str, built: list[str]) -> str:
    loaded = [source.series.lower() for source in database.info.sources]
    if f"axis {axis.lower()}" in loaded:
        return (
            f"The axis {axis!r} is loaded, but no member of the universe has a value of it before "
            "a formation and under 18 months old. Check that its stock_id column holds the stock "
            "data's identifiers, and that its dates overlap theirs; then load it again."
        )
    return (
        f"No axis {axis!r} is built.{suggestion(axis, built)} This warehouse has {listed(built)}. "
        "Add one with `capaxis load FILE --axis NAME`, then `capaxis build`."
    )
