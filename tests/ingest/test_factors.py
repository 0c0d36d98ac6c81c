"""Factor files, size portfolios and characteristics."""

import pandas as pd
import pytest

from capaxis._ingest import read_factor_file
from capaxis.errors import InputError
from ingest.samples import FRENCH, SAMPLES, SIZE_BLOCKS, legacy, market, returns, size_file

MONTHS = pd.date_range("1999-01", periods=30, freq="MS")
LAB = {"provider": "lab", "units": "fraction"}


def test_frenchs_preamble_codes_and_annual_block(store):
    store.load(FRENCH)
    factors = store.table("factors")
    assert len(factors) == 7
    assert factors.query("factor == 'hml'")["ret"].tolist() == [pytest.approx(-0.0827)]
    assert set(factors["date"].astype(str)) == {"1999-11-01", "1999-12-01"}
    assert store.inputs.sources[0].vintage == "CRSP 202412"


def test_a_column_of_remarks_filled_down_through_frenchs_blocks(store):
    store.load(FRENCH)
    preamble, _, table = FRENCH.partition(",Mkt-RF,SMB,HML,RF\n")
    remarked = table.replace("\n", ",checked\n")
    assert not store.load(f"{preamble},Mkt-RF,SMB,HML,RF,Remarks\n{remarked}").has_changed


def test_size_portfolios_take_the_value_weighted_block(store):
    store.load(size_file(SIZE_BLOCKS))
    top = store.table("size_portfolios").iloc[-1]
    assert top[["decile", "ret", "n_firms", "average_size"]].tolist() == [10, 0.1, 109, 1009]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (size_file(SIZE_BLOCKS[:-1]), "cut off"),
        (
            "Portfolios formed on BE/ME.\n" + size_file(SIZE_BLOCKS),
            "not total returns sorted on size",
        ),
        (FRENCH.replace("CRSP", "Bloomberg"), "not for the US"),
        (SAMPLES["size_portfolios"].frame.assign(**{"Dec 4": None}), "no return for decile 4"),
        (FRENCH.replace("HML", "X"), "no column HML"),
        (
            returns(["Mom"], pd.bdate_range("2000", periods=70)).to_csv(float_format="%.2f")[:-2],
            "cut off",
        ),
        (returns(["Mom"], pd.date_range("2000-01-07", periods=30, freq="7D")), "7 days apart"),
        (returns(["Mom"], MONTHS, size=0.04), "--units fraction"),
        (pd.concat([SAMPLES["jkp"].frame, SAMPLES["jkp"].frame.assign(location="jpn")]), "--where"),
        (SAMPLES["own_wide"].frame, "--provider and --units"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_a_wrong_factor_file(store, content, message):
    store.refuses(message, content)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (returns(["a", "b"], MONTHS[:6], size=0.03), "needs --units fraction"),
        (returns(["a", "b"], MONTHS).assign(b=0.01), "'b' would barely move"),
        (returns(["a"], pd.bdate_range("2000", periods=20) - pd.Timedelta(days=1)), "weekend"),
        (returns(["a", "\uff41"], MONTHS), "count as different factors"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_doubtful_factors_load_with_a_warning(store, frame, message):
    (warning,) = store.load(frame, provider="lab", units="percent").warnings
    assert message in warning


def test_own_factors_need_the_right_units_and_a_free_name(store):
    in_percent = returns(["quality"], MONTHS, size=3)
    store.refuses("Give --units", in_percent, provider="lab")
    store.refuses("give --units percent", in_percent, **LAB)
    store.refuses(
        "prices", in_percent.assign(quality=range(100, 130)), provider="lab", units="percent"
    )
    store.refuses("kept for that provider", in_percent, provider="FF3", units="percent")


def test_themes_are_marked(store):
    themes = SAMPLES["jkp"].frame.rename(columns={"direction": "n_factors"})
    store.load(SAMPLES["jkp"].frame, themes.assign(name=themes["name"] + " theme"))
    factors = store.table("factors")
    assert factors["is_theme"].tolist() == factors["factor"].str.endswith("theme").tolist()


def test_a_vintage_replaces_its_dates_in_its_own_series(store):
    old, new = (
        returns(["a", "b"], MONTHS, size=0.03),
        returns(["a"], MONTHS[10:20], size=0.03, seed=1),
    )
    store.load(old, **LAB)
    store.load(new, **LAB)
    stored = store.table("factors").pivot(index="date", columns="factor", values="ret")
    assert stored["a"].tolist() == [*old["a"][:10], *new["a"], *old["a"][20:]]
    assert stored["b"].tolist() == old["b"].tolist()
    assert len(store.inputs.sources) == 2


def test_vintages_must_meet_but_a_series_may_have_its_own_gaps(store):
    frame = returns(["a"], MONTHS, size=0.03)
    store.load(frame[:10].drop(index=[4, 5]), **LAB)
    store.refuses("hole in the series 'lab monthly a'", frame[11:], **LAB)
    store.load(frame[11:], allow_gaps=True, **LAB)
    assert not store.load(frame[11:], **LAB).has_changed


def test_names_stay_text(store):
    names = ["it's", '"q"', "{{x}}", "<script>", "=1", "100%"]
    store.load(returns(names, MONTHS, size=0.03), provider="o'b {{ 1 }}", units="fraction")
    factors = store.table("factors")
    assert set(factors["factor"]) == set(names)
    assert set(factors["provider"]) == {"o'b {{ 1 }}"}


def test_a_file_for_one_call_writes_nothing(store):
    sample = SAMPLES["own_wide"]
    path = store.write(sample.frame.assign(Synthetic=1))
    frame = read_factor_file(path, units="fraction")
    assert sorted(frame["ret"]) == sorted(sample.expected()["ret"])
    assert set(frame["provider"]) == {"file"}
    assert frame.attrs["is_synthetic"]
    assert list(store.directory.iterdir()) == [path]
    with pytest.raises(InputError, match="--units"):
        read_factor_file(path, units=None)


def test_a_characteristic_must_name_loaded_stocks_and_never_looks_ahead(store):
    store.load(legacy(market()))
    text = "permno,month,bm\n10001.0,199912,0.5\n77,199912,0.7\n"
    columns = {"stock_id": "permno", "date": "month", "value": "bm"}
    store.refuses("none of its identifiers", text.replace("10001", "5"), axis="bm", map=columns)
    store.load(text, axis="bm", map=columns)
    assert store.table("characteristics").iloc[0].tolist() == [
        "bm",
        "10001",
        pd.Timestamp("1999-12-31"),
        0.5,
    ]
