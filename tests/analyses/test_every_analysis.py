"""What must hold of all results: they print, draw, carry provenance, and survive a snapshot."""

import inspect
import json

import pandas as pd
import pytest
from click.testing import CliRunner
from matplotlib import pyplot

import capaxis
from analyses.by_hand import DRAWS
from capaxis._build import snapshot
from capaxis._cli.analyses import COMMANDS
from capaxis._store.folder import Folder

NAMES = [command.name.replace("-", "_") for command in COMMANDS if command.name != "diff"]
MODELS = ("FF3", "<$x_1$ & 5%>=CAPM+q5.eg")


def run(warehouse, name, **options):
    method = getattr(warehouse, name)
    options |= {
        "models": MODELS[1] if name == "robustness" else MODELS,
        "draws": DRAWS,
        "resamples": 99,
    }
    known = {k: v for k, v in options.items() if k in inspect.signature(method).parameters}
    return method(*(MODELS if name == "compare" else ()), **known)


@pytest.fixture(scope="module")
def shared_copy(synthetic_warehouse, tmp_path_factory):
    destination = tmp_path_factory.mktemp("snapshot") / "copy"
    snapshot(Folder(synthetic_warehouse), destination)
    return capaxis.open(destination)


@pytest.mark.parametrize("name", NAMES)
def test_a_result_prints_and_draws_and_is_the_same_on_a_snapshot(warehouse, shared_copy, name):
    result = run(warehouse, name)
    assert max(map(len, repr(result).splitlines())) <= 100
    assert " ".join(repr(result).split()).startswith(result.findings[0])
    assert repr(result).count("\n--") == 1 + (name in ("atlas", "zoo")), "no table is split"
    assert max(map(len, result.to_text(details=True).splitlines())) <= 100
    assert r"\toprule" in result.to_latex()
    assert json.loads(json.dumps(result.provenance))["is_synthetic"]
    figure = result.plot()
    assert figure.axes[0].has_data()
    pyplot.close(figure)
    by_stock = result.table.filter(like="last_").columns
    pd.testing.assert_frame_equal(
        run(shared_copy, name).table.drop(columns=by_stock), result.table.drop(columns=by_stock)
    )


@pytest.mark.parametrize("name", NAMES)
def test_a_result_on_public_deciles_says_so(warehouse, name):
    assert "nine-boundary" in " ".join(run(warehouse, name, bridge="public-deciles").warnings)


@pytest.mark.parametrize("name", [name for name in NAMES if name != "deciles"])
def test_a_result_survives_a_short_sample_of_another_axis(warehouse, name):
    result = run(
        warehouse,
        name,
        axis="turnover",
        start=2005,
        frequency=None if name == "lead_lag" else "monthly",
    )
    assert "nan" not in " ".join([*result.findings, *result.warnings])
    assert result.table["axis"].iloc[-1] == "turnover"


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.name)
def test_a_commands_options_are_its_methods_arguments(command):
    method = getattr(capaxis.Warehouse, command.name.replace("-", "_"))
    options = {option.name for option in command.params} - {"warehouse", "output_format", "plot"}
    options -= {"details"}
    assert options == set(inspect.signature(method).parameters) - {"self"}


def test_a_command_prints_its_methods_records(warehouse, synthetic_warehouse):
    (locate,) = (command for command in COMMANDS if command.name == "locate")
    arguments = ["--warehouse", str(synthetic_warehouse), "--model", "q5", "--edges", "0.2,0.6"]
    printed = json.loads(CliRunner().invoke(locate, [*arguments, "--format", "json"]).stdout)
    expected = warehouse.locate(models="q5", edges=[0.2, 0.6]).table
    assert [record["increment_bp"] for record in printed] == list(expected.increment_bp)
