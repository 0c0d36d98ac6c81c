"""Factor files, size portfolios and characteristics."""

from pathlib import Path

import pandas as pd
import pytest

from capaxis._ingest import read_factor_file
from capaxis.errors import InputError
from ingest.samples import FRENCH, SAMPLES, SIZE_BLOCKS, legacy, market, returns, size_file

MONTHS = pd.date_range("1999-01", periods=30, freq="MS")
CASES = Path(__file__).parent / "cases"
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
    top = store.table("portfolios").iloc[-1]
    assert top[["bucket", "ret", "n_firms", "market_cap"]].tolist() == [10, 0.1, 109, 109 * 1009e6]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (size_file(SIZE_BLOCKS[:-1]), "cut off"),
        (FRENCH.replace("CRSP", "Bloomberg"), "not for the US"),
        (SAMPLES["size_portfolios"].frame.assign(**{"Dec 4": None}), "no return for decile 4"),
        (FRENCH.replace("HML", "X"), "no column HML"),
        (
            returns(["Mom"], pd.bdate_range("2000", periods=70)).to_csv(float_format="%.2f")[:-2],
            "cut off",
        ),
        (returns(["Mom"], pd.date_range("2000-01-07", periods=30, freq="7D")), "are weekly"),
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
        (returns(["a", "b"], MONTHS[:6], size=0.03), "give --units fraction"),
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


@pytest.mark.parametrize(
    ("name", "units", "factor", "count", "first_date", "first"),
    [
        ("one_factor_daily.csv", "percent", "wml", 15, "2021-03-01", 0.0039),
        ("one_factor_annual_block.csv", "percent", "wml", 24, "2011-01-01", -0.0298),
        ("liquidity_minus99.txt", "fraction", "traded_liq_(liq_v)", 22, "2011-03-01", 0.004914),
        ("code_before_date.csv", "fraction", "riskpremium1", 24, "2011-01-01", -0.00739),
    ],
)
def test_files_in_the_shapes_that_researchers_use(
    store, name, units, factor, count, first_date, first
):
    assert store.load(CASES / name, provider="lab", units=units).warnings == ()
    rows = store.table("factors").query("factor == @factor")
    assert (len(rows), str(rows["date"].iloc[0].date())) == (count, first_date)
    assert rows["ret"].iloc[0] == pytest.approx(first, rel=1e-14)


@pytest.mark.parametrize(
    "text",
    [
        "market,Trdmnt,a\n200001,2011-01,1.5\n200001,2011-02,-2\n",
        "id,country,when,a\n5,CN,31/01/2011,1.5\n5,CN,28/02/2011,-2\n",
        "a,ym\n1.5,201101\n-2,201102\n",
        "Returns, in percent\n\n,a\n201101,1.5\n201102,-2\n\nAnnual returns\n2011,9\n",
        "Returns of one factor\n\n   a\n201101  1.5\n201102  -2\n\n Annual\n   a\n2011  9\n",
    ],
)
def test_codes_before_the_date_and_annual_blocks_are_left_out(store, text):
    store.load(text, provider="lab", units="percent")
    rows = store.table("factors")[["factor", "date", "ret"]].astype({"date": str})
    assert rows.to_numpy().tolist() == [["a", "2011-01-01", 0.015], ["a", "2011-02-01", -0.02]]


@pytest.mark.parametrize(
    ("units", "size", "codes"),
    [
        ("percent", 3, [-99, -99.9, -99.99, -999, -9999]),
        ("fraction", 0.03, [-99, -66, -99.99 / 100, -0.9999, -999 / 100]),
    ],
)
def test_codes_for_a_missing_value(store, units, size, codes):
    frame = returns(["a"], MONTHS, size=size)
    frame.loc[:4, "a"] = codes
    assert store.load(frame, provider="lab", units=units).warnings == ()
    assert len(store.table("factors")) == len(MONTHS) - 5


@pytest.mark.parametrize(
    ("units", "values", "advice"),
    [
        ("percent", range(100, 130), "index levels"),
        ("percent", [-8888, *[1.5] * 29], "such as -8888, on 1999-01-01"),
        ("fraction", [-8888, *[0.015] * 29], "such as -8888, on 1999-01-01"),
        ("fraction", [0.0002] * 30, "divided by 100 twice"),
    ],
)
def test_advice_never_names_units_that_would_not_help(store, units, values, advice):
    with pytest.raises(InputError, match=advice) as refusal:
        store.load(pd.DataFrame({"date": MONTHS, "a": values}), provider="lab", units=units)
    assert "--units" not in str(refusal.value)


def test_a_file_of_many_factors(store):
    frame = returns([f"f{number}" for number in range(300)], MONTHS, size=0.03)
    store.load(frame, **LAB)
    stored = store.table("factors").pivot(index="date", columns="factor", values="ret")
    assert (stored[frame.columns[1:]].to_numpy() == frame.iloc[:, 1:].to_numpy()).all()
