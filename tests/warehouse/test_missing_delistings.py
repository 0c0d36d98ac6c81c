"""CRSP data that a filter has robbed of their delistings do not build until the user says so."""

import re
import shlex

import pandas as pd
import pytest

from capaxis._build import build
from capaxis._cli import cli
from capaxis._store.folder import Folder
from capaxis.errors import CapaxisError
from ingest.samples import ciz, market
from support.warehouses import load_tables, read


@pytest.mark.slow
def test_the_build_stops_until_the_advice_is_taken(tmp_path):
    lasting = market(end="2000-03-31", stocks=range(10001, 10041))
    ending = market(end="2000-02-15", stocks=range(20001, 20021))
    folder = Folder(tmp_path / "warehouse")
    load_tables(folder, {"filtered": ciz(pd.concat([lasting, ending]))})
    with pytest.raises(CapaxisError, match="20 of the 20 stocks that end before the data") as stop:
        build(folder)
    (command,) = re.findall(r"`capaxis (settings [^`]*)`", str(stop.value))
    cli([*shlex.split(command), "--warehouse", str(folder.root)], standalone_mode=False)
    build(folder)
    assert len(read(folder, "audit.findings", "finding = 'no_delistings' and affects_results")) == 1
