"""How a scan is shown."""

from dataclasses import dataclass, replace

import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.records import groups
from capaxis._analyses.scan.associations import signed_size_correlation
from capaxis._analyses.scan.compute import Scan
from capaxis._analyses.wording import listed_briefly
from capaxis._render import Chart, Column, Line, Panel, Points, Result, Table
from capaxis._store.sorts import REGIONS, regional_provider
from capaxis._text import counted

_FRENCH = (regional_provider(p, region) for p in ("ff3", "ff5", "mom") for region in REGIONS)
_FAMILIES = dict.fromkeys(_FRENCH, "Fama-French") | {"jkp": "Global Factor Data"}
_LARGEST, _SMALLEST = 8, 6
_DESCRIPTIVE = "The scan is descriptive, and tests nothing."
_FOOTPRINT_NOTE = (
    "A factor's footprint is the integrated absolute error (IAE) of the model that includes it: "
    "the alpha curve's average distance from zero, in basis points (bp) a year."
)
_NAME = Column("name", "Factor")
_GAIN = Column("delta_sr", "ΔSR", ".2f", tex=r"$\Delta SR$")
_SIZE = Column("size_beta", "Size β", ".2f", tex=r"Size $\beta$")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ScanResult(Result):
    """Footprint, Sharpe gain and size loading, with a record for each candidate."""

    left_out: pd.DataFrame
    """The candidates that could not be scanned, each with its ``reason``."""
    correlations: pd.DataFrame
    """Each norm's association with the Sharpe gain and with the size loading."""
    assembled: pd.DataFrame
    """Each model's footprint, beside those of its own factors added alone to the market."""


def result(numbers: Scan) -> ScanResult:
    table = _named(numbers.table)
    findings, shown = (_footprints if numbers.base_ise is None else _changes)(table, numbers)
    skipped = Table(
        "scan_left_out",
        "Candidates left out of the scan",
        _named(numbers.left_out),
        (_NAME, Column("reason", "Reason")),
        is_detail=True,
    )
    return ScanResult(
        **numbers.carried,
        left_out=numbers.left_out,
        correlations=numbers.correlations,
        assembled=numbers.assembled,
        findings=tuple(findings),
        exhibits=(_frontier(table, numbers), *shown, *[skipped] * bool(len(skipped.frame))),
    )


def _footprints(table: pd.DataFrame, numbers: Scan) -> tuple[list[str], list[Table]]:
    """The paper's scan."""
    sample, setting = numbers.sample, numbers.sample.source.describe()
    every_candidate = Table(
        "scan",
        f"Every candidate added to the market: {setting}",
        table,
        (_NAME, _GAIN, _SIZE, show.SA, show.IAE, show.ISE, show.SUP),
        notes=(_coordinates_note(numbers), show.FUNCTIONALS_NOTE, _DESCRIPTIVE, sample.note),
        is_detail=len(table) > _LARGEST + _SMALLEST,
    )
    return _footprint_findings(table, numbers.correlations), [
        _extremes(table, numbers) if every_candidate.is_detail else every_candidate,
        *_correlation_tables(table, numbers.correlations),
        *([_assembled_table(numbers.assembled, setting)] if len(numbers.assembled) else []),
        *[every_candidate] * every_candidate.is_detail,
    ]


def _footprint_findings(table: pd.DataFrame, correlations: pd.DataFrame) -> list[str]:
    extreme = table.loc[table["iae_bp"].idxmax()]
    iae = correlations.set_index("norm").loc["IAE"]
    largest = (
        f"Of {counted(len(table), 'candidate')} added to the market, {extreme['name']} leaves the "
        f"largest pricing errors ({extreme['iae_bp']:,.1f} bp a year on average, for a Sharpe "
        f"ratio gain of {extreme['delta_sr']:.2f})."
    )
    if iae.isna().any():
        return [largest]
    return [
        f"{largest} The errors' rank correlation with the Sharpe gain is {iae['spearman']:.2f}.",
        f"Their linear correlation is {iae['pearson']:.2f}, or "
        f"{iae['pearson_without_extreme']:.2f} without {extreme['name']}. A factor's loading on "
        f"size explains {iae['size_r2']:.1%} of their variance.",
    ]


