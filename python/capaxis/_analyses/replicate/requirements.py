"""What the warehouse must hold before a number of ours may be set beside the paper's.

Each check raises an `InputError`, whose message becomes the reason that a number is not checked.
"""

from collections.abc import Sequence

from capaxis._analyses.replicate import paper
from capaxis._analyses.study.period import US_DAYS_PER_YEAR
from capaxis._analyses.wording import listed
from capaxis._store.database import Database
from capaxis.errors import InputError

_FETCH_FACTORS = "Run `capaxis fetch factors`, and then `capaxis build`."
_GET_CRSP = (
    "With a licence, run `capaxis fetch wrds` or load your export, and then `capaxis build`."
)


def require_real_data(database: Database) -> None:
    if database.info.is_synthetic:
        raise InputError(
            "This warehouse holds synthetic data, which never count as a match. Load real files "
            "into another one, with --warehouse."
        )


def require_crsp_layout(database: Database) -> None:
    """Whether such files really are CRSP's is for `pipeline` to say."""
    require_real_data(database)
    if not database.info.is_crsp or database.info.is_monthly_panel:
        raise InputError(f"CRSP's daily stock data are not loaded. {_GET_CRSP}")


def require_papers_build(database: Database) -> None:
    require_sample(database, "The stock data", "rank_area_monthly", _GET_CRSP)
    built = database.info.vars
    changed = [name for name, value in paper.SETTINGS.items() if built.get(name, value) != value]
    changed += ["days_per_year"] * (built["days_per_year"] not in (None, US_DAYS_PER_YEAR))
    if changed:
        settings = listed(f"{name} = {built[name]}" for name in changed)
        raise InputError(
            f"The last build used {settings}, which the paper does not. Build again with the "
            "defaults; `capaxis settings` shows what is stored."
        )


def require_factors(database: Database, frequency: str) -> None:
    for provider in paper.PROVIDERS:
        require_sample(
            database,
            f"The {frequency} factors of {provider}",
            "(select date as month from factors where provider = ? and frequency = ?)",
            parameters=[provider, frequency],
        )


def require_sample(
    database: Database,
    data: str,
    relation: str,
    fix: str = _FETCH_FACTORS,
    parameters: Sequence[object] = (),
) -> None:
    """The ``month`` column of ``relation`` must reach both ends of the paper's sample."""
    ((first, last),) = database.rows(f"select min(month), max(month) from {relation}", parameters)
    if first is None:
        raise InputError(f"{data} are not loaded. {fix}")
    start, end = (f"{date:%Y-%m}" for date in paper.SAMPLE.bounds("monthly"))
    if f"{first:%Y-%m}" > start or f"{last:%Y-%m}" < end:
        raise InputError(
            f"{data} cover {first:%Y-%m} to {last:%Y-%m}, and the paper's sample is {start} to "
            f"{end}. {fix}"
        )
