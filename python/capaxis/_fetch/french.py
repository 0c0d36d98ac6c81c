"""The names of the files in Kenneth French's data library."""

from dataclasses import dataclass

from capaxis._store.sorts import SIZE, US


@dataclass(frozen=True)
class Dataset:
    """A monthly file and its daily form, if it has one, each without its ending."""

    monthly: str
    daily: str | None = None


def _with_daily(stem: str, suffix: str = "_Daily") -> Dataset:
    return Dataset(stem, stem + suffix)


_US_FACTORS = tuple(
    _with_daily(f"F-F_{stem}", "_daily")
    for stem in ("Research_Data_Factors", "Research_Data_5_Factors_2x3", "Momentum_Factor")
)
_US_SIZE_AND_VALUE = _with_daily("25_Portfolios_5x5")
# The sort on the axis alone, and then the two-way sort on size and the axis.
_US_SORTS = {
    SIZE: (_with_daily("Portfolios_Formed_on_ME"), _US_SIZE_AND_VALUE),
    "value": (_with_daily("Portfolios_Formed_on_BE-ME"), _US_SIZE_AND_VALUE),
    **{
        axis: (
            _with_daily(f"Portfolios_Formed_on_{code}"),
            _with_daily(f"25_Portfolios_ME_{code}_5x5", "_daily"),
        )
        for axis, code in {"profitability": "OP", "investment": "INV"}.items()
    },
    **{
        axis: (
            _with_daily(f"10_Portfolios_Prior_{months}"),
            _with_daily(f"25_Portfolios_ME_Prior_{months}"),
        )
        for axis, months in (
            {"momentum": "12_2", "short_reversal": "1_0", "long_reversal": "60_13"}.items()
        )
    },
    **{
        axis: (Dataset(f"Portfolios_Formed_on_{code}"),)
        for axis, code in {
            "beta": "BETA",
            "net_issues": "NI",
            "accruals": "AC",
            "variance": "VAR",
            "residual_variance": "RESVAR",
            "earnings_yield": "E-P",
            "cash_flow_yield": "CF-P",
            "dividend_yield": "D-P",
        }.items()
    },
}

_DEVELOPED = {
    "developed": "Developed",
    "developed_ex_us": "Developed_ex_US",
    "europe": "Europe",
    "japan": "Japan",
    "asia_pacific_ex_japan": "Asia_Pacific_ex_Japan",
    "north_america": "North_America",
}
# Outside the US, every sort is on size and one other value: its monthly name, and its daily one.
_REGIONAL_SORTS = {
    SIZE: ("BE-ME", "BE-ME_daily"),
    "value": ("BE-ME", "BE-ME_daily"),
    "profitability": ("OP", "OP_Daily"),
    "investment": ("INV", "INV_Daily"),
    "momentum": ("Prior_12_2", "Prior_250_20_daily"),
}


def factor_datasets(region: str) -> tuple[Dataset, ...]:
    """Three factors, five and momentum. Emerging markets have only the last two, monthly."""
    if region == US:
        return _US_FACTORS
    if region not in _DEVELOPED:
        return Dataset("Emerging_5_Factors"), Dataset("Emerging_MOM_Factor")
    momentum = "MOM_Factor" if region == "asia_pacific_ex_japan" else "Mom_Factor"
    stems = ("3_Factors", "5_Factors", momentum)
    return tuple(_with_daily(f"{_DEVELOPED[region]}_{stem}") for stem in stems)


def sort_datasets(region: str) -> dict[str, tuple[Dataset, ...]]:
    """Each axis that is published for the region, and the datasets that give it, the best first."""
    if region == US:
        return _US_SORTS
    if region not in _DEVELOPED:
        return {
            axis: (Dataset(f"Emerging_Markets_6_Portfolios_ME_{monthly}"),)
            for axis, (monthly, _) in _REGIONAL_SORTS.items()
        }
    prefix = f"{_DEVELOPED[region]}_25_Portfolios_ME_"
    return {
        axis: (Dataset(prefix + monthly, prefix + daily),)
        for axis, (monthly, daily) in _REGIONAL_SORTS.items()
    }


def file_names(stem: str) -> list[str]:
    """The name as the library lists it, then with the other letter case that it uses elsewhere."""
    stems = [stem]
    for one, other in (("_Daily", "_daily"), ("_Mom_", "_MOM_")):
        stems += [own.replace(*pair) for own in stems for pair in ((one, other), (other, one))]
    return [f"{own}_CSV.zip" for own in dict.fromkeys(stems)]
