import pytest

from analyses.by_hand import only
from capaxis.errors import InputError

OPTIONS = {"models": "FF3", "draws": 1000, "start": 2001}


@pytest.fixture(scope="module")
def result(warehouse):
    return warehouse.robustness(**OPTIONS)


def test_there_is_one_record_for_each_specification(result):
    choices = ["schedule", "frequency", "aggregation", "sample", "test", "lags"]
    # Five schedules, days and two kinds of month, three samples, and five tests.
    assert len(result.table) == len(result.table[choices].drop_duplicates()) == 5 * 3 * 3 * 5


@pytest.mark.parametrize(
    ("specification", "options"),
    [
        (
            {"schedule": "quarterly", "frequency": "daily", "sample": "first_half", "hac_lags": 42},
            {"test": "paper", "hac_lags": 42, "end": 2003},
        ),
        (
            {"schedule": "daily", "frequency": "daily", "sample": "second_half"},
            {"test": "small-sample", "start": 2004},
        ),
        (
            {"schedule": "monthly", "aggregation": "compound", "sample": "whole"},
            {"test": "sign-flip", "aggregation": "compound"},
        ),
    ],
)
def test_a_specification_equals_diagnose(warehouse, result, specification, options):
    record = only(result.table, test=options["test"], **specification)
    expected = warehouse.diagnose(schedule=record["schedule"], **OPTIONS | options).table.iloc[0]
    assert record["sa_bp"] == pytest.approx(expected.sa_bp, rel=1e-9)
    assert (record["n_obs"], record["p_ise"]) == (expected.n_obs, expected.p_verdict)


def test_the_sentences_count_only_specifications_with_a_verdict(result):
    table = result.table
    is_long = table.n_obs >= 60
    rejected = (table.p_ise[is_long] < 0.05).sum()
    assert f"in {rejected} of {is_long.sum()} specifications" in result.findings[0]
    assert f"{(~is_long).sum()} more have no verdict" in result.findings[0]
    assert "descriptive" in result.findings[-1]


def test_an_error_in_one_half_makes_the_dates_matter_most(edited):
    warehouse = edited(
        "update bridge_daily set bridge_return = bridge_return + if(year(date) < 2004, 0.01, 0) "
        "* p * (1 - p) - avg from (select schedule as s, axis as a, p as q, avg(bridge_return) "
        "as avg from bridge_daily where year(date) >= 2004 group by all) "
        "where schedule = s and axis = a and p = q"
    )
    result = warehouse.robustness(frequency="daily", schedule="monthly", **OPTIONS)
    assert set(result.table.schedule) == {"monthly"}
    assert "matters most is the stretch of dates" in result.findings[1]


def test_it_takes_one_model(warehouse):
    with pytest.raises(InputError, match="one model at a time"):
        warehouse.robustness(models=["FF3", "FF5"])
