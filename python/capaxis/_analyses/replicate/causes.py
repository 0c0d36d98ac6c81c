"""Why a number can differ from the paper's: its data, and the choices that it leaves open.

docs/method.md gives each choice, and our reason for it.
"""

from collections.abc import Iterable

# Each cause, after the starts of the names of the exhibits that it bears on.
_UNIVERSE = ("Section 4.1", "Section 4.2", "Table 4.1")
_SCAN = ("Section 4.10", "Section 6", "Table 6")
_BRIDGES = ("Table 5", "Figure 5", "Section 6", "Table 6", "Section 7", "Table 7")
_DECILES = ("Table 8", "Section 8")
_OF_ANY_DATA = (
    (
        ("",),
        "Vintage. CRSP and the factors' providers revise their whole history, and the paper does "
        "not say which releases it used.",
    ),
    (
        _SCAN,
        "Global Factor Data's weighting. The paper names none, and its rows do not fit vw_cap, "
        "which is our default. Try `capaxis fetch factors --weighting vw`.",
    ),
)
_OF_CRSP = (
    (
        (*_UNIVERSE, *_BRIDGES, *_DECILES),
        "The start of the data. Membership depends on its own past, so the extract should begin "
        "in 1965 or earlier.",
    ),
    (
        (*_UNIVERSE, *_BRIDGES, *_DECILES),
        "The liquidity screen. We defer it for any NASDAQ stock with under 63 days of volume, in "
        "any year, and leave such stocks out of the percentile.",
    ),
    (
        (*_UNIVERSE, *_BRIDGES),
        "Delistings. A missing delisting return counts as 0, and an observed one falls on the "
        "first trading day after the last trade.",
    ),
    (
        (*_UNIVERSE, *_BRIDGES),
        "Stocks that stop trading or qualifying. A day with no return counts as 0, and a stock "
        "that leaves the exchanges or stops being common is held until the next formation.",
    ),
    (
        _SCAN,
        "The scan's bridge. Section 4 of the paper names the annual July one, and section 6 the "
        "monthly one, which we use.",
    ),
    (
        ("Table 7.2", "Table 7.3"),
        "The naive column. The paper does not say which trimmed sample it is on. Ours is k = 1's.",
    ),
    (
        _DECILES,
        "The deciles' stocks. The paper's counts add up to nearly all base stocks, and ours are "
        "the universe's members, so expect fewer in the smallest decile. Ours form each July.",
    ),
)


def likely_causes(exhibits: Iterable[str], *, used_crsp: bool) -> list[str]:
    """Those that bear on any of the exhibits."""
    names = list(exhibits)
    causes = (*_OF_ANY_DATA, *(_OF_CRSP if used_crsp else ()))
    return [cause for starts, cause in causes if any(name.startswith(starts) for name in names)]
