"""Commands, Python names and results' columns, as snapshots, so that a change shows in review."""

import inspect
import shutil
from dataclasses import fields

import click
import pandas as pd

import capaxis
from capaxis._api.account import Account
from capaxis._api.questions import question_names
from capaxis._store.folder import Folder

ANALYSES = "diagnose market calibrate lead_lag scan deciles compare locate horizon rolling diff"
ANALYSES += " atlas zoo alphas robustness replicate"
QUICK = {"a": "CAPM", "b": "FF3", "models": "FF3", "draws": 1000, "resamples": 199}


def public_names(thing):
    return [name for name in dir(thing) if not name.startswith("_")]


def option_text(parameter):
    is_choice = isinstance(parameter.type, click.Choice)
    choices = f"={'|'.join(parameter.type.choices)}" if is_choice else ""
    repeats = "..." if parameter.multiple or parameter.nargs < 0 else ""
    return f"{parameter.opts[0]}{choices}{repeats}"


def signature_text(function):
    parameters = inspect.signature(function).parameters.values()
    bare = [own.replace(annotation=own.empty) for own in parameters if own.name != "self"]
    return str(inspect.Signature(bare))


def python_lines():
    members = {name: getattr(capaxis, name) for name in capaxis.__all__}
    for owner in ("Warehouse", "Result"):
        kind = members[owner]
        members |= {f"{owner}.{name}": getattr(kind, name) for name in public_names(kind)}
    for name, member in members.items():
        yield name + signature_text(member) if inspect.isfunction(member) else name
    for kind in (capaxis.Result, Account):
        yield f"{kind.__name__}: {' '.join(f.name for f in fields(kind) if f.name[0] != '_')}"
    for name in capaxis.errors.__all__:
        yield f"errors.{name} exit_code={getattr(capaxis.errors, name).exit_code}"


def frame_lines(warehouse):
    for analysis in [*ANALYSES.split(), "status"]:
        method = getattr(warehouse, analysis)
        taken = inspect.signature(method).parameters
        result = method(**{name: value for name, value in QUICK.items() if name in taken})
        for name in public_names(result):
            if isinstance(frame := getattr(result, name), pd.DataFrame):
                yield f"{analysis}.{name}: {' '.join(sorted(frame))}"


def test_snapshot_of_commands(commands, snapshot):
    lines = [
        " ".join([f"{name}:", *sorted(map(option_text, command.params))])
        for name, command in sorted(commands.items())
    ]
    snapshot("commands", [*lines, f"questions: {' '.join(question_names())}"])


def test_snapshot_of_python_names(snapshot):
    snapshot("python", python_lines())


def test_snapshot_of_results(synthetic_warehouse, tmp_path, snapshot):
    folder = Folder(shutil.copytree(synthetic_warehouse, tmp_path / "warehouse"))
    shutil.copy(folder.database, folder.previous_database)
    snapshot("results", frame_lines(capaxis.open(folder.root)))


def test_every_option_is_a_keyword_of_the_commands_method(commands):
    for name, command in commands.items():
        method = getattr(capaxis.Warehouse, name.replace(" ", "_").replace("-", "_"))
        own = {parameter.name for parameter in command.params}
        own -= (
            {"warehouse", "output_format", "plot", "details"} if name != "demo" else {"directory"}
        )
        if name == "settings":  # NAME=VALUE is a dict or keywords in Python
            own = own - {"assignments"} | {"values", "named"}
        assert own == set(inspect.signature(method).parameters) - {"self"}, name
