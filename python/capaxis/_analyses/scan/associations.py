"""How a factor's footprint relates to its Sharpe gain and its size loading (paper, section 6)."""

from typing import Any

import pandas as pd

from capaxis._stats.factor_map import pearson, residualize, spearman


def associations(table: pd.DataFrame) -> pd.DataFrame:
    """A record for each norm. The size columns leave out FF3's SMB, which has no loading."""
    norms = {
        "ISE": table["ise_bp2"],
        "IAE": table["iae_bp"],
        "SUP": table["sup_bp"],
        "|SA|": table["sa_bp"].abs(),
    }
    return pd.DataFrame([{"norm": name, **_of_norm(table, norm)} for name, norm in norms.items()])


def signed_size_correlation(table: pd.DataFrame) -> float:
    """Spearman's correlation of the signed area with the signed size loading."""
    return spearman(*table[["sa_bp", "size_beta"]].dropna().to_numpy().T)


def _of_norm(table: pd.DataFrame, by_factor: pd.Series) -> dict[str, Any]:
    norm, gain = by_factor.to_numpy(), table["delta_sr"].to_numpy()
    is_rest = (table.index != table["iae_bp"].idxmax()).astype(bool)
    has_size = table["size_beta"].notna().to_numpy()
    size = table["size_beta"].abs().to_numpy()[has_size]
    is_high_and_low = (gain > table["delta_sr"].median()) & (norm < by_factor.median())
    return {
        "pearson": pearson(norm, gain),
        "spearman": spearman(norm, gain),
        "n_high_sr_low_error": int(is_high_and_low.sum()),
        "size_r2": pearson(norm[has_size], size) ** 2,
        "size_spearman": spearman(norm[has_size], size),
        "size_residual_spearman": spearman(residualize(norm[has_size], size), gain[has_size]),
        "pearson_without_extreme": pearson(norm[is_rest], gain[is_rest]),
        "spearman_without_extreme": spearman(norm[is_rest], gain[is_rest]),
        "spearman_with_iae": spearman(norm, table["iae_bp"].to_numpy()),
    }
