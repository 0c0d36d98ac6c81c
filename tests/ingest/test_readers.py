"""Every reader gives the values that its file shows, however the file was saved."""

import random

import pandas as pd
import pytest

from ingest import forms
from ingest.samples import SAMPLES, ciz, legacy, market


@pytest.mark.parametrize("reader", SAMPLES)
def test_a_clean_file_loads_to_its_values_and_only_once(store, reader):
    sample = SAMPLES[reader]
    assert store.load(sample.frame, **sample.options).has_changed
    store.assert_holds(sample)
    manifest = store.folder.manifest.read_bytes()
    assert not store.load(sample.frame[::-1], **sample.options).has_changed
    assert store.folder.manifest.read_bytes() == manifest


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 40))]
)
@pytest.mark.parametrize("reader", SAMPLES)
def test_a_random_mix_of_forms_loads_to_the_same_values(store, reader, seed):
    sample = SAMPLES[reader]
    path, options = forms.save(sample.frame, store.directory, random.Random(f"{reader} {seed}"))
    store.load(path, **sample.options, **options)
    store.assert_holds(sample)


def eventful_market(layout):
    """With a first day, a midpoint, a gap in prices, a delisting, and a ticker spelled NA."""
    rows = market(end="2000-02-11").drop(index=range(40, 45))
    rows.loc[[0, 50], ["ret", "retx"]] = None
    rows.loc[50, ["price", "cap"]] = None
    ticker = rows["id"].map({10001: "NA", 10002: "TRUE", 10003: "BRK.B"})
    if layout == "ciz":
        frame = ciz(rows).assign(Ticker=ticker)
        frame.loc[39, ["DlyDelFlg", "ShareType", "DlyCap", "DlyRet"]] = ["Y", "N/A", None, -1]
    else:
        frame = legacy(rows).assign(TICKER=ticker)
        frame.loc[60, "PRC"] *= -1
        frame.loc[39, ["DLSTCD", "DLRET"]] = [552, -0.3]
    return frame


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 40))]
)
@pytest.mark.parametrize("layout", ["legacy", "ciz"])
def test_one_market_in_files_of_mixed_forms_gives_one_warehouse(store, layout, seed):
    frame, chance = eventful_market(layout), random.Random(f"{layout} {seed}")
    store.load(frame)
    clean = store.inputs.checksums
    store.start_afresh()
    paths = []
    for permno, rows in frame.groupby("PERMNO"):
        directory = store.directory / str(permno)
        directory.mkdir()
        repeated = pd.concat([rows, rows.sample(2, random_state=seed)])
        paths.append(forms.save(repeated, directory, chance)[0])
    store.load(*paths)
    assert store.inputs.checksums == clean
