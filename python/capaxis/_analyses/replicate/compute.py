"""Decide which of the paper's numbers the warehouse can check, and check them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from capaxis._analyses.layout import Basis, Numbers
from capaxis._analyses.replicate import paper, pipeline, requirements
from capaxis._analyses.replicate.ours import Ours
from capaxis._analyses.replicate.tolerances import matches, tolerance
from capaxis._analyses.sources.stored import build_provenance
from capaxis._analyses.study.options import Inference
from capaxis._store.database import Database
from capaxis.errors import InputError


@dataclass(frozen=True, kw_only=True, eq=False)
class Replication(Numbers):
    published: list[paper.Published]  # one for each record of the table
    pipeline: pd.DataFrame


def replicate(database: Database) -> Replication:
    comparisons = pipeline.no_comparisons()
    # For each kind of data: our numbers on it, or the reason that there are none.
    by_data: dict[str, Ours | str] = {}
    try:
        requirements.require_crsp_layout(database)
        comparisons = pipeline.beside_french(database)
        pipeline.require_crsps_market(comparisons)
        requirements.require_papers_build(database)
        by_data["crsp"] = Ours(database, "stocks")
    except InputError as error:
        by_data["crsp"] = str(error)
    try:
        requirements.require_real_data(database)
        by_data["public"] = Ours(database, "public-deciles")
    except InputError as error:
        by_data["public"] = str(error)

    published = paper.published()
    inference = Inference(draws=paper.DRAWS)
    return Replication(
        table=pd.DataFrame([_record(number, by_data) for number in published]),
        published=published,
        pipeline=comparisons,
        # Doubts about the data can name stocks, and this result is meant to be posted.
        basis=Basis(build_provenance(database) | inference.provenance, ()),
    )


def _record(number: paper.Published, by_data: dict[str, Ours | str]) -> dict[str, Any]:
    record = {
        "exhibit": number.exhibit,
        "row": number.row,
        "statistic": number.statistic,
        "paper": number.value,
        "ours": np.nan,
        "tolerance": tolerance(number),
        "status": "not_checked",
        "data": None,
        "reason": None,
    }
    for data in ("crsp", "public") if number.is_public else ("crsp",):
        source = by_data[data]
        try:
            if isinstance(source, Ours):
                ours = source.value(number)
                status = "matches" if matches(number, ours) else "differs"
                return record | {"ours": ours, "status": status, "data": data}
            reason = source
        except InputError as error:
            reason = str(error)
    return record | {"reason": reason}
