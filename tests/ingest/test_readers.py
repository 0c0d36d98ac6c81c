"""Every reader gives the values that its file shows, however the file was saved."""

import random

import pytest

from ingest import forms
from ingest.samples import SAMPLES


@pytest.mark.parametrize("reader", SAMPLES)
def test_a_clean_file_loads_to_its_values_and_only_once(store, reader):
    sample = SAMPLES[reader]
    assert store.load(sample.frame, **sample.options).has_changed
    store.assert_holds(sample)
    manifest = store.folder.manifest.read_bytes()
    assert not store.load(sample.frame[::-1], **sample.options).has_changed
    assert store.folder.manifest.read_bytes() == manifest


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 40))]
)
@pytest.mark.parametrize("reader", SAMPLES)
def test_a_random_mix_of_forms_loads_to_the_same_values(store, reader, seed):
    sample = SAMPLES[reader]
    path, options = forms.save(sample.frame, store.directory, random.Random(f"{reader} {seed}"))
    store.load(path, **sample.options, **options)
    store.assert_holds(sample)


@pytest.mark.parametrize("seed", range(3))
def test_one_market_in_files_of_mixed_forms_gives_one_warehouse(store, seed):
    frame, chance = SAMPLES["crsp_ciz_daily"].frame, random.Random(seed)
    store.load(frame)
    paths = []
    for permno, rows in frame.groupby("PERMNO"):
        directory = store.directory / str(permno)
        directory.mkdir()
        paths.append(forms.save(rows, directory, chance)[0])
    assert not store.load(*paths).has_changed
