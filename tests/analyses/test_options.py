import datetime

import pandas as pd
import pytest

from capaxis._analyses.inputs.models import Factor, built_in_models, parse_models
from capaxis._analyses.inputs.period import Period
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
        (["m=CAPM+ff3.rf"], "risk-free rate"),
    ],
)
def test_bad_models_are_refused(texts, message):
    with pytest.raises(InputError, match=message):
        parse_models(texts, [Factor("ff3", "smb")])
