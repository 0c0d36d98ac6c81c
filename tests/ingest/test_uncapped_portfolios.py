"""Portfolios without market caps: Hou, Xue and Zhang's, Open Source Asset Pricing's, a user's."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from capaxis._ingest import unload
from ingest.test_exchange_files import archive
from support.french_files import (
    DECILES,
    MONTHS,
    Portfolios,
    formed_on,
    own_portfolios,
    random_percent,
)


def long(buckets, seed):
    wide = random_percent(buckets, MONTHS, seed)
    return wide.stack().rename_axis(["date", "bucket"]).reset_index(name="ret")


def global_q(signal, seed, *, with_size=False):
    rows = long(range(15 if with_size else 10), seed)
    ranks = {f"rank_{signal}": rows["bucket"] % (5 if with_size else 10) + 1}
    ranks = {"rank_ME": rows["bucket"] // 5 + 1, **ranks} if with_size else ranks
    dates = {"year": rows["date"].dt.year, "month": rows["date"].dt.month}
    return pd.DataFrame({**dates, **ranks, "nstocks": 40 + seed, "ret_vw": rows["ret"]})


def returns_of(store, portfolio_set):
    rows = store.table("portfolios").query("portfolio_set == @portfolio_set")
    return rows.sort_values(["date", "second_bucket", "bucket"])["ret"] * 100


def described(store, *columns):
    return (
        store.table("portfolios")[list(columns)]
        .drop_duplicates()
        .astype(object)
        .fillna("")
        .to_numpy()
        .tolist()
    )


@pytest.mark.parametrize("container", ["zip", "misspelt zip", "folder"])
def test_the_sorts_of_one_download_are_one_source_with_its_category(store, container):
    sorts = {"BM": global_q("BM", 1), "Rev_1": global_q("Rev_1", 2), "ME": global_q("ME", 3)}
    folder = "vgv" if container == "misspelt zip" else "vvg_monthly_2025"
    files = {
        f"{folder}/portf_{n}_monthly_2025.csv": s.to_csv(index=False) for n, s in sorts.items()
    }
    if container == "folder":
        given = max(store.write(text, name) for name, text in files.items()).parent
    else:
        given = store.write(archive(files), "vvg_monthly_2025.zip")
    summary = store.load(given)
    assert (summary.warnings, len(store.inputs.sources)) == ((), 1)
    assert described(store, "axis", "category", "origin", "n_firms", "market_cap") == [
        [axis, "value", "one-way", firms, ""]
        for axis, firms in [("bm", 41), ("me", 43), ("rev_1", 42)]
    ]
    for name, frame in sorts.items():
        assert_allclose(returns_of(store, f"global-q: {name.lower()}"), frame["ret_vw"])
    assert not store.load(given).has_changed


@pytest.mark.parametrize("order", [1, -1])
def test_a_two_way_sort_is_on_its_signal_whatever_the_order_of_columns(store, order):
    frame = global_q("R11_1", 1, with_size=True)
    store.load(frame[frame.columns[::order]], global_q("R11_1", 2))
    assert_allclose(returns_of(store, "global-q: me_r11_1"), frame["ret_vw"])
    assert described(store, "axis", "second_axis", "origin") == [
        ["r11_1", "me", "two-way"],
        ["r11_1", "", "one-way"],
    ]
    assert store.table("portfolios").query("origin == 'two-way'")["second_bucket"].max() == 3


def test_their_sort_on_size_leaves_frenchs_alone(store):
    store.load(Portfolios.invented(DECILES, is_on_size=True).monthly_file(formed_on("ME")))
    before = store.table("portfolios")
    assert store.load(global_q("ME", 1), global_q("BM", 1, with_size=True)).warnings == ()
    after = store.table("portfolios").query("axis == 'market_cap'").reset_index(drop=True)
    assert after[["bucket", "ret", "market_cap"]].equals(before[["bucket", "ret", "market_cap"]])


def test_a_fault_in_one_of_many_sorts_is_located(store):
    files = {f"{n}.csv": global_q(n, 1).to_csv(index=False) for n in ("a", "b")}
    store.refuses(
        "b.csv, line 302: 'oops'", archive(files | {"b.csv": files["b.csv"] + "2001,7,1,4,oops\n"})
    )
    in_fractions = global_q("b", 1).assign(ret_vw=lambda r: r["ret_vw"] / 100)
    assert "'b' would barely move" in str(
        store.load(archive(files | {"b.csv": in_fractions.to_csv(index=False)})).warnings
    )


def test_open_source_asset_pricings_long_and_wide_files(store):
    signals = {"Mom12m": long(["01", "02", "03", "LS"], 1), "Size": long(["01", "02", "LS"], 2)}
    rows = pd.concat(signals | {"Dummy": long(["01"], 3)}, names=["signalname", None]).reset_index(
        0
    )
    rows = rows.rename(columns={"bucket": "port"}).assign(signallag=0.5, Nlong=9, Nshort=0)
    wide = random_percent(["port01", "port02", "portLS"], MONTHS, 4).rename_axis("date")
    summary = store.load(rows, store.write(wide.reset_index().to_csv(), "BM.csv"))
    assert summary.warnings == ()
    assert "left out 'dummy'" in str(summary.lines)
    assert described(store, "axis", "provider") == [
        [a, "osap"] for a in ("bm", "mom12m", "osap_size")
    ]
    assert_allclose(
        returns_of(store, "osap: mom12m"), signals["Mom12m"].query("bucket != 'LS'")["ret"]
    )
    assert_allclose(returns_of(store, "osap: bm"), wide[["port01", "port02"]].stack())

    (warning,) = store.load(global_q("BM", 1)).warnings
    assert "give the axis 'bm'" in warning
    store.start_afresh()
    store.load(rows, map={"axis": warning.split("axis=")[1].split('"')[0]})
    assert described(store, "axis") == [["mom12m_2"], ["size_2"]]


@pytest.mark.parametrize(
    ("names", "options"),
    [
        (["1", "2", "3", "3-1"], {}),
        (["Lo", "2", "Hi", "H-L"], {}),
        (["Q1", "Q2", "Q3", "Q3-Q1"], {}),
        (["decile-1", "decile-2", "decile-3", "LS"], {}),
        (["growth", "blend", "value", "all"], {"map": {"1": "growth", "2": "blend", "3": "value"}}),
    ],
)
def test_a_column_for_each_bucket(store, names, options):
    wide = random_percent(names, MONTHS).rename_axis("month")
    store.load(wide.to_csv(), portfolios="quality", units="percent", **options)
    assert_allclose(returns_of(store, "user's quality"), wide[names[:3]].stack())
    assert described(store, "market_cap", "category") == [["", ""]]


def test_a_long_file_of_many_sorts_with_and_without_caps(store):
    capped = own_portfolios([1, 2, 3]).assign(signal="Quality")
    plain = own_portfolios([1, 2], MONTHS[5:], 1).assign(signal="noise", market_cap=None)
    assert store.load(pd.concat([capped, plain]), portfolios="lab").warnings == ()
    assert described(store, "axis", "category") == [["noise", "lab"], ["quality", "lab"]]
    assert_allclose(returns_of(store, "user's lab: noise"), plain["ret"] * 100)

    too_long = pd.concat([capped, plain.assign(signal="x" * 201)])
    store.refuses("needs a name of 1 to 200", too_long, portfolios="lab")
    store.refuses("give the axis 'noise' already", plain, portfolios="noise")
    store.load(plain, portfolios="mine")  # one sort takes the name that is given
    assert ["mine"] in described(store, "axis")


def test_caps_on_only_some_dates_are_refused(store):
    frame = own_portfolios([1, 2])
    store.load(frame[:30], portfolios="quality")
    store.refuses(
        "a return on 2000-04-01, but no market_cap",
        frame[30:].drop(columns="market_cap"),
        portfolios="quality",
    )


def test_the_real_files(store, reference_data):
    public = reference_data / "public"
    one_way = public / "hxz/portf_ilr_1_monthly_2021.csv"
    summary = store.load(public / "hxz/me_fric_monthly_2023.zip", one_way, public / "osap_deciles")
    assert summary.warnings == ()
    assert len(described(store, "axis")) == 9 + 1 + 2
    assert_allclose(returns_of(store, "global-q: ilr_1"), pd.read_csv(one_way)["ret_vw"])
    wide = pd.read_csv(public / "osap_deciles/BM.csv").filter(regex=r"port\d")
    assert_allclose(returns_of(store, "osap: bm"), wide.stack().dropna())


def test_one_sort_or_all_of_a_providers_can_be_unloaded(store):
    store.load(global_q("a", 1), global_q("b", 2, with_size=True), global_q("c", 3))
    unload(store.folder, portfolios="b")
    assert described(store, "axis") == [["a"], ["c"]]
    assert store.inputs.sources
    unload(store.folder, portfolios="global-q")
    assert (store.inputs.sources, store.inputs.files) == ((), ())


def test_a_longer_release_with_a_new_sort_needs_no_option(store):
    store.load(global_q("a", 1)[:200])
    assert store.load(global_q("a", 1), global_q("b", 2)).warnings == ()
    assert len(store.table("portfolios")) == 600
