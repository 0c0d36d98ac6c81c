"""One invented market, exported in both of CRSP's layouts, against answers computed elsewhere."""

from functools import partial

import pytest

from capaxis._build import build
from capaxis._ingest import LoadOptions, load
from capaxis._store.folder import Folder
from support.invented import ANSWERS, assert_matches_answer
from support.warehouses import read


@pytest.fixture(scope="module", params=["legacy", "ciz"])
def invented(request, reference_data, tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp(request.param))
    load(folder, [reference_data / "invented" / f"crsp_{request.param}.csv.gz"], LoadOptions())
    build(folder)
    return folder


@pytest.mark.parametrize("answer", ANSWERS)
def test_warehouse_matches_the_reference_answers(invented, answer, reference_data):
    assert_matches_answer(partial(read, invented), answer, reference_data)


def test_no_stock_contradicts_its_cap(invented):
    assert read(invented, "audit.contradictions", "affects_results").empty
    assert read(invented, "audit.setting_conflicts").empty
