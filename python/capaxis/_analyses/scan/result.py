"""How a scan is shown."""

from dataclasses import dataclass

import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.inputs.sample import Sample
from capaxis._analyses.scan.associations import signed_size_correlation
from capaxis._analyses.wording import counted
from capaxis._render import Chart, Column, Line, Panel, Points, Result, Table

_FAMILIES = dict.fromkeys(("ff3", "ff5", "mom"), "Fama-French") | {"jkp": "Global Factor Data"}
_LARGEST, _SMALLEST = 8, 6
_DESCRIPTIVE = "The scan is descriptive, and tests nothing."
_NAME = Column("name", "Factor")
_GAIN = Column("delta_sr", "ΔSR", ".2f", tex=r"$\Delta SR$")
_SIZE = Column("size_beta", "Size β", ".2f", tex=r"Size $\beta$")
_COORDINATES_NOTE = (
    "ΔSR is the annualized gain in maximum Sharpe ratio from adding the factor to the market. Size "
    "β is its loading on FF3's SMB, given the market."
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ScanResult(Result):
    """Footprint, Sharpe gain and size loading, with a record for each candidate."""

    left_out: pd.DataFrame
    """The candidates that could not be scanned, each with its ``reason``."""
    correlations: pd.DataFrame
    """Each norm's association with the Sharpe gain and with the size loading."""
    assembled: pd.DataFrame
    """Each model's footprint, beside those of its own factors added alone to the market."""


def findings(table: pd.DataFrame, correlations: pd.DataFrame) -> tuple[str, ...]:
    extreme = _named(table).loc[table["iae_bp"].idxmax()]
    iae = correlations.set_index("norm").loc["IAE"]
    largest = (
        f"Of {counted(len(table), 'candidate')}, {extreme['name']} leaves the largest footprint "
        f"(IAE {extreme['iae_bp']:,.1f} bp, Sharpe gain {extreme['delta_sr']:.2f})."
    )
    if iae.isna().any():
        return (largest,)
    return (
        f"{largest} The rank correlation of IAE with the Sharpe gain is {iae['spearman']:.2f}.",
        f"Their linear correlation is {iae['pearson']:.2f}, or "
        f"{iae['pearson_without_extreme']:.2f} without {extreme['name']}. The size loading "
        f"explains {iae['size_r2']:.1%} of the variance of IAE.",
    )


def exhibits(
    table: pd.DataFrame,
    left_out: pd.DataFrame,
    correlations: pd.DataFrame,
    assembled: pd.DataFrame,
    sample: Sample,
) -> tuple[Table | Chart, ...]:
    table, setting = _named(table), sample.key.describe()
    every_candidate = Table(
        "scan",
        f"Every candidate added to the market: {setting}",
        table,
        (_NAME, _GAIN, _SIZE, show.SA, show.IAE, show.ISE, show.SUP),
        notes=(_COORDINATES_NOTE, show.UNITS_NOTE, _DESCRIPTIVE, sample.note),
        is_detail=len(table) > _LARGEST + _SMALLEST,
    )
    skipped = Table(
        "scan_left_out",
        "Candidates left out of the scan",
        _named(left_out),
        (_NAME, Column("reason", "Reason")),
        is_detail=True,
    )
    return (
        _frontier(table, sample),
        _extremes(table, sample) if every_candidate.is_detail else every_candidate,
        *_correlation_tables(table, correlations),
        _assembled_table(assembled, setting),
        *[every_candidate] * every_candidate.is_detail,
        *[skipped] * (not left_out.empty),
    )


def _named(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(name=frame["provider"].astype(str) + "." + frame["factor"].astype(str))


def _frontier(table: pd.DataFrame, sample: Sample) -> Chart:
    notable = {table.loc[table[field].idxmax(), "name"] for field in ("iae_bp", "delta_sr")}
    notable |= set(table.loc[table["provider"].isin(["q5", "file"]), "name"][:8])
    families = show.groups(table.assign(family=table["provider"].replace(_FAMILIES)), "family")
    points = [
        Points(
            family,
            rows["iae_bp"],
            rows["delta_sr"],
            names=tuple(rows["name"]),
            annotated=tuple(name for name in rows["name"] if name in notable),
        )
        # The largest family goes first, so that the others are drawn over it.
        for family, rows in sorted(families, key=lambda family: -len(family[1]))
    ]
    frontier = table[table["is_on_frontier"]].sort_values("iae_bp")
    line = Line("Frontier", frontier["iae_bp"], frontier["delta_sr"], style="steps")
    return Chart(
        "frontier",
        f"Footprint against Sharpe gain: {sample.key.describe()}",
        (Panel("IAE of the market plus one factor (bp a year)", "Sharpe gain", (*points, line)),),
        notes=(
            "The frontier is the largest gain among candidates with no larger footprint.",
            _DESCRIPTIVE,
            sample.note,
        ),
    )


def _extremes(table: pd.DataFrame, sample: Sample) -> Table:
    panels = {
        "Panel A. Largest footprints": table.nlargest(_LARGEST, "iae_bp"),
        "Panel B. Smallest footprints": table.nsmallest(_SMALLEST, "iae_bp"),
        "Memo: size factors": table[table["name"].isin(["ff3.smb", "ff5.smb"])],
        "Memo: factors from --factors": table[table["provider"] == "file"][:_LARGEST],
    }
    return Table(
        "scan_extremes",
        f"Footprint, Sharpe gain and size loading: {sample.key.describe()}",
        pd.concat(rows.assign(panel=heading) for heading, rows in panels.items()),
        (_NAME, _GAIN, show.IAE, _SIZE),
        notes=("IAE is in basis points a year.", _COORDINATES_NOTE, _DESCRIPTIVE, sample.note),
        group="panel",
    )


def _correlation_tables(table: pd.DataFrame, correlations: pd.DataFrame) -> list[Table]:
    if correlations["spearman"].isna().all():
        return []
    norm, extreme = Column("norm", "Norm"), table.loc[table["iae_bp"].idxmax(), "name"]
    signed = signed_size_correlation(table)
    size = Table(
        "scan_size",
        f"The footprint, the Sharpe gain and size, across {counted(len(table), 'candidate')}",
        correlations,
        (
            norm,
            Column("pearson", "Pearson", ".3f"),
            Column("spearman", "Spearman", ".3f"),
            Column("n_high_sr_low_error", "High gain, low error", "d"),
            Column("size_r2", "Size R²", ".3f", tex="Size $R^2$"),
            Column("size_residual_spearman", "Size-residual Spearman", ".3f"),
        ),
        notes=(
            "Correlations are with ΔSR. The count is of candidates above the median ΔSR and below "
            "the median norm. Size R² is that of the norm on the absolute size β, and the last "
            "column uses its residual.",
        ),
    )
    others = Table(
        "scan_correlations",
        "Further correlations across the candidates",
        correlations,
        (
            norm,
            Column("pearson_without_extreme", "Pearson, trimmed", ".3f"),
            Column("spearman_without_extreme", "Spearman, trimmed", ".3f"),
            Column("size_spearman", "Spearman with size", ".3f"),
            Column("spearman_with_iae", "Spearman with IAE", ".3f"),
        ),
        notes=(
            f"Trimmed correlations are with ΔSR, without {extreme}. Size is the absolute size β.",
            *[f"Signed, SA and size β have a Spearman correlation of {signed:.3f}."]
            * pd.notna(signed),
        ),
    )
    return [size, others]


def _assembled_table(assembled: pd.DataFrame, setting: str) -> Table:
    is_whole = assembled["part"] == "assembled"
    parts = assembled[~is_whole]
    labels = parts["part"] + " " + parts["iae_bp"].map("{:,.1f}".format).astype(str)
    wholes = assembled[is_whole]
    return Table(
        "scan_assembled",
        f"Assembled models beside their own factors: {setting}",
        wholes.assign(parts=wholes["model"].map(labels.groupby(parts["model"]).agg(", ".join))),
        (
            show.MODEL,
            show.IAE,
            show.ISE,
            Column("parts", "IAE of each factor, added to the market"),
        ),
        notes=("The factors' footprints are marginal, and do not add up to the model's.",),
    )
