import datetime

import pandas as pd
import pytest

from capaxis._analyses.study.models import Factor, built_in_models, parse_models
from capaxis._analyses.study.period import Period
from capaxis.errors import InputError


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        (1968, "1968-01-01", "1968-12-31"),
        ("1968-02", "1968-02-01", "1968-02-29"),
        ("196802", "1968-02-01", "1968-02-29"),
        ("1968-02-05", "1968-02-05", "1968-02-05"),
        (19680205, "1968-02-05", "1968-02-05"),
        (pd.Timestamp("1968-02-05 16:00"), "1968-02-05", "1968-02-05"),
    ],
)
def test_all_of_a_year_month_or_day_counts(text, first, last):
    assert Period.between(text, text) == Period(*map(datetime.date.fromisoformat, (first, last)))


@pytest.mark.parametrize("text", ["68", "1968-13", "1967-02-29", "02/05/1968", "", "0000", 1968.5])
def test_what_is_no_date_is_refused(text):
    with pytest.raises(InputError, match="is not a date"):
        Period.between(text, None)


def test_a_users_model_can_extend_a_built_in_one():
    quality = Factor("my.lab", "quality")
    ff5, mine, odd = parse_models(
        ["ff5", "FF5", "Mine = FF5 + My.Lab.Quality", "=x=ff3.smb"], [quality]
    )
    assert ff5 == built_in_models()[3]
    assert (mine.name, mine.factors) == ("Mine", (*ff5.factors, quality))
    assert odd.name == "=x"


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["Carhardt"], "Unknown model 'Carhardt'. Did you mean Carhart"),
        (["m=CAPM+smb"], "Did you mean ff3.smb"),
        (["m="], "empty term"),
        (["m=CAPM+"], "empty term"),
        (["FF5=ff3.smb"], "built-in model's name"),
        (["m=ff3.smb", "m=ff3.hml"], "Two different models are named 'm'"),
        (["FF3-ff5.hml"], "drops ff5.hml, which it does not have"),
        (["CAPM-mkt_rf"], "drops all of its factors"),
        (["FF5-"], "empty term"),
        (["m=CAPM+ff3.rf"], "risk-free rate"),
    ],
)
def test_bad_models_are_refused(texts, message):
    with pytest.raises(InputError, match=message):
        parse_models(texts, [Factor("ff3", "smb")])


@pytest.mark.parametrize(
    ("text", "factors"),
    [
        ("FF5-ff5.hml", "ff5.mkt_rf ff5.smb ff5.rmw ff5.cma"),
        ("m = FF3 - hml + my-lab.a-b", "ff3.mkt_rf ff3.smb my-lab.a-b"),
        ("m=FF3+my-lab.a-b-my-lab.a-b-ff3.smb", "ff3.mkt_rf ff3.hml"),
        ("Carhart-FF3", "mom.mom"),
    ],
)
def test_a_model_can_drop_a_factor(text, factors):
    (model,) = parse_models([text], [Factor("my-lab", "a-b")])
    assert list(map(str, model.factors)) == factors.split()


def test_a_regions_models_use_its_factors():
    (carhart,) = parse_models(["Carhart"], [], "japan")
    assert {factor.provider for factor in carhart.factors} == {"japan_ff3", "japan_mom"}
    with pytest.raises(InputError, match="q5 has no factors for Japan"):
        parse_models(["q5"], [], "japan")
