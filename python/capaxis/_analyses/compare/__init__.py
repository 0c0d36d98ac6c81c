"""Test two models against each other, by their curves and by their Sharpe ratios."""

from collections.abc import Sequence
from dataclasses import replace

from capaxis._analyses.axes import open_axes
from capaxis._analyses.compare import compute, pooled, present, present_pooled
from capaxis._analyses.study.options import Inference, Selection
from capaxis._store.database import Database
from capaxis.errors import InputError


def run(
    database: Database, selection: Selection, inference: Inference, axes: Sequence[str] = ()
) -> present.CompareResult:
    """Along the selection's axis, or along ``axes``, which may be "all"."""
    if inference.test == "sign-flip":
        raise InputError(
            "The sign-flip test needs a null that one regression can impose, and equal curves are "
            "not one. Use --test paper or --test small-sample, or drop --test."
        )
    is_all = pooled.ALL in map(str.lower, axes)
    if is_all or axes[1:]:
        opened = open_axes(database, selection, inference, () if is_all else axes)
        return present_pooled.result(pooled.compare_pooled(opened))
    selection = replace(selection, axis=axes[0]) if axes else selection
    return present.result(compute.compare(database, selection, inference))
