"""What is public is kept for good: `public_surface.txt` may gain lines, and never lose one."""

import inspect
import shutil
from dataclasses import fields
from pathlib import Path

import click
import pandas as pd

import capaxis
from capaxis._api.account import Account
from capaxis._api.questions import question_names
from capaxis._store.folder import Folder

ANALYSES = "diagnose market calibrate lead_lag scan deciles compare locate horizon rolling diff"
ANALYSES += " atlas robustness replicate"
QUICK = {"a": "CAPM", "b": "FF3", "models": "FF3", "draws": 1000, "resamples": 199}


def pinned(kind):
    lines = Path(__file__).with_name("public_surface.txt").read_text().splitlines()
    return [line.removeprefix(f"{kind} ") for line in lines if line.startswith(f"{kind} ")]


def assert_pinned(lines, kind):
    """An earlier line may since have gained choices, or a default for its last parameter."""
    lines = list(lines)
    assert set(lines) <= set(pinned(kind))
    for earlier in set(pinned(kind)) - set(lines):
        wider = (f"{earlier}|", f"{earlier.removesuffix(')')}=")
        assert any(line.startswith(wider) for line in lines), earlier


def public_names(thing):
    return [name for name in dir(thing) if not name.startswith("_")]


def command_lines(commands):
    for name, command in commands.items():
        yield name
        for parameter in sorted(command.params, key=lambda parameter: parameter.opts):
            is_choice = isinstance(parameter.type, click.Choice)
            choices = f" {'|'.join(parameter.type.choices)}" if is_choice else ""
            repeats = "..." if parameter.multiple or parameter.nargs < 0 else ""
            yield f"{name} {parameter.opts[0]}{choices}{repeats}"


def signature_lines(name, function):
    """Positional parameters in order, and then a line for each keyword."""
    bare = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    keywords = [parameter for parameter in bare if parameter.kind is parameter.KEYWORD_ONLY]
    yield f"{name}({', '.join(str(parameter) for parameter in bare if parameter not in keywords)})"
    yield from sorted(f"{name}(*, {parameter})" for parameter in keywords)


def python_lines():
    members = {name: getattr(capaxis, name) for name in capaxis.__all__}
    for owner in ("Warehouse", "Result"):
        kind = members[owner]
        members |= {f"{owner}.{name}": getattr(kind, name) for name in public_names(kind)}
    for name, member in members.items():
        yield from signature_lines(name, member) if inspect.isfunction(member) else [name]
    for kind in (capaxis.Result, Account):
        yield from (f"{kind.__name__}.{f.name}" for f in fields(kind) if f.name[0] != "_")
    for name in capaxis.errors.__all__:
        yield f"errors.{name} exit_code={getattr(capaxis.errors, name).exit_code}"


def column_lines(warehouse):
    for analysis in [*ANALYSES.split(), "status"]:
        method = getattr(warehouse, analysis)
        taken = inspect.signature(method).parameters
        result = method(**{name: value for name, value in QUICK.items() if name in taken})
        for name in public_names(result):
            if isinstance(frame := getattr(result, name), pd.DataFrame):
                yield from (f"{analysis}.{name}.{column}" for column in sorted(frame))


def with_a_previous_build(warehouse, directory):
    folder = Folder(shutil.copytree(warehouse, directory / "warehouse"))
    shutil.copy(folder.database, folder.previous_database)
    return capaxis.open(folder.root)


def test_commands_and_options(commands):
    assert_pinned(command_lines(commands), "command")
    assert question_names() == pinned("question")


def test_python_names_and_signatures():
    assert_pinned(python_lines(), "python")


def test_each_results_frames_and_columns(synthetic_warehouse, tmp_path):
    warehouse = with_a_previous_build(synthetic_warehouse, tmp_path)
    assert_pinned(column_lines(warehouse), "column")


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
