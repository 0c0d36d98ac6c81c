"""The regions and the sorts for which Kenneth French publishes portfolios."""

US = "us"
REGIONS = {
    US: "the US",
    "developed": "developed markets",
    "developed_ex_us": "developed markets outside the US",
    "europe": "Europe",
    "japan": "Japan",
    "asia_pacific_ex_japan": "Asia Pacific outside Japan",
    "north_america": "North America",
    "emerging": "emerging markets",
}

SIZE = "market_cap"
SORTS = {
    SIZE: "size",
    "value": "book-to-market",
    "profitability": "operating profitability",
    "investment": "investment",
    "momentum": "momentum",
    "beta": "market beta",
    "net_issues": "net share issues",
    "accruals": "accruals",
    "variance": "variance",
    "residual_variance": "residual variance",
    "earnings_yield": "earnings yield",
    "cash_flow_yield": "cash flow yield",
    "dividend_yield": "dividend yield",
    "short_reversal": "last month's return",
    "long_reversal": "the return of years 2 to 5",
}
"""Each axis, and what its portfolios are sorted on. The highest value comes first on an axis."""

GLOBAL_Q, OSAP = "global-q", "osap"
GLOBAL_Q_CATEGORIES = {
    **{"mom": "momentum", "vvg": "value", "inv": "investment", "prof": "profitability"},
    **{"intan": "intangibles", "fric": "frictions"},
}
"""Hou, Xue and Zhang's kinds of anomaly, by the word in the name of each one's zip."""


def regional_provider(provider: str, region: str) -> str:
    """The name under which a region's factors are stored: "ff3" in the US, or "japan_ff3"."""
    return provider if region == US else f"{region}_{provider}"


def factor_name(axis: str) -> str:
    """The name of a loaded axis's factor, by the rule of `int_axes.sql`."""
    name = axis.lower().replace("+", "_")
    return f"{name}_axis" if name in ("mkt_rf", "smb", "mom", "rf") else name