def _changes(table: pd.DataFrame, numbers: Scan) -> tuple[list[str], list[Table]]:
    """The scan on a base model, with the strongest evidence first."""
    base, sample = numbers.base.name, numbers.sample
    table = table.sort_values(["p_family", "p_change", "delta_ise_bp2"], kind="stable")
    every_candidate = Table(
        "scan",
        f"Every candidate added to {base}: {sample.source.describe()}",
        table,
        (
            *(_NAME, _GAIN, show.SA, show.ISE),
            Column("delta_ise_bp2", "Change in ISE", "+,.0f"),
            Column("p_change", "p", "p", tex="$p$"),
            Column("p_family", "Adjusted p", "p"),
            Column("is_changed", "Changes the curve"),
        ),
        notes=(
            f"ΔSR is the gain in annual maximum Sharpe ratio from adding the factor to {base}.",
            show.SA_NOTE,
            f"ISE is the curve's integrated squared error, and {base}'s own is "
            f"{numbers.base_ise:,.0f}.",
            "p tests by sign flips that the factor leaves the curve as it was. The adjusted p "
            f"allows for trying {counted(len(table), 'candidate')}. The direction is not tested. "
            "`capaxis compare` does that.",
            show.BEYOND_NOTE,
            sample.note,
        ),
        is_detail=len(table) > _LARGEST + _SMALLEST,
    )
    strongest = replace(
        every_candidate,
        name="scan_strongest",
        title=f"The strongest candidates added to {base}: {sample.source.describe()}",
        frame=table[: _LARGEST + _SMALLEST],
        is_detail=False,
    )
    return [_change_finding(table, numbers)], [
        *[strongest] * every_candidate.is_detail,
        every_candidate,
    ]


def _change_finding(table: pd.DataFrame, numbers: Scan) -> str:
    curve = f"{numbers.base.name}'s curve along {numbers.sample.source.axis_name}"
    tried, changed = counted(len(table), "candidate"), table[table["is_changed"].eq(True)]
    if table["is_changed"].isna().all():
        return f"On whether any of {tried} changes {curve}, {numbers.sample.no_verdict}."
    if changed.empty:
        return f"None of {tried} is shown to change {curve}, allowing for the number tried."
    verbs = {"lower": "falls", "higher": "rises"}
    moves = [
        f"{verbs[direction]} with {listed_briefly(rows['name'], 5)}"
        for direction, rows in groups(changed.sort_values("delta_ise_bp2"), "direction")
    ]
    return (
        f"Of {tried}, {len(changed):,} {'changes' if len(changed) == 1 else 'change'} {curve}, "
        f"allowing for the number tried. Its squared error {', and '.join(moves)}."
    )


def _coordinates_note(numbers: Scan) -> str:
    market, size = numbers.benchmark.market, numbers.benchmark.size
    return (
        f"ΔSR is the annualized gain in maximum Sharpe ratio from adding the factor to {market}. "
        + (
            f"Size β is its loading on {size}, given the market."
            if size
            else "No size factor is loaded."
        )
    )


def _named(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(name=frame["provider"].astype(str) + "." + frame["factor"].astype(str))


def _frontier(table: pd.DataFrame, numbers: Scan) -> Chart:
    sample = numbers.sample
    notable = {table.loc[table[field].idxmax(), "name"] for field in ("iae_bp", "delta_sr")}
    notable |= set(table.loc[table["provider"].isin(["q5", "file"]), "name"][:8])
    families = groups(table.assign(family=table["provider"].replace(_FAMILIES)), "family")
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
        f"Footprint against Sharpe gain: {sample.source.describe()}",
        (
            Panel(
                f"IAE of {numbers.base.name} plus one factor (bp a year)",
                "Sharpe gain",
                (*points, line),
            ),
        ),
        notes=(
            _FOOTPRINT_NOTE,
            "The frontier is the largest gain among candidates with no larger footprint.",
            sample.note,
        ),
    )


def _extremes(table: pd.DataFrame, numbers: Scan) -> Table:
    sample = numbers.sample
    panels = {
        "Panel A. Largest footprints": table.nlargest(_LARGEST, "iae_bp"),
        "Panel B. Smallest footprints": table.nsmallest(_SMALLEST, "iae_bp"),
        "Memo: size factors": table[table["factor"] == "smb"],
        "Memo: factors from --factors": table[table["provider"] == "file"][:_LARGEST],
    }
    return Table(
        "scan_extremes",
        f"Footprint, Sharpe gain and size loading: {sample.source.describe()}",
        pd.concat(rows.assign(panel=heading) for heading, rows in panels.items()),
        (_NAME, _GAIN, show.IAE, _SIZE),
        notes=(_FOOTPRINT_NOTE, _coordinates_note(numbers), _DESCRIPTIVE, sample.note),
        group="panel",
    )


def _correlation_tables(table: pd.DataFrame, correlations: pd.DataFrame) -> list[Table]:
    if correlations["spearman"].isna().all():
        return []
    norm, extreme = Column("norm", "Measure"), table.loc[table["iae_bp"].idxmax(), "name"]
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
            show.FUNCTIONALS_NOTE,
            "Correlations are with ΔSR. The count is of candidates above the median ΔSR and below "
            "the median measure. Size R² is that of the measure on the absolute size β, and the "
            "last column uses its residual.",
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
        notes=(
            _FOOTPRINT_NOTE,
            "ISE is the integrated squared error. The factors' footprints do not add up to the "
            "model's.",
        ),
    )
